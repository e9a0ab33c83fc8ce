"""One variant in one currency: its portfolio, and the divisor that keeps its level continuous.

Through a day's open, `closing` is the value that the level stands on, and `value` is what the
basket is worth. Adjustments move one, the other or both, and `settle` makes up the difference.
"""

from decimal import Decimal
from math import prod

from msgspec import Struct, field, structs

from projections.replay.books.holdings import Holdings
from projections.replay.books.market import IndexMarket
from projections.replay.books.portfolio import Portfolio
from projections.replay.results import Applied, BookLevel, Cause, Move, Opening, Scale, Snapshot
from rules.definition import Variant
from rules.numbers import ONE, ZERO, brief, kept, rounded
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Change, Claim, Holding


class BookState(Struct):
    variant: Variant
    currency: str
    lines: dict[str, Holding] = field(default_factory=dict)
    carried: dict[str, Decimal] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    divisor: Decimal = ONE
    chain: Decimal = ONE
    cash: Decimal = ZERO
    value: Decimal = ZERO
    level: Decimal = ZERO
    holds_as_the_first: bool = False
    """Most variants hold the same shares, which a checkpoint then keeps only once."""


class Book(Portfolio):
    def __init__(self, market: IndexMarket, state: BookState) -> None:
        super().__init__(market, state.currency, state.lines, state.carried)
        self.variant, self.claims = state.variant, state.claims
        self.divisor, self.chain, self.cash = state.divisor, state.chain, state.cash
        self.value, self.level = state.value, state.level
        self.begin()

    def state(self, first: "Book | None" = None) -> BookState:
        figures = (self.divisor, self.chain, self.cash, self.value, self.level)
        is_alike = first is not None and first is not self and first.holdings is self.holdings
        lines = {} if is_alike else self.holdings.lines
        return BookState(
            self.variant, self.currency, lines, self.carried, self.claims, *figures, is_alike
        )

    def begin(self) -> None:
        self.closing = self.value
        self.applied: list[Applied] = []
        self._repriced: list[Applied] = []
        """For non-members: not reported, but a later action of the day builds on them."""
        self.income = self.withheld = ZERO
        self._new_claims: dict[str, Claim] = {}
        by_points = self.market.rulebook.dividends.reinvestment == "points"
        self._chains = by_points and self.variant != "price"
        self.deducts_dividends = not by_points and self.variant != "price"
        self.is_standard = self.market.definition.formula == "standard"

    @property
    def is_touched(self) -> bool:
        return bool(self.applied or self._new_claims)

    @property
    def standing(self) -> Decimal:
        """The previous level, with the gains and losses that the index has borne since."""
        return self.closing * self.chain / self.divisor

    # What a treatment can ask

    def issued(self, security: str) -> Decimal:
        return prod((each.adjustment.share_factor for each in self._today(security)), start=ONE)

    def undeducted(self, security: str) -> Decimal:
        total = ZERO
        for each in self._today(security):
            if payout := each.adjustment.payout:
                total += payout.gross - (payout.amount_in(self.variant) if each.moves else ZERO)
        return total

    def joined_at_zero(self, security: str) -> list[str]:
        moves = (move for each in self._today(security) for move in each.moves)
        return [m.security for m in moves if m.after and not (m.before or self.price(m.security))]

    def income_from(self, security: str) -> Decimal:
        return sum((each.income for each in self._today(security)), ZERO)

    def claim(self, action_id: str) -> Claim | None:
        return self.claims.get(action_id)

    def _today(self, security: str) -> list[Applied]:
        return [each for each in self.applied + self._repriced if each.cause.security == security]

    # The open

    def apply(self, cause: Cause, adjustment: Adjustment) -> None:
        moves, difference = [], ZERO
        for change in adjustment.changes:
            before = self.value_of(change.security)
            moves.append(self._move(change, may_be_nothing=adjustment.is_borne))
            difference += kept(self.value_of(change.security)) - kept(before)
        if adjustment.reinvested:
            if self.market.definition.cash_pocket:
                self.cash += adjustment.reinvested
                self.closing += adjustment.reinvested
                self.value += adjustment.reinvested
            else:
                difference -= adjustment.reinvested
        if adjustment.claim:
            self._new_claims[cause.id] = adjustment.claim
        self.income += adjustment.income
        self.value += difference
        self.closing += adjustment.points * self.divisor / self.chain
        if adjustment.is_borne:
            self.closing += difference
        self.record(cause, adjustment, tuple(moves), difference, adjustment.income)

    def record(
        self,
        cause: Cause,
        adjustment: Adjustment,
        moves: tuple[Move, ...],
        difference: Decimal,
        income: Decimal = ZERO,
    ) -> None:
        if adjustment.summary:
            variant, currency = self.variant, self.currency
            self.applied.append(
                Applied(variant, currency, cause, adjustment, moves, difference, income)
            )

    def reprice(self, cause: Cause, security: str, adjustment: Adjustment) -> None:
        """For a non-member, only the price matters: it is the one that it would join at."""
        payout, before = adjustment.payout, self.last_price(security)
        if payout and (self.deducts_dividends or not payout.is_regular):
            self.set_price(security, self.price(security) - payout.amount_in(self.variant))
        for change in adjustment.changes:
            if change.security == security and change.price is not None:
                self.set_price(security, change.price)
        price = self.last_price(security)
        moves = () if price == before else (Move(security, before, price, None, None),)
        self._repriced.append(Applied(self.variant, self.currency, cause, adjustment, moves))

    def _move(self, change: Change, *, may_be_nothing: bool) -> Move:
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

    def replace(self, holdings: Holdings, cash: Decimal) -> Decimal:
        """Hold another basket, and give the change in value."""
        before = kept(self.total() + self.cash)
        self.holdings, self.cash = holdings, cash
        difference = kept(self.total() + cash) - before
        self.value += difference
        return difference

    def settle(self) -> Opening:
        places, before = self._value_places(), self.divisor
        closing = rounded(kept(self.closing), places)
        value = rounded(kept(self.value), places)
        if not self.holdings.lines or min(closing, value) <= self.cash:
            raise Refusal.because(
                "the basket would be empty or worthless",
                "Import a basket for that day, or cancel the action.",
            )
        if value != closing and self.is_standard:
            factor = (self.closing - self.cash) / (self.value - self.cash)
            self.holdings = self.arranged(self.scaled(self.holdings.lines, factor))
        elif value != closing:
            self.set_divisor(before * value / closing)
        for action, claim in self._new_claims.items():
            self.claims[action] = structs.replace(claim, divisor=self.divisor)
        return Opening(self.variant, self.currency, closing, value, before, self.divisor)

    def _value_places(self) -> int | None:
        """Under the standard formula the value is the level, which no rule for values may round."""
        return None if self.is_standard else self.market.rulebook.rounding.market_value

    def set_divisor(self, divisor: Decimal) -> None:
        self.divisor = rounded(divisor, self.market.rulebook.rounding.divisor)
        if not self.divisor:
            raise Refusal.because(
                f"the divisor, {brief(divisor)}, rounds to zero",
                "Give the basket more shares, or keep decimals with [rules.rounding] divisor = 6.",
            )

    # The close

    def scale(self) -> Scale:
        income = self.income if self._chains else ZERO
        return Scale(self.divisor, self.chain, income, self._value_places())

    def close(self) -> BookLevel:
        self.value = kept(self.total() + self.cash)
        self.level = self.scale().level(self.value)
        income, withheld, divisor = self.income, self.withheld, self.divisor
        if income and self._chains:
            self.chain *= (self.value + income) / self.value
        self.income = ZERO
        return BookLevel(
            self.variant,
            self.currency,
            self.level,
            kept(divisor),
            kept(income / divisor) if income else ZERO,
            kept(withheld / divisor) if withheld else ZERO,
        )

    def snapshot(self) -> Snapshot:
        value, scale = kept(self.total() + self.cash), self.scale()
        level = structs.replace(scale, income=ZERO).level(value)
        positions, divisor = list(self.positions()), kept(self.divisor)
        return Snapshot(
            self.variant, self.currency, level, divisor, positions, self.cash, value, scale
        )
