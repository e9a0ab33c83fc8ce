"""Telling a table's rows from the titles, footers and repeated headers around them."""

import re
from collections.abc import Iterator, Sequence

from attrs import frozen

from ledger.importers.cells.columns import Holds
from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.numbers import number_readings
from ledger.importers.cells.values import Cell, as_text
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.tables.header import Header
from ledger.importers.tables.identities import counted
from ledger.reading_options import Fixable, ReadingOptions
from rules.problems import Problem, Refusal

_SUMMARY = re.compile(
    r"((grand |sub ?)?totals?|sum|summe|gesamt|count|rows|records|source|end|eof|notes?)\b.*"
    r"|[-=_*:` ]+|```\w+",
    re.IGNORECASE,
)
_ROW_IN_ONE_CELL = re.compile(r"([;|\t].*){2}|(,\S.*){2}|\d[,;|\t]\w")
_SECOND_HEADER = Problem(
    "this is a second header, with other columns than the first",
    "Put each table in a file of its own.",
)


@frozen
class Body:
    rows: list[Line]
    passed_over: list[Line]
    """The lines that hold words, not data."""


def body_of(grid: Grid, header: Header) -> Body:
    above = [line for line in grid.top if line.number < header.line.number]
    if stray := next((line for line in above if _is_a_whole_row(line, header)), None):
        cause = f"this row is above the header, which is on line {header.line.number}"
        remedy = "Put the header first, and each table in a file of its own."
        raise Refusal(grid.sheet.placed(Problem(cause, remedy), stray.number))
    lines = [
        line
        for line in grid.lines
        if line.number > header.line.number and line.cells != header.line.cells
    ]
    first, last = 0, len(lines)
    while first < last and not _is_data(lines[first], header):
        first += 1
    while first < last and not _is_data(lines[last - 1], header):
        last -= 1
    comments = {
        line.number: line
        for line in lines[first:last]
        if str(line.cells[0]).startswith("#") and not _is_data(line, header)
    }
    rows = [line for line in lines[first:last] if line.number not in comments]
    return Body(rows, [*above, *lines[:first], *comments.values(), *lines[last:]])


def shape_problems(
    grid: Grid, header: Header, rows: list[Line], opening: Sequence[Line], options: ReadingOptions
) -> Iterator[tuple[int, Problem]]:
    """The rows whose cells may not be under the right headings, by line.

    The habits of the file's writer are judged by `opening`, its first rows.
    """
    headings = header.line.cells
    width = max(n for n, heading in enumerate(headings, 1) if heading != "")
    unheaded = [n for n in range(1, width) if headings[n] == ""]
    places = (header.found.get(column.name) for column in header.layout.columns if column.required)
    needed = 1 + max((heading.position for heading in places if heading), default=0)
    # Where columns are being left out, a short row could put any of them in the wrong place.
    may_be_short = options.short_rows or not header.left_out() or _omits_empty_cells(opening, width)
    least = needed if may_be_short else width
    usual = max(len(headings), min((len(line.cells) for line in rows), default=0))
    commented = [line for line in rows if str(line.cells[0]).startswith("#")]
    first = min((heading.position for heading in header.found.values()), default=0)
    for number, cells in rows:
        if cells[first : first + 1] == headings[first : first + 1] and _heads(cells, headings):
            yield number, _SECOND_HEADER
        if len(cells) == width and not unheaded:
            continue
        spills = grid.sheet.form == "commas" and len(cells) > usual and cells[width - 1] != ""
        if len(cells) < least or any(cell != "" for cell in cells[width:]) or spills:
            cause = f"the row has {counted(len(cells), 'cell')}, and the header has {width}"
            remedy = "Give one cell for each heading, and quote any that holds the separator."
            if needed <= len(cells) < least:
                remedy += " If rows only leave out empty cells at their end, give --short-rows."
                yield number, Fixable(cause, remedy, fix=ReadingOptions(short_rows=True))
            else:
                yield number, Problem(cause, remedy)
        elif header.layout.strict and any(cells[n] != "" for n in unheaded if n < len(cells)):
            yield number, Problem("a cell is in a column with no heading", "Head the column.")
    if not options.short_rows and _is_cut_short(header, rows, width):
        cause = "the last row is shorter than all the others, so the file seems cut off"
        yield rows[-1].number, Problem(cause, "Get the file again, or complete the row.")
    if len(commented) < len(rows):
        for line in commented:
            yield line.number, Problem("the row seems commented out", "Remove it, or its #.")


