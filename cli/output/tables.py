"""Aligned tables, and how a wide one is folded to fit a terminal."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from unicodedata import combining, east_asian_width

from attrs import frozen

from cli.output.cells import safe, text
from cli.output.lines import filled

_GAP = "  "
_INDENT = 4
_PROSE = 32
"""A column of words that is wider than this is the first to go below its row."""


@frozen(eq=False)
class _Column:
    heading: str
    cells: list[str]
    is_numeric: bool

    @cached_property
    def width(self) -> int:
        return max(map(_width, [self.heading, *self.cells]))

    def aligned(self) -> Iterator[str]:
        for cell in (self.heading, *self.cells):
            padding = " " * (self.width - _width(cell))
            yield padding + cell if self.is_numeric else cell + padding


def table_lines(
    headings: Sequence[str], rows: Sequence[Sequence[object]], width: int | None = None
) -> list[str]:
    """Numbers to the right, words to the left. No cell is ever cut short to fit a `width`."""
    columns = [_column(heading, [row[n] for row in rows]) for n, heading in enumerate(headings)]
    if width is None or _span(columns) <= width or not rows:
        return _grid(columns)
    return list(_folded(columns, width))


def _column(heading: str, values: Sequence[object]) -> _Column:
    cells = [" ".join(safe(text(value)).split()) for value in values]
    return _Column(heading, cells, any(type(value) in (int, Decimal) for value in values))


def _folded(columns: Sequence[_Column], width: int) -> Iterator[str]:
    """Leave out the empty columns. Then, for as long as it is too wide, say above the table what
    every row has in common, and last of all move columns to below each row."""
    beside = [columns[0], *(column for column in columns[1:] if any(column.cells))]
    if _span(beside) > width and len(columns[0].cells) > 1:
        shared = [column for column in beside[1:] if len(set(column.cells)) == 1]
        beside = [column for column in beside if column not in shared]
        if shared:
            yield from (*_labelled(shared, 0, width, indent=0), "")
    below: list[_Column] = []
    while _span(beside) > width and len(beside) > 1:
        prose = [c for c in beside[1:] if c.width > _PROSE and not c.is_numeric]
        below.append((prose or beside)[-1])
        beside.remove(below[-1])
    below.sort(key=columns.index)
    headings, *lines = _grid(beside)
    yield headings
    for row, line in enumerate(lines):
        yield line
        yield from _labelled(below, row, width, indent=_INDENT)


def _labelled(columns: Sequence[_Column], row: int, width: int, indent: int) -> Iterator[str]:
    """One row's cells as `heading: cell`, several to a line."""
    margin = " " * indent
    pairs = [f"{column.heading}: {column.cells[row]}" for column in columns if column.cells[row]]
    for line in filled(margin, pairs, width, indent, _GAP) if pairs else ():
        if len(line) <= width:
            yield line
        else:
            yield from filled(margin, line.split(), width, indent + 2, " ")


def _grid(columns: Sequence[_Column]) -> list[str]:
    aligned = (column.aligned() for column in columns)
    return [_GAP.join(cells).rstrip() for cells in zip(*aligned, strict=True)]


def _span(columns: Sequence[_Column]) -> int:
    return sum(column.width + len(_GAP) for column in columns) - len(_GAP)


def _width(cell: str) -> int:
    """In a terminal's cells, of which a Chinese or Japanese character takes two."""
    if cell.isascii():
        return len(cell)
    return sum(2 if east_asian_width(c) in "WF" else 1 for c in cell if not combining(c))
