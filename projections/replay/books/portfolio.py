"""One variant's holdings, at that variant's prices and in its currency.

Variants adjust prices differently, so each has its own for the lines that have not traded since.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from projections.replay.books.holdings import Holdings
from projections.replay.books.last_prices import Posted
from projections.replay.books.market import IndexMarket
from projections.replay.results import Move, Position
from rules.numbers import ZERO, brief, kept, rounded
from rules.problems import Refusal
from rules.treatments.adjustment import Change, Holding


class Portfolio:
    def __init__(
        self,
        market: IndexMarket,
        currency: str,
        lines: dict[str, Holding],
        carried: dict[str, Decimal],
    ) -> None:
        self.market, self.currency = market, currency
        self.is_standard = market.definition.formula == "standard"
        self.holdings = self.arranged(lines)
        self.carried = carried
        """Prices adjusted on an earlier day."""
        self.adjusted: dict[str, Decimal] = {}
        """Prices adjusted today."""

    def arranged(self, lines: dict[str, Holding]) -> Holdings:
        return Holdings(lines, self.market.definition, self.market.currency)

    def own_holdings(self) -> Holdings:
        """Holdings that can be changed without changing another variant's."""
        if self.holdings.is_shared:
            self.holdings = self.holdings.copy()
        return self.holdings

    def share(self, holdings: Holdings) -> None:
        self.holdings, holdings.is_shared = holdings, True

    def holding(self, security: str) -> Holding | None:
        return self.holdings.lines.get(security)

    def last_price(self, security: str) -> Decimal | None:
        if security in self.adjusted:
            return self.adjusted[security]
        if security in self.carried:
            return self.carried[security]
        return self.market.price(security)

    def price(self, security: str) -> Decimal:
        is_adjusted = security in self.adjusted or security in self.carried
        price = self.last_price(security) if is_adjusted else self.market.price(security)
        if price is None:
            raise Refusal.because(
                f"{security} has no close to be valued at", "Import one in a prices table."
            )
        return price

    def cum(self, security: str) -> Decimal:
        price = self.carried.get(security) or self.market.price(security)
        return self.price(security) if price is None else price

    def adopt_prices(self, prices: Mapping[str, Decimal], lines: Iterable[str]) -> None:
        """For lines that are about to join, and that only a pending basket has priced."""
        for line in lines:
            if line in prices and not self.holding(line):
                self.carried.setdefault(line, prices[line])

    def fx(self, security: str) -> Decimal:
        return self.market.rate(self.market.currency(security), self.currency)

    def value_of(self, security: str) -> Decimal:
        units = self.holdings.units.get(security)
        return units * self.price(security) * self.fx(security) if units else ZERO

    def total(self) -> Decimal:
        """The value of all the lines."""
        closes, units, total = self.market.prices.latest, self.holdings.units, ZERO
        for currency, vector in self.holdings.vectors.items():
            value = vector.value(closes) if closes else ZERO
            for security in vector.absent:
                value += units[security] * self.price(security)
            total += value * self.market.rate(currency, self.currency)
        if not (self.carried or self.adjusted):
            return total
        for security, price in (self.carried | self.adjusted).items():
            if closes and security in units and (close := closes.close_of(security)) is not None:
                total += units[security] * (price - close) * self.fx(security)
        return total

    def move(self, change: Change, *, may_be_nothing: bool) -> Move:
        security = change.security
        price, before = self.last_price(security), self.holding(security)
        if change.price is not None:
            # A line may join at zero, and one that is there may stay there or be written off.
            if change.price == ZERO and (may_be_nothing or before is None or not price):
                self.adjusted[security] = ZERO
            else:
                self.set_price(security, change.price)
        if change.leaves and before:
            self.own_holdings().remove(security)
        elif change.holding:
            self.hold(security, change.holding)
        return Move(security, price, self.last_price(security), before, self.holding(security))

    def set_price(self, security: str, price: Decimal) -> Decimal:
        if price <= ZERO:
            raise Refusal.because(
                f"it would take the price of {security} from {brief(self.price(security))} to "
                f"{brief(price)}",
                "Check its terms and their currency, and amend it or the close.",
            )
        self.adjusted[security] = price
        return price

    def hold(self, security: str, holding: Holding) -> Holding:
        self.own_holdings().set(security, self._as_held(holding))
        return self.holdings.lines[security]

    def _as_held(self, holding: Holding) -> Holding:
        if not self.is_standard:
            return holding
        return Holding(rounded(holding.units, self.market.rulebook.rounding.fraction_of_shares))

    def scaled(self, lines: dict[str, Holding], factor: Decimal) -> dict[str, Holding]:
        return {
            s: self._as_held(held.with_shares(held.shares * factor)) for s, held in lines.items()
        }

    def take_closes(self, posted: Sequence[Posted]) -> None:
        """Drop the adjusted prices of the lines that have traded. A close from a day when the
        index was closed does not count against an adjustment made since."""
        if not (self.carried or self.adjusted):
            return
        for closes in posted:
            for line in list(filter(closes.prices, self.carried)):
                del self.carried[line]
            if closes.day == self.market.day:
                self.adjusted = {s: p for s, p in self.adjusted.items() if not closes.prices(s)}
        self.carried |= self.adjusted
        self.adjusted = {}

    def positions(self) -> Iterator[Position]:
        for security, holding in sorted(self.holdings.lines.items()):
            yield Position(
                security,
                self.market.currency(security),
                kept(self.price(security)),
                kept(self.fx(security)),
                kept(holding.shares),
                holding.free_float,
                holding.cap_factor,
                self.holdings.units[security],
                self.value_of(security),
            )
