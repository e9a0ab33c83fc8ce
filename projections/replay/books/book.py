"""One variant in one currency: its portfolio, and the divisor that keeps its level continuous.

Through a day's open, `closing` is the value that the level stands on, and `value` is what the
basket is worth. Adjustments move one, the other or both, and `settle` makes up the difference.
"""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct, field, structs

from projections.replay.books.holdings import Holdings
from projections.replay.books.market import IndexMarket
from projections.replay.books.payments import Column, Receipt, Stake
from projections.replay.books.portfolio import Portfolio
from projections.replay.books.today import TodaysAdjustments
from projections.replay.results import (
    Applied,
    BookLevel,
    Cause,
    Deferred,
    Move,
    Opening,
    Scale,
    Snapshot,
)
from rules.definition import Variant
from rules.numbers import ONE, ZERO, brief, exact, kept, rounded
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Entitlement, Holding


class BookState(Struct):
    variant: Variant
    currency: str
    lines: dict[str, Holding] = field(default_factory=dict)
    carried: dict[str, Decimal] = field(default_factory=dict)
    entitlements: dict[str, Entitlement] = field(default_factory=dict)
    divisor: Decimal = ONE
    chain: Decimal = ONE
    cash: Decimal = ZERO
    value: Decimal = ZERO
    level: Decimal = ZERO
    holds_as_the_first: bool = False
    """Most variants hold the same shares, which a checkpoint then keeps only once."""


