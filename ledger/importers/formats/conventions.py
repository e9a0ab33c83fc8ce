"""Two ways of writing a table that change its headings: none at all, and SDMX's with labels."""

import re

from attrs import evolve

from ledger.importers.cells.values import Cell, as_text
from ledger.importers.formats.grid import Grid, Line
from ledger.reading_options import ReadingOptions

_NUMBERED = re.compile(r"#\d+")
_LABELLED = re.compile(r"([A-Z][A-Z0-9_]*): ?\S.*")


def names_columns_by_number(options: ReadingOptions) -> bool:
    return any(map(_NUMBERED.fullmatch, options.columns))


def with_numbered_columns(grid: Grid) -> Grid:
    """For a file without a header, whose columns are then `#1`, `#2` and so on."""
    width = max((len(line.cells) for line in grid.top), default=0)
    header = Line(0, [f"#{n}" for n in range(1, width + 1)])
    return grid if header in grid.top[:1] else evolve(grid, lines=[header, *grid.lines])


def without_labels(grid: Grid) -> Grid:
    """SDMX CSV may follow each code with its label, as in `USD: US dollar`."""
    headings = [as_text(cell) for line in grid.lines[:1] for cell in line.cells]
    if not any(text.startswith("TIME_PERIOD:") for text in headings):
        return grid
    coded = {n for n, text in enumerate(headings) if _LABELLED.fullmatch(text)}

    def code(position: int, cell: Cell) -> Cell:
        is_labelled = position in coded and not re.match(r"\d{4}-", as_text(cell))
        return as_text(cell).partition(":")[0] if is_labelled else cell

    lines = [Line(n, [code(*pair) for pair in enumerate(cells)]) for n, cells in grid.lines]
    return evolve(grid, lines=lines)
