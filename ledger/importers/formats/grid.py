"""A file's cells, before anything is known of what they mean."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from attrs import Factory, frozen

from ledger.importers.cells.values import Cell
from ledger.importers.files import excerpt
from ledger.importers.limits import MAX_HEADER_LINE
from rules.problems import Problem


class Line(NamedTuple):
    number: int
    cells: Sequence[Cell]
    """Without the spaces around them."""

    def at(self, position: int) -> Cell:
        """A cell, which is empty beyond the end of a short row."""
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@frozen
class Sheet:
    """Where lines come from, so that a problem can name and quote one."""

    name: str
    form: str
    """Such as `semicolons` or `workbook`."""
    text_of: Callable[[int], str]
    tab: str = ""
    """Its name in a workbook."""
    day_shift: int = 0
    """How many days after Excel's usual epoch the workbook's day numbers start."""

    def place(self, line: int) -> str:
        return f"{self.name}:{max(line, 1)}"

    def locate(self, line: int) -> tuple[str, str]:
        return self.place(line), excerpt(self.text_of(max(line, 1)))

    def placed(self, problem: Problem, line: int) -> Problem:
        return problem.at(*self.locate(line))


@frozen
class Wide:
    """What is known of a wide table, once it has a row for each figure."""

    names: tuple[str, ...] = ()
    """The security, pair or series of each column that was taken."""
    mapped: tuple[str, ...] = ()
    """The headings that `--map` gave such a name."""
    likely_pairs: Mapping[str, str] = Factory(dict)
    """The `--map` for each column whose description seems to name a currency pair."""
    doubts: tuple[Problem, ...] = ()
    headings: tuple[str, ...] = ()
    """The texts by which an option can name one of the file's own columns."""
    notes: Sequence[Line] = ()
    """The titles and footers around its rows."""


@frozen
class Grid:
    sheet: Sheet
    lines: list[Line]
    """Those that are not empty. A header that the file only implies is on line 0."""
    remarks: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    """What the file says beside its lines, such as the outer keys of a JSON document."""
    wide: Wide | None = None

    @property
    def top(self) -> list[Line]:
        """The lines among which the header is."""
        return self.lines[:MAX_HEADER_LINE]
