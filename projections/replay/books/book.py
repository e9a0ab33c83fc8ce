"""One variant in one currency: its portfolio, and the divisor that keeps its level continuous.

Through a day's open, `closing` is the value that the level stands on, and `value` is what the
basket is worth. Adjustments move one, the other or both, and `settle` makes up the difference.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from msgspec import Struct, field, structs

from projections.replay.books.day_book import DayBook
from projections.replay.books.holdings import Holdings
from projections.replay.books.market import IndexMarket
from projections.replay.results import (
    BookLevel,
    Cause,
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


class Book(DayBook):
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
        super().begin()
        self.closing = self.value
        self._reinvested = ZERO
        self._new_entitlements: dict[str, Entitlement] = {}

    def follow_the_rulebook(self) -> None:
        rulebook = self.market.rulebook
        by_points = rulebook.dividends.reinvestment == "points"
        self._chains = by_points and self.variant != "price"
        self.deducts_dividends = not by_points and self.variant != "price"
        # Under the standard formula the value is the level, which no rule for values may round.
        self._value_places = None if self.is_standard else rulebook.rounding.market_value

    @property
    def is_touched(self) -> bool:
        return self.has_records or bool(self._new_entitlements)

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
