"""The adjustments of an index, each with its rule and what it did to the divisor."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.queries.levels import require_book, require_range
from projections.replay.days import replay
from projections.replay.results import Applied, Day
from rules.numbers import kept, rounded

_PLACES = 10


@frozen
class AdjustmentRow:
    """What one action or review changed in one variant of an index."""

    date: date
    index: str
    variant: str
    currency: str
    action: str
    type: str
    security: str | None
    price_before: Decimal | None
    price_after: Decimal | None
    shares_before: Decimal | None
    shares_after: Decimal | None
    value_change: Decimal
    divisor_before: Decimal
    divisor_after: Decimal
    """Of the whole day, because the divisor is set once, after all of its adjustments."""
    rule: str
    entry: int
    summary: str


def adjustments(
    view: View,
    index: str,
    *,
    variant: str | None = None,
    currency: str | None = None,
    first: date | None = None,
    last: date | None = None,
    with_decisions: bool = False,
) -> Iterator[AdjustmentRow]:
    """Every change of a price, of shares or of the divisor; `with_decisions` adds the decisions
    not to adjust, or not yet."""
    require_book(view, index, variant, currency)
    require_range(first, last)
    return (
        adjustment_row(day, applied)
        for day in replay(view, [index], first, last)
        for applied in day.applied
        if variant in (None, applied.variant) and currency in (None, applied.currency)
        if with_decisions or has_effect(applied)
    )


def has_effect(applied: Applied) -> bool:
    is_reinvested = applied.income and applied.variant != "price"
    return bool(applied.moves or applied.value_change or is_reinvested) or (
        bool(applied.adjustment.points or applied.adjustment.reinvested)
        or applied.cause.security is None
    )


def adjustment_row(day: Day, applied: Applied) -> AdjustmentRow:
    cause, book = applied.cause, (applied.variant, applied.currency)
    move = next((move for move in applied.moves if move.security == cause.security), None)
    closing = next(each for each in day.books if (each.variant, each.currency) == book)
    opening = next((each for each in day.openings if (each.variant, each.currency) == book), None)
    return AdjustmentRow(
        date=day.date,
        index=day.index,
        variant=applied.variant,
        currency=applied.currency,
        action=cause.id,
        type=cause.type,
        security=cause.security,
        price_before=_shown(move.price_before if move else None),
        price_after=_shown(move.price_after if move else None),
        shares_before=_shown(move.before.shares if move and move.before else None),
        shares_after=_shown(move.after.shares if move and move.after else None),
        value_change=shown(applied.value_change),
        divisor_before=shown(opening.divisor_before if opening else closing.divisor or Decimal(1)),
        divisor_after=shown(closing.divisor or Decimal(1)),
        rule=applied.adjustment.rule,
        entry=cause.entry,
        summary=applied.adjustment.summary,
    )


def shown(figure: Decimal) -> Decimal:
    return kept(rounded(kept(figure), _PLACES)) or Decimal(0)


def _shown(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else shown(figure)
