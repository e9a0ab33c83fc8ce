"""A wide table often describes each column on several lines: a name, a unit, a series code."""

import re
from collections.abc import Iterator, Mapping
from itertools import takewhile

from attrs import evolve, frozen

from ledger.importers.cells.columns import folded, words_of
from ledger.importers.cells.dates import is_spelled_date
from ledger.importers.cells.numbers import ALL_CURRENCIES, CURRENCIES
from ledger.importers.cells.values import as_text, is_figure_or_gap
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.tables.left_out import is_neutral
from ledger.importers.wide.pairs import Pair
from rules.problems import Problem

_CODE = re.compile(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])")
_WRITTEN_PAIR = re.compile(r"\b([A-Z]{3})/([A-Z]{3})\b")
_IN_A_CODE = re.compile(r"([A-Z]{3})([A-Z]{3})(?![A-Z])")
_BASE = re.compile(r"(?i:per)[ _](10*[ _])?([A-Z]{3})\b|\b(10*) ?([A-Z]{3}) ?=")


@frozen
class HeadingBlock:
    """The lines that stand directly above rows of a date and figures."""

    lines: list[Line]

    @classmethod
    def of(cls, grid: Grid) -> "HeadingBlock":
        top = grid.top
        above = list(takewhile(lambda line: not _is_dated_figures(line), top))
        if len(above) == len(top):
            return cls([])
        width = len(top[len(above)].filled) - 1
        block = takewhile(lambda line: 2 * len(_beside(line)) >= max(width, 1), reversed(above))
        lines = list(block)[::-1]
        # Dated lines are rows of a long table, in which some securities are named by numbers.
        return cls([] if any(is_spelled_date(as_text(line.cells[0])) for line in lines) else lines)

    def texts(self, position: int) -> list[str]:
        return list(filter(None, (as_text(line.at(position)) for line in self.lines)))

    def as_one_line(self, grid: Grid, mapping: Mapping[str, str]) -> Grid:
        """Each column is headed by the text that `--map` names, or else by its code."""
        named = set(map(folded, mapping))
        worded = [line for line in self.lines if not _is_a_scale(line)] or self.lines
        main = max(reversed(worded), key=lambda line: len(set(_beside(line))))
        cells = [
            next((t for t in self.texts(n) if folded(t) in named), main.at(n))
            for n in range(1, len(main.cells))
        ]
        first, last = self.lines[0].number, self.lines[-1].number
        lines = [
            *(line for line in grid.top if line.number < first),
            Line(main.number, ["date", *cells]),
            *(line for line in grid.lines if line.number > last),
        ]
        titles = tuple(" ".join(map(as_text, line.filled)) for line in self.lines)
        remarks = (f"headings on lines {first} to {last}",) * (first < last)
        return evolve(
            grid, lines=lines, titles=grid.titles + titles, remarks=grid.remarks + remarks
        )

    def likely_pair(self, position: int) -> Pair | None:
        """The pair that a column's description seems to name. A person confirms it."""
        text = " | ".join(self.texts(position))
        codes = {code for code in _CODE.findall(text) if code in ALL_CURRENCIES}
        if (found := _BASE.search(text)) and len(codes) == 2:
            base, unit = found[2] or found[4], (found[1] or found[3] or "1").strip(" _")
            quotes = codes - {base}
            return Pair(base, quotes.pop(), int(unit)) if len(quotes) == 1 else None
        if found := _WRITTEN_PAIR.search(text):
            return Pair(found[1], found[2]) if {found[1], found[2]} == codes else None
        found = _IN_A_CODE.search(text)
        return Pair(found[1], found[2]) if found and {*found.groups()} <= CURRENCIES else None

    def multipliers(self, position: int) -> Iterator[tuple[int, Problem]]:
        """Each line that gives a column a multiplier, which publishers apply in different ways."""
        for line in self.lines:
            value = as_text(line.at(position))
            if _is_a_scale(line) and not is_neutral(value):
                name = next((t for t in self.texts(position)[::-1] if t != value), value)[:60]
                cause = f"{name!r} has the multiplier {value[:20]}, but is taken as it stands"
                remedy = "Check a figure. Map a rate that is for 100 units as '100 JPY/EUR'."
                yield line.number, Problem(cause, remedy)


def _is_a_scale(line: Line) -> bool:
    """A line of units may also name each column's currency, and then is none."""
    label = words_of(as_text(line.cells[0]))
    has_units = label & {"unit", "units", "per", "nominal"} and all(map(str.isdigit, _beside(line)))
    return bool(has_units or label & {"multiplier", "mult", "scale"})


def _beside(line: Line) -> list[str]:
    return [as_text(cell) for cell in line.cells[1:] if cell != ""]


def _is_dated_figures(line: Line) -> bool:
    is_dated = len(line.cells) > 1 and is_spelled_date(as_text(line.cells[0]))
    return is_dated and all(map(is_figure_or_gap, line.cells[1:]))
