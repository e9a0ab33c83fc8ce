"""What the columns of a table hold, judged by their cells where their headings are unknown."""

import re
from collections.abc import Callable
from decimal import Decimal

from attrs import frozen

from ledger.importers.cells.columns import words_of
from ledger.importers.cells.dates import is_spelled_date
from ledger.importers.cells.numbers import ALL_CURRENCIES, number_readings
from ledger.importers.cells.values import as_text, is_figure_or_gap
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.prose import describes_an_action
from ledger.importers.tables.left_out import OPENING_ROWS

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
_RATIO = re.compile(r"[\d.]+( ?[:/] ?|[ -]for[ -])[\d.]+")
_POWER_OF_TEN = re.compile(r"10{0,6}")


@frozen
class Sample:
    """One column's heading, and its cells in the first rows."""

    heading: str
    cells: list[str]

    @property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell not in ("", "-")]

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1

    def mostly(self, test: Callable[[str], object]) -> bool:
        values = self.values
        return 5 * sum(bool(test(value)) for value in values) >= 4 * len(values) > 0

    def is_called(self, words: str) -> bool:
        own = words_of(self.heading)
        return any(word in own or f"{word}s" in own for word in words.split())

    def figure(self, row: int) -> Decimal | None:
        return min(number_readings(self.cells[row]).values(), default=None)

    @property
    def has_dates(self) -> bool:
        return self.mostly(is_spelled_date)

    @property
    def has_figures(self) -> bool:
        is_numeric = self.mostly(is_figure_or_gap) and any(map(number_readings, self.values))
        return is_numeric and not self.has_dates

    @property
    def has_units(self) -> bool:
        return bool(self.values) and all(map(_POWER_OF_TEN.fullmatch, self.values))

    @property
    def has_currencies(self) -> bool:
        return self.mostly(ALL_CURRENCIES.__contains__)

    @property
    def has_ratios(self) -> bool:
        return self.mostly(_RATIO.fullmatch) and not self.is_called("time")

    @property
    def has_isins(self) -> bool:
        return self.mostly(_ISIN.fullmatch)

    @property
    def has_prose(self) -> bool:
        """Whether it describes actions, as `Bonus 2:1` does. A fund may be called Dividend."""
        told = sum(map(describes_an_action, self.values))
        return 3 * told >= len(self.values) > 0 and not self.is_called("name fund company")


def sampled(grid: Grid) -> tuple[Line, list[Sample]] | None:
    """The header, which is the first wide line of words, and each column under it."""
    widest = max(len(line.filled) for line in grid.top)
    for n, line in enumerate(grid.top):
        texts = [as_text(cell) for cell in line.filled]
        is_words = not any(number_readings(text) or is_spelled_date(text) for text in texts)
        if is_words and len(texts) > 1 and 5 * len(texts) >= 3 * widest:
            rows = [row for row in grid.lines[n + 1 : n + OPENING_ROWS] if len(row.filled) > 1]
            return line, [
                Sample(as_text(heading), [as_text(row.at(position)) for row in rows])
                for position, heading in enumerate(line.cells)
                if heading != ""
            ]
    return None