def _heads(cells: Sequence[Cell], headings: Sequence[Cell]) -> bool:
    return sum(cell == text != "" for cell, text in zip(cells, headings, strict=False)) > 1


def _omits_empty_cells(rows: Sequence[Line], width: int) -> bool:
    """Whether short rows are the habit of the file's writer, and not a cell lost on the way.

    One short row shows no habit. It is sound if it lacks only words, since a figure that had
    slipped to the left would have pulled those after it.
    """
    short = [line for line in rows if len(line.cells) < width]
    if not short or any(line.cells[-1] == "" for line in rows):
        return False
    if len(short) > 1:
        return True
    last = len(short[0].cells) - 1
    tails = [line.cells[last:] for line in rows if line is not short[0]]
    return (
        _is_figure(short[0].cells[last])
        and bool(tails)
        and all(_is_figure(tail[0]) and not any(map(_is_figure, tail[1:])) for tail in tails)
    )


def _is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(number_readings(cell))


def _is_cut_short(header: Header, rows: list[Line], width: int) -> bool:
    """Whether a transfer may have stopped in the middle of a close or a rate."""
    figures = (header.found.get(c.name) for c in header.layout.columns if c.may_be_empty)
    return (
        len(rows) > 1
        and any(figure and figure.position + 1 == len(rows[-1].cells) < width for figure in figures)
        and all(len(line.cells) >= width for line in rows[:-1])
    )


def _is_data(line: Line, header: Header) -> bool:
    """When in doubt a line is data, so that a damaged row is refused rather than dropped."""
    filled = [as_text(cell) for cell in line.filled]
    columns = [column for column in header.layout.columns if column.name in header.found]
    cells = {column.name: line.at(header.found[column.name].position) for column in columns}
    if any(c.holds is Holds.DATE and date_readings(as_text(cells[c.name])) for c in columns):
        return True
    required = [column for column in columns if column.required]
    is_whole = len(filled) > 1 and all(cells[column.name] != "" for column in required)
    has_figure = any(
        column.holds.is_numeric and number_readings(as_text(cells[column.name]))
        for column in columns
    )
    if filled[0].startswith(("#", "//")):
        return has_figure
    if _SUMMARY.fullmatch(filled[0]):
        # TOTAL is also a company.
        is_dated = any(column.holds is Holds.DATE for column in required)
        return is_whole and not is_dated and not filled[0].endswith(":") and _is_word(filled[-1])
    if len(filled) == 1 and "\n" in filled[0]:
        return False
    if len(filled) == 1:
        is_cut_short = " " not in filled[0] and filled[0] in map(as_text, cells.values())
        return is_cut_short or bool(_ROW_IN_ONE_CELL.search(filled[0]))
    return is_whole or has_figure or not (" " in filled[0] or filled[0].endswith(":"))


def _is_a_whole_row(line: Line, header: Header) -> bool:
    """Stricter than `_is_data`, since a title such as `Date: | 2024-03-06` has figures too."""
    first = as_text(line.filled[0])
    is_labelled = first.endswith(":") or first.startswith("#") or (" " in first and _is_word(first))
    has_figure = any(number_readings(t) or date_readings(t) for t in map(as_text, line.filled))
    is_full = len(line.filled) >= max(3, sum(column.required for column in header.layout.columns))
    starts_as_rows_do = not _is_word(first) and len(line.filled) > 1
    return has_figure and not is_labelled and (is_full or starts_as_rows_do)


def _is_word(text: str) -> bool:
    return any(map(str.isalpha, text))