class Book(Portfolio):
    def __init__(
        self, market: IndexMarket, state: BookState, pending_until: date | None = None
    ) -> None:
        """A pending basket's book gives the day on which that takes effect."""
        super().__init__(market, state.currency, state.lines, state.carried)
        self.variant, self.entitlements = state.variant, state.entitlements
        self.divisor, self.chain, self.cash = state.divisor, state.chain, state.cash
        self.value, self.level = state.value, state.level
        self._pending_until = pending_until
        self.follow_the_rulebook()
        self.begin()

    def state(self, first: "Book | None" = None) -> BookState:
        figures = (self.divisor, self.chain, self.cash, self.value, self.level)
        is_alike = first is not None and first is not self and first.holdings is self.holdings
        lines = {} if is_alike else self.holdings.lines
        return BookState(
            self.variant, self.currency, lines, self.carried, self.entitlements, *figures, is_alike
        )

    def begin(self) -> None:
        self.closing = self.value
        self._has_closed = False
        self._today: TodaysAdjustments | None = None
        self._receipt: Receipt | None = None
        """Payments that are in the book's totals, and not yet in its prices and its records."""
        self.income = self.withheld = self._reinvested = ZERO
        self._new_entitlements: dict[str, Entitlement] = {}

    def follow_the_rulebook(self) -> None:
        rulebook = self.market.rulebook
        by_points = rulebook.dividends.reinvestment == "points"
        self._chains = by_points and self.variant != "price"
        self.deducts_dividends = not by_points and self.variant != "price"
        # Under the standard formula the value is the level, which no rule for values may round.
        self._value_places = None if self.is_standard else rulebook.rounding.market_value

    @property
    def today(self) -> TodaysAdjustments:
        self.post_payments()
        self._today = self._today or TodaysAdjustments(self.price)
        return self._today

    @property
    def applied(self) -> list[Applied]:
        return self.today.applied

    def records(self) -> list[Applied | Deferred]:
        records: list[Applied | Deferred] = [*self._today.applied] if self._today else []
        return [*records, self._receipt] if self._receipt else records

    @property
    def is_touched(self) -> bool:
        return bool(self._receipt or self._new_entitlements or (self._today and self.applied))

    @property
    def opening_level(self) -> Decimal:
        """The previous level, with the gains and losses that the index has borne since."""
        return self.closing * self.chain / self.divisor

    @property
    def baskets_through(self) -> date:
        return self._pending_until or self.market.day

    def entitlement(self, action_id: str) -> Entitlement | None:
        return self.entitlements.get(action_id)

    # The open

    def apply(self, cause: Cause, adjustment: Adjustment) -> None:
        moves, difference = [], ZERO
        for change in adjustment.changes:
            before = self.value_of(change.security)
            moves.append(self.move(change, may_be_nothing=adjustment.is_borne))
            difference += kept(self.value_of(change.security)) - kept(before)
        if not adjustment.is_borne and any(change.leaves for change in adjustment.changes):
            self._keep_reinvested_part(difference)
        if adjustment.reinvested:
            if self.market.definition.cash_pocket:
                self.cash += adjustment.reinvested
                self.closing += adjustment.reinvested
                self.value += adjustment.reinvested
            else:
                difference -= adjustment.reinvested
                self._reinvested += adjustment.reinvested / self.closing
        if adjustment.entitlement:
            self._new_entitlements[cause.id] = adjustment.entitlement
        self.income += adjustment.income
        self.value += difference
        self.closing += adjustment.points * self.divisor / self.chain
        if adjustment.is_borne:
            self.closing += difference
        self.record(cause, adjustment, tuple(moves), difference, adjustment.income)

    def receive(self, stake: Stake) -> None:
        market, currency, column = self.market, self.currency, stake.column
        amounts, income_rates = column.amounts[self.variant], None
        is_deducted = self.deducts_dividends or not column.is_regular
        rates = market.rates_into(column.currencies, currency, False)
        if column.is_regular:
            income_rates = market.rates_into(column.currencies, currency, True)
            self.income += (paid := stake.total(amounts, income_rates))
        if rates != income_rates:
            paid = stake.total(amounts, rates)
        if not column.is_regular:
            self.withheld += stake.total(column.gross, rates) - paid
        has_pocket = market.definition.cash_pocket
        leaves = is_deducted and not (has_pocket or self.is_standard)
        if leaves:
            self.value -= paid
        elif is_deducted and has_pocket:
            self.cash += paid
        value_rates = rates if leaves else None
        self._receipt = Receipt(
            stake, market.rulebook, self.variant, currency, income_rates, is_deducted, value_rates
        )
        if self.is_standard:
            self.post_payments()  # It buys shares with each.

    def post_payments(self) -> None:
        """Deduct them from their stocks' prices. A close makes that needless, so it waits until
        something reads a price before the close."""
        if receipt := self._receipt:
            self._receipt = None
            self.applied.extend(receipt.items(None if self._has_closed else self._deducted))

    def _deducted(self, fall: Move) -> Move:
        security, held = fall.security, self.holdings.lines[fall.security]
        cum, price = self.price(security), self.set_price(security, fall.price_after or ZERO)
        if not self.is_standard or self.market.definition.cash_pocket:
            return fall
        after = self.hold(security, held.with_shares(held.shares * cum / price))
        return structs.replace(fall, after=after)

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
        self.today.repriced.append(Applied(self.variant, self.currency, cause, adjustment, moves))

    def replace(self, holdings: Holdings, cash: Decimal) -> Decimal:
        """Hold another basket, and give the change in value."""
        before = kept(self.total() + self.cash)
        self.holdings, self.cash = holdings, cash
        difference = kept(self.total() + cash) - before
        self.value += difference
        self._keep_reinvested_part(difference)
        return difference

    def _keep_reinvested_part(self, difference: Decimal) -> None:
        """When members leave, a changed dividend stays the same part of the index (STOXX 8.7)."""
        if self._reinvested:
            self.value -= self._reinvested * difference

    def settle(self) -> Opening:
        places, before = self._value_places, self.divisor
        closing, value = kept(self.closing), kept(self.value)
        if places is not None:
            closing, value = rounded(closing, places), rounded(value, places)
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
        for action, entitlement in self._new_entitlements.items():
            self.entitlements[action] = structs.replace(entitlement, divisor=self.divisor)
        return Opening(self.variant, self.currency, closing, value, before, self.divisor)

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
        return Scale(self.divisor, self.chain, income, self._value_places)

    @exact
    def deduct_unpriced_dividends(self, untraded: Collection[str]) -> None:
        """A variant that adds a dividend in points must not hold its stock at the cum price."""
        for security in untraded if self._chains and self.income else ():
            if cash := self.today.undeducted(security):
                self.set_price(security, self.price(security) - cash / self.today.issued(security))

    def close(self) -> BookLevel:
        self._has_closed = True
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
        self.post_payments()
        value, scale = kept(self.total() + self.cash), self.scale()
        level = structs.replace(scale, income=ZERO).level(value)
        positions, divisor = list(self.positions()), kept(self.divisor)
        return Snapshot(
            self.variant, self.currency, level, divisor, positions, self.cash, value, scale
        )


def pay(books: Sequence[Book], column: Column) -> None:
    stake = None
    for book in books:
        book.post_payments()
        if stake is None or stake.holdings is not book.holdings:
            stake = Stake(column, book.holdings)
        book.receive(stake)
