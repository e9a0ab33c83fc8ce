"""The last close of every security, and the last rate of every pair, as an index has seen them."""

from datetime import date
from decimal import Decimal

from attrs import evolve
from msgspec import Struct, field

from ledger.events.market import Closes, Column, Rates
from rules.currencies import Fixing


class LastCloses(Struct, dict=True):
    """The latest day's closes stay in their column, so that a day costs nothing for each price."""

    latest: Closes | None = None
    earlier: dict[str, tuple[Decimal, date]] = field(default_factory=dict)
    """For the securities that are not in `latest`."""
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
        if self.latest and security in self.positions:
            return self.latest.day
        return self.earlier[security][1] if security in self.earlier else None

    def post(self, closes: Closes, places: int | None) -> None:
        before, self.latest = self.latest, _rounded(closes, places)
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
