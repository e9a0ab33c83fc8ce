"""What an index holds at an open or a close."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.indices import methodology
from projections.levels import require_book
from projections.replay.days import snapshots
from projections.replay.results import Snapshot
from rules import numbers
from rules.numbers import HUNDRED, ONE, kept, rounded

CASH_POCKET = "(cash)"
_PLACES = 10


@frozen
class Weight:
    security: str
    currency: str
    price: Decimal
    fx: Decimal
    shares: Decimal
    free_float: Decimal
    cap_factor: Decimal
    weight_pct: Decimal


@numbers.exact
def weights(
    view: View,
    index: str,
    day: date,
    *,
    at_open: bool = False,
    variant: str | None = None,
    currency: str | None = None,
    exact: bool = False,
) -> list[Weight]:
    """The members at a day's close, or at its open: after its adjustments, at the adjusted
    previous closes. A cash pocket that holds anything is a row of its own."""
    book = require_book(view, index, variant, currency)
    snapshot = chosen(snapshots(view, index, day, at_open=at_open), *book)
    places = methodology(view, index).on(day).rulebook.rounding.weight
    lines = [
        (p.security, p.currency, (p.price, p.fx, p.shares, p.free_float, p.cap_factor), p.value)
        for p in snapshot.positions
    ]
    if cash := snapshot.cash:
        lines.append((CASH_POCKET, snapshot.currency, (ONE, ONE, cash, ONE, ONE), cash))
    rows = []
    for security, quoted_in, figures, value in lines:
        weight = kept(value * HUNDRED / snapshot.value)
        shown = [kept(figure if exact else rounded(figure, _PLACES)) for figure in figures]
        rows.append(
            Weight(security, quoted_in, *shown, weight if exact else rounded(weight, places))
        )  # type: ignore[call-arg]
    return rows


def chosen(every: Iterable[Snapshot], variant: str, currency: str) -> Snapshot:
    return next(each for each in every if (each.variant, each.currency) == (variant, currency))
