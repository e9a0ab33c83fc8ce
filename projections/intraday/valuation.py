"""A day's opening basket at the latest prices and rates. A tick costs the same in any basket."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Context, Decimal
from itertools import pairwise

from attrs import frozen

from projections.replay.results import Position, Snapshot
from rules.currencies import ExchangeRates, Fixing, Pair
from rules.numbers import ONE, ZERO, exact, rounded
from rules.rulebooks.settings import Rulebook

_WIDE = Context(prec=200)
"""Holds any running total in full, so that a million updates leave no residue."""


class LiveRates:
    """The previous close's rates, each until a tick replaces it."""

    def __init__(self, fixings: Mapping[Pair, Fixing], rulebook: Rulebook, day: date) -> None:
        self._fixings, self._rulebook, self._day = dict(fixings), rulebook, day
        self._crosses: ExchangeRates | None = None
        self._changed: dict[frozenset[str], datetime] = {}

    def post(self, pair: Pair, rate: Decimal, moment: datetime) -> None:
        before = self._fixings.get(pair)
        if before != (rate, self._day):
            self._fixings.pop((pair[1], pair[0]), None)
            self._fixings[pair], self._crosses = (rate, self._day), None
        if before is None or before[0] != rate:
            self._changed[frozenset(pair)] = moment

    def rate(self, base: str, quote: str) -> Decimal:
        fixing = self._current().fixing(base, quote)
        assert fixing, "the open was valued, and a tick takes no route away"
        return fixing[0]

    def last_changes(self, base: str, quote: str) -> dict[str, datetime | None]:
        """When each rate that a conversion passes through last moved today."""
        legs = pairwise(self._current().route(base, quote) or ())
        return {
            "/".join(leg if leg in self._fixings else leg[::-1]): self._changed.get(frozenset(leg))
            for leg in legs
        }

    @exact
    def _current(self) -> ExchangeRates:
        if self._crosses is None:
            through, places = self._rulebook.convert_through, self._rulebook.rounding.rate
            self._crosses = ExchangeRates(self._fixings, through, places)
        return self._crosses


@frozen
class SpinOff:
    """A company that joined at zero, so that its value is still in its parent's opening price."""

    parent: str
    child: str
    ratio: Decimal
    undeducted: Decimal
    """The cash that went ex today and is in that price too."""


class LiveBook:
    """One variant in one currency. It keeps a total for each quote currency."""

    def __init__(self, opening: Snapshot, rates: LiveRates, spin_offs: Sequence[SpinOff]) -> None:
        self.opening, self._rates = opening, rates
        self._spin_offs = {line: each for each in spin_offs for line in (each.parent, each.child)}
        self.positions = {position.security: position for position in opening.positions}
        self.prices = {position.security: position.price for position in opening.positions}
        self.opened: dict[str, tuple[Decimal, Decimal]] = {}
        """The first price of each member that has traded, and the rate at that moment."""
        self._totals: dict[str, Decimal] = defaultdict(Decimal)
        for position in opening.positions:
            self._add(position, position.price)

    def post(self, security: str, price: Decimal) -> bool:
        """Gives whether the price moved."""
        position = self.positions.get(security)
        if position is None:
            return False
        is_first = security not in self.opened
        if is_first:
            self.opened[security] = (price, self.fx(position.currency))
        has_moved = self._reprice(security, price)
        if is_first and security in self._spin_offs:
            self._share_out(self._spin_offs[security].parent)
        return has_moved

    def _reprice(self, security: str, price: Decimal) -> bool:
        change = _WIDE.subtract(price, self.prices[security])
        self.prices[security] = price
        self._add(self.positions[security], change)
        return bool(change)

    @exact
    def _share_out(self, parent: str) -> None:
        """The lines of a spin-off that have not traded share what the others' first prices leave
        of the parent's, as they will at the close (Cboe 6.7)."""
        family = [s for line, s in self._spin_offs.items() if s.parent == parent != line]
        quoted_in = self.positions[parent].currency
        per_share = {
            each.child: each.ratio
            * self._rates.rate(self.positions[each.child].currency, quoted_in)
            for each in family
        } | {parent: ONE}
        traded = (self.opened[line][0] * n for line, n in per_share.items() if line in self.opened)
        left = self.positions[parent].price - sum(traded)
        if parent not in self.opened:
            self._reprice(parent, max(left, ZERO))
        elif untraded := [line for line in per_share if line not in self.opened]:
            each = max(left - family[0].undeducted, ZERO) / len(untraded)
            for line in untraded:
                self._reprice(line, each / per_share[line])

    @exact
    def fx(self, currency: str) -> Decimal:
        return self._rates.rate(currency, self.opening.currency)

    @exact
    def level(self) -> Decimal:
        values = (total * self.fx(currency) for currency, total in self._totals.items())
        return self.opening.level_at(sum(values, ZERO) + self.opening.cash)

    def quotes(self) -> dict[str, tuple[Decimal, Decimal]]:
        """Each member's latest price and rate."""
        rates = {currency: self.fx(currency) for currency in self._totals}
        return {s: (self.prices[s], rates[p.currency]) for s, p in self.positions.items()}

    def opening_quotes(self) -> dict[str, tuple[Decimal, Decimal]]:
        """A member that has not traded has its adjusted close, at that close's rate."""
        return {s: self.opened.get(s, (self.prices[s], p.fx)) for s, p in self.positions.items()}

    @exact
    def open_quotation(self) -> Decimal:
        quotes = self.opening_quotes().items()
        values = (self.positions[s].units * price * fx for s, (price, fx) in quotes)
        return self.opening.level_at(sum(values, ZERO) + self.opening.cash)

    @exact
    def rate_changes(self) -> dict[str, datetime | None]:
        changes = (self._rates.last_changes(c, self.opening.currency) for c in self._totals)
        return {pair: moment for each in changes for pair, moment in each.items()}

    def _add(self, position: Position, price: Decimal) -> None:
        currency = position.currency
        self._totals[currency] = _WIDE.fma(position.units, price, self._totals[currency])


class LiveBasket:
    def __init__(self, books: Sequence[LiveBook], rates: LiveRates, rulebook: Rulebook) -> None:
        self.books, self.rates, self.rounding = books, rates, rulebook.rounding
        self.members = {security for book in self.books for security in book.positions}
        self.untraded = set(self.members)

    def post(self, security: str, price: Decimal) -> bool:
        """Gives whether the price moved."""
        self.untraded.discard(security)
        price = rounded(price, self.rounding.price)
        return sum(book.post(security, price) for book in self.books) > 0
