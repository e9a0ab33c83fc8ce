"""Cash payments, as a column that any index multiplies by what it holds.

A book needs only the column's total. What each payment does to its stock's price, and the working
behind it, are set out when something asks for them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from operator import mul

from msgspec import Struct

from projections.replay.books.holdings import Holdings
from projections.replay.results import Applied, Cause, Move
from rules.actions.terms import Action
from rules.definition import VARIANTS, Variant
from rules.numbers import ZERO, exact
from rules.rulebooks.settings import Rulebook
from rules.treatments.adjustment import Adjustment, Payout
from rules.treatments.cash.dividends import ordinary_dividend


class Payment(Struct, frozen=True, gc=False):
    """What an action pays on one share. It does not depend on any index's holdings."""

    entry: int
    action: Action
    security: str
    currency: str
    cum: Decimal
    payout: Payout
    adjustment: Adjustment | None = None
    """None for an ordinary dividend whose working nobody has asked for."""


class Column:
    """Payments in the order in which they apply. All are regular, or none is."""

    def __init__(self, payments: Sequence[Payment]) -> None:
        self.payments, self.is_regular = payments, payments[0].payout.is_regular
        self.securities = [each.security for each in payments]
        self.currencies = frozenset([each.currency for each in payments])
        payouts = [each.payout for each in payments]
        self.gross = [each.gross for each in payouts]
        self.amounts: dict[str, list[Decimal]] = dict.fromkeys(VARIANTS, self.gross)
        for variant in set().union(*{each.net_in for each in payouts}):
            self.amounts[variant] = [p.net if variant in p.net_in else p.gross for p in payouts]


class Stake:
    """What one set of holdings has of a column's stocks. Variants that hold the same share it."""

    def __init__(self, column: Column, holdings: Holdings) -> None:
        self.column, self.holdings = column, holdings
        self.held = list(map(holdings.lines.__getitem__, column.securities))
        self.units = list(map(holdings.units.__getitem__, column.securities))

    def total(self, amounts: Sequence[Decimal], rates: Mapping[str, Decimal]) -> Decimal:
        """In the currency that `rates` convert into."""
        paid = map(mul, amounts, self.units)
        if len(rates) == 1:
            [rate] = rates.values()
            return sum(paid, ZERO) * rate
        return sum(map(mul, paid, (rates[each.currency] for each in self.column.payments)), ZERO)


class Receipt(Struct, frozen=True, gc=False):
    """A column as one book received it."""

    stake: Stake
    rulebook: Rulebook
    variant: Variant
    currency: str
    income_rates: Mapping[str, Decimal] | None
    """None unless the payments are income."""
    is_deducted: bool
    value_rates: Mapping[str, Decimal] | None
    """None unless the cash leaves the basket, so that the divisor makes up for it."""

    @exact
    def items(self, deduct: Callable[[Move], Move] | None = None) -> list[Applied]:
        """One record for each payment. `deduct` applies its move to a book."""
        return list(self._items(deduct or (lambda move: move)))

    def _items(self, deduct: Callable[[Move], Move]) -> Iterator[Applied]:
        stake = self.stake
        for each, held, units in zip(stake.column.payments, stake.held, stake.units, strict=True):
            action, amount = each.action, each.payout.amount_in(self.variant)
            fall = Move(each.security, each.cum, each.cum - amount, held, held)
            paid, income, value = amount * units, self.income_rates, self.value_rates
            yield Applied(
                self.variant,
                self.currency,
                Cause(each.entry, action.id, action.type, each.security),
                each.adjustment or ordinary_dividend(action, each.payout, self.rulebook),
                (deduct(fall),) if amount and self.is_deducted else (),
                ZERO - paid * value[each.currency] if amount and value else ZERO,
                paid * income[each.currency] if income else ZERO,
            )
