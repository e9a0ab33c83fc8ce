"""What an index holds at an open or a close."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.indices import methodology
from projections.queries.levels import require_book
from projections.replay.days import snapshots
from projections.replay.results import Position, Snapshot
from rules import numbers
from rules.numbers import HUNDRED, ONE, kept, rounded

CASH_POCKET = "(cash)"
_PLACES = 10


@frozen
class Weight:
    """One member of an index, with the figures whose product is its value."""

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
    positions = snapshot.positions
    if cash := snapshot.cash:
        pocket = Position(CASH_POCKET, snapshot.currency, ONE, ONE, cash, ONE, ONE, cash, cash)
        positions = [*positions, pocket]

    def shown(figure: Decimal) -> Decimal:
        return kept(figure if exact else rounded(figure, _PLACES))

    return [
        Weight(
            security=position.security,
            currency=position.currency,
            price=shown(position.price),
            fx=shown(position.fx),
            shares=shown(position.shares),
            free_float=shown(position.free_float),
            cap_factor=shown(position.cap_factor),
            weight_pct=rounded(
                kept(position.value * HUNDRED / snapshot.value), None if exact else places
            ),
        )
        for position in positions
    ]


def calculation_day(view: View, index: str, day: date) -> date:
    """The last day, up to and including this one, on which the index's calendar is open."""
    return methodology(view, index).calendar.on_or_before(day)


def chosen(every: Iterable[Snapshot], variant: str, currency: str) -> Snapshot:
    return next(each for each in every if (each.variant, each.currency) == (variant, currency))
