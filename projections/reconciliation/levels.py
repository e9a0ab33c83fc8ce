"""An index beside somebody else's series of its levels."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from statistics import median

from attrs import frozen

from ledger.view import View
from projections.indices import lineage, methodology
from projections.queries.adjustments import adjustment_row
from projections.queries.levels import levels, require_book
from projections.replay.days import replay
from rules.bounds import ZERO_OR_MORE
from rules.numbers import exact, rounded
from rules.problems import Refusal, refuse_any

_BASIS_POINTS = 10_000
_PLACES = 4


@frozen
class ReconciledDay:
    date: date
    index: str
    variant: str
    calculated: Decimal
    outside: Decimal
    difference_bp: Decimal
    is_break: bool


@frozen
class Reconciliation:
    days: list[ReconciledDay]
    median_bp: Decimal
    worst: ReconciledDay
    first_break: ReconciledDay | None
    events: list[str]
    """What happened between the last day that agreed and the first break."""
    not_calculated: list[date]
    """Days of the outside series on which the index has no level."""
    not_outside: list[date]


@exact
def reconcile(
    view: View,
    index: str,
    outside: Mapping[date, Decimal],
    *,
    variant: str | None = None,
    currency: str | None = None,
    tolerance_bp: Decimal = Decimal(1),
) -> Reconciliation:
    """Compare an index with outside levels, by day. A day agrees exactly if the outside level is
    ours at the published precision."""
    refuse_any(ZERO_OR_MORE.problems("the tolerance", tolerance_bp))
    if not outside:
        raise Refusal.because("the outside series is empty", "Give a level for at least one day.")
    variant, currency = require_book(view, index, variant, currency)
    rules, first, last = methodology(view, index), min(outside), max(outside)
    rows = levels(
        view, index, variant=variant, currency=currency, first=first, last=last, exact=True
    )
    ours, days = {row.date: row.level for row in rows}, []
    for day in sorted(ours.keys() & outside.keys()):
        published, theirs = rounded(ours[day], rules.on(day).rulebook.rounding.level), outside[day]
        gap = Decimal(0)
        if published != theirs:
            gap = (ours[day] - theirs) / (theirs or ours[day]) * _BASIS_POINTS
        difference, is_break = rounded(gap, _PLACES), abs(gap) > tolerance_bp
        days.append(ReconciledDay(day, index, variant, published, theirs, difference, is_break))
    if not days:
        raise Refusal.because(
            f"{index} has a level on none of the file's days, from {first} to {last}",
            "Check the index, the file and the order of day and month.",
        )
    at = next((n for n, day in enumerate(days) if day.is_break), None)
    return Reconciliation(
        days,
        rounded(median(abs(day.difference_bp) for day in days), _PLACES),
        max(days, key=lambda day: abs(day.difference_bp)),
        None if at is None else days[at],
        [] if at is None else _events(view, days[at], days[at - 1].date if at else None, currency),
        sorted(outside.keys() - ours.keys()),
        sorted(ours.keys() - outside.keys()),
    )


def _events(view: View, broken: ReconciledDay, agreed: date | None, currency: str) -> list[str]:
    events = []
    for day in replay(view, lineage(view, broken.index)[-1:], agreed or broken.date, broken.date):
        if day.date == agreed:
            continue
        for applied in day.applied:
            if (applied.variant, applied.currency) == (broken.variant, currency):
                row = adjustment_row(day, applied)
                events.append(f"{row.date} {row.action} (entry {row.entry}): {row.summary}")
        if carried := [*day.carried, *day.stale_rates]:
            events.append(f"{day.date} no close or rate for {', '.join(carried[:10])}")
    return events
