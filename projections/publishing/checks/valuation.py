"""An index's holdings valued afresh at each open and close, apart from the books that keep them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from operator import mul
from typing import Any

from attrs import evolve, frozen

from ledger.events.market import Closes
from projections.replay.books.book import Book
from projections.replay.engine.run import Run
from projections.replay.results import Applied, Day
from rules.numbers import ZERO, exact


@frozen(eq=False)
class Valuation:
    """One variant in one currency, at one moment."""

    units: Mapping[str, Decimal]
    closes: Closes | None
    own_prices: Mapping[str, Decimal]
    """The calculation's prices, for the lines that are not at their recorded close."""
    currency_of: Mapping[str, str]
    rates: Mapping[str, Decimal]
    cash: Decimal
    value: Decimal = ZERO

    def price(self, line: str) -> Decimal:
        if line in self.own_prices:
            return self.own_prices[line]
        return (self.closes and self.closes.close_of(line)) or ZERO

    def fx(self, line: str) -> Decimal:
        return self.rates[self.currency_of[line]]

    def worth(self, line: str) -> Decimal:
        return self.units[line] * self.price(line) * self.fx(line) if line in self.units else ZERO

    @exact
    def weights(self) -> dict[str, Decimal]:
        return {line: self.worth(line) / self.value for line in self.units}


@frozen
class BookDay:
    """One variant in one currency, from one close to the next."""

    before: Valuation | None
    """At the close before; None on the base date."""
    opened: Valuation | None
    closed: Valuation
    """The holdings of the open, at the day's closes."""
    level_before: Decimal
    steps: Sequence[Applied]
    steps_at_open: int
    """How many of the steps came before trading. The others price lines that did not trade."""
    untraded: frozenset[str]
    """The lines with no close, or with one that only repeats a price from before an adjustment."""


class Valuer:
    """Follows one index: call `open` and then `close` for each day, in order."""

    def __init__(self, currencies: Mapping[str, str]) -> None:
        self._currencies = currencies
        self._run: Run | None = None
        self._layout = _Layout({}, None, currencies)
        self._opened: list[tuple[Valuation, int]] = []
        self._closed: list[tuple[Valuation, Decimal]] = []

    @exact
    def open(self, run: Run) -> None:
        self._run, self._opened = run, []
        for book, (before, _) in zip(run.books, self._closed, strict=False):
            moved = {move.security for step in book.applied for move in step.moves}
            held = book.holdings.units
            units = before.units if held == before.units else held.copy()
            valued = self._valued(book, units, before.closes, {*moved, *before.own_prices})
            self._opened.append((valued, len(book.applied)))

    @exact
    def close(self, day: Day, price_places: int | None) -> list[BookDay]:
        assert self._run, "a day is opened before it is closed"
        closes, days = day.closes, []
        idle = closes.untraded if closes else frozenset()
        if closes and price_places is not None and closes.close.scale > price_places:
            closes = None  # The rulebook rounds them, so every price is the calculation's.
        for n, book in enumerate(self._run.books):
            untraded = frozenset(day.carried) | idle.intersection(book.carried)
            if self._opened:
                (before, level), (opened, at_open) = self._closed[n], self._opened[n]
                closed = self._valued(book, opened.units, closes, untraded)
                days.append(BookDay(before, opened, closed, level, book.applied, at_open, untraded))
            else:
                closed = self._valued(book, book.holdings.units.copy(), closes, untraded)
                days.append(BookDay(None, None, closed, ZERO, (), 0, untraded))
        self._closed = [(each.closed, b.level) for each, b in zip(days, day.books, strict=True)]
        return days

    def _valued(
        self, book: Book, units: Mapping[str, Decimal], closes: Closes | None, own: Collection[str]
    ) -> Valuation:
        if not self._layout.fits(units, closes):
            self._layout = _Layout(units, closes, self._currencies)
        layout = self._layout
        prices = {line: book.price(line) for line in {*own, *layout.absent} if line in units}
        rates = {currency: book.fx(line) for currency, line in layout.examples.items()}
        found = Valuation(units, closes, prices, layout.currency_of, rates, book.cash)
        value = book.cash
        for currency, total in layout.totals(units, closes).items():
            value += total * rates[currency]
        for line, price in prices.items():
            close = (closes and closes.close_of(line)) or ZERO
            value += units[line] * (price - close) * found.fx(line)
        return evolve(found, value=value)


class _Layout:
    """Some lines by currency, and their places among a day's closes. It serves for as long as the
    same lines are held and the same stocks trade."""

    def __init__(
        self, lines: Collection[str], closes: Closes | None, currencies: Mapping[str, str]
    ) -> None:
        positions = closes.positions if closes else {}
        self._traded = closes.securities if closes else None
        # A temporary line has no record, and so is given a rate of its own.
        self.currency_of = {line: currencies.get(line, f"\t{line}") for line in lines}
        self.examples = {currency: line for line, currency in self.currency_of.items()}
        self.absent = [line for line in lines if line not in positions]
        self._places: dict[str, dict[str, int]] = defaultdict(dict)
        for line in positions.keys() & lines:
            self._places[self.currency_of[line]][line] = positions[line]
        self._last: tuple[object, object, dict[str, Decimal]] = (None, None, {})

    def fits(self, units: Mapping[str, Decimal], closes: Closes | None) -> bool:
        is_same = units is self._last[0] or units.keys() == self.currency_of.keys()
        return is_same and self._traded == (closes.securities if closes else None)

    def totals(self, units: Mapping[str, Decimal], closes: Closes | None) -> dict[str, Decimal]:
        """The value in each currency of the lines that have a close. Variants mostly hold the same
        units, and an open is at the closes before it, so the last answer is often the next."""
        if closes and (closes is not self._last[1] or units != self._last[0]):
            values: Any = closes.close.values
            totals = {
                currency: sum(
                    map(mul, map(units.__getitem__, at), map(values.__getitem__, at.values())), ZERO
                ).scaleb(-closes.close.scale)
                for currency, at in self._places.items()
            }
            self._last = (units, closes, totals)
        return self._last[2]
