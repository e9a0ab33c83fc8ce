"""The last close of every security, and the last rate of every pair, as an index has seen them."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from attrs import evolve
from msgspec import Struct, field

from ledger.events.market import Closes, Column, Rates
from rules.currencies import Fixing


class Posted(Struct, frozen=True):
    """One day's closes, as they came in."""

    day: date
    quoted: Collection[str]
    repeated: Collection[str]
    """Those that only repeat the close before, with no trade. They say nothing of a price that
    an action has adjusted since."""

    def prices(self, security: str) -> bool:
        return security in self.quoted and security not in self.repeated


class LastCloses(Struct, dict=True):
    """The latest day's closes stay in their column, so that a day costs nothing for each price."""

    latest: Closes | None = None
    earlier: dict[str, tuple[Decimal, date]] = field(default_factory=dict)
    """For the securities that are not in `latest`."""
    idle: dict[str, date | None] = field(default_factory=dict)
    """For those whose last close had no trade, the day of the last that did."""
    doubted: set[str] = field(default_factory=set)
    """Non-members whose last close is from before an action that could not be worked out."""

    def __post_init__(self) -> None:
        self.positions = self.latest.positions if self.latest else {}

    def price(self, security: str) -> Decimal | None:
        if security in self.doubted:
            return None
        if self.latest and (position := self.positions.get(security)) is not None:
            return self.latest.close.at(position)
        return self.earlier[security][0] if security in self.earlier else None

    def last_traded(self, security: str) -> date | None:
        if security in self.idle:
            return self.idle[security]
        if self.latest and security in self.positions:
            return self.latest.day
        return self.earlier[security][1] if security in self.earlier else None

    def untraded_on(self, day: date, securities: set[str]) -> set[str]:
        """Those that had no trade on a day, which is no earlier than the latest."""
        if self.latest is None or self.latest.day != day:
            return securities
        return securities.difference(self.positions) | securities.intersection(self.idle)

    def post(self, closes: Closes, places: int | None) -> Posted:
        closes, repeated = _rounded(closes, places), set()
        if (untraded := closes.untraded) or self.idle:
            repeated = {each for each in untraded if closes.close_of(each) == self.price(each)}
            unquoted = {s: day for s, day in self.idle.items() if s not in closes.positions}
            self.idle = unquoted | {each: self.last_traded(each) for each in untraded}
        self._replace(closes)
        return Posted(closes.day, closes.positions, repeated)

    def _replace(self, closes: Closes) -> None:
        before, self.latest = self.latest, closes
        self.positions = closes.positions
        if self.doubted:
            self.doubted -= closes.positions.keys()
        if before is None or before.securities == closes.securities:
            return
        for security in self.earlier.keys() & closes.positions.keys():
            del self.earlier[security]
        for security in before.positions.keys() - closes.positions.keys():
            if (close := before.close_of(security)) is not None:
                self.earlier[security] = (close, before.day)


def _rounded(closes: Closes, places: int | None) -> Closes:
    column = closes.close
    if places is None or column.scale <= places:
        return closes
    step = 10 ** (column.scale - places)
    values = tuple(value and (value + step // 2) // step for value in column.values)
    return evolve(closes, close=Column(places, values))


class LastRates(Struct):
    fixings: dict[str, Fixing] = field(default_factory=dict)
    """Under names such as `EUR/USD`."""

    def post(self, rates: Rates) -> None:
        self.fixings |= {pair: (rate, rates.day) for pair, rate in rates.rates.items() if rate}

    def by_pair(self) -> dict[tuple[str, str], Fixing]:
        return {(pair[:3], pair[4:]): fixing for pair, fixing in self.fixings.items()}
