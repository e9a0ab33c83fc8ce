"""A file's cells, before anything is known of what they mean."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from attrs import frozen

from ledger.importers.cells.values import Cell
from ledger.importers.files import excerpt
from rules.problems import Problem


class Line(NamedTuple):
    number: int
    cells: Sequence[Cell]
    """Without the spaces around them."""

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

    def place(self, line: int) -> str:
        return f"{self.name}:{max(line, 1)}"

    def locate(self, line: int) -> tuple[str, str]:
        return self.place(line), excerpt(self.text_of(max(line, 1)))

    def placed(self, problem: Problem, line: int) -> Problem:
        return problem.at(*self.locate(line))


@frozen
class Grid:
    sheet: Sheet
    lines: list[Line]
    """Those that are not empty. A header that the file only implies is on line 0."""
    remarks: tuple[str, ...] = ()
