"""A file's cells, before anything is known of what they mean."""

from collections.abc import Callable
from typing import NamedTuple

from attrs import frozen

from ledger.intake.cells.values import Cell
from ledger.intake.files import excerpt
from rules.problems import Problem


class Line(NamedTuple):
    number: int
    cells: list[Cell]
    """Without the spaces around them."""


@frozen
class Sheet:
    """Where lines come from, so that a problem can name and quote one."""

    name: str
    form: str
    """Such as `semicolons` or `workbook`."""
    text_of: Callable[[int], str]

    def place(self, line: int) -> str:
        return f"{self.name}:{line}"

    def locate(self, line: int) -> tuple[str, str]:
        return self.place(line), excerpt(self.text_of(line))

    def placed(self, problem: Problem, line: int) -> Problem:
        return problem.at(*self.locate(line))


@frozen
class Grid:
    sheet: Sheet
    lines: list[Line]
    """Those that are not empty."""
