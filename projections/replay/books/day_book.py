"""A portfolio through one day: the cash that it receives, and the record of its adjustments."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import structs

from projections.replay.books.payments import Column, Receipt, Stake
from projections.replay.books.portfolio import Portfolio
from projections.replay.books.today import TodaysAdjustments
from projections.replay.results import (
    Applied,
    Cause,
    Deferred,
    Move,
)
from rules.definition import Variant
from rules.numbers import ZERO
from rules.treatments.adjustment import Adjustment


class DayBook(Portfolio):
    variant: Variant
    deducts_dividends: bool
    value: Decimal
    cash: Decimal

    def begin(self) -> None:
        self.income = self.withheld = ZERO
        self._has_closed = False
        self._today: TodaysAdjustments | None = None
        self._receipt: Receipt | None = None
        """Payments that are in the book's totals, and not yet in its prices and its records."""

    @property
    def has_records(self) -> bool:
        return bool(self._receipt or (self._today and self._today.applied))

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
        elif payout and self.variant != "price":
            # It would add the dividend in points, but cannot for a stock that it does not hold.
            self.set_price(security, self.price(security) - payout.gross)
        for change in adjustment.changes:
            if change.security == security and change.price is not None:
                self.set_price(security, change.price)
        price = self.last_price(security)
        moves = () if price == before else (Move(security, before, price, None, None),)
        self.today.repriced.append(Applied(self.variant, self.currency, cause, adjustment, moves))


def pay(books: Sequence[DayBook], column: Column) -> None:
    stake = None
    for book in books:
        book.post_payments()
        if stake is None or stake.holdings is not book.holdings:
            stake = Stake(column, book.holdings)
        book.receive(stake)
