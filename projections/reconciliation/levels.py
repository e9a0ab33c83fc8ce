"""An index beside somebody else's series of its levels."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter
from statistics import median

from attrs import frozen

from ledger.view import View
from projections.indices import lineage, methodology
from projections.queries.adjustments import adjustment_row
from projections.queries.levels import levels, require_book
from projections.reconciliation.precision import BASIS_POINTS, rounding_steps
from projections.replay.days import replay
from rules.bounds import ZERO_OR_MORE
from rules.numbers import ONE, ZERO, exact, rounded
from rules.problems import Refusal, refuse_any

_PLACES = 4


@frozen
class ReconciledDay:
    """One day's level on both sides. A positive difference means that ours is higher."""

    date: date
    index: str
    variant: str
    calculated: Decimal
    outside: Decimal
    difference_bp: Decimal
    is_break: bool
    difference_points: Decimal
    step_bp: Decimal | None
    """Our return since the last day compared, less theirs."""


@frozen
class Reconciliation:
    """Every day that both sides have, and a summary of them."""

    days: list[ReconciledDay]
    median_bp: Decimal
    worst: ReconciledDay
    """By points if the tolerance is in points, and otherwise by basis points."""
    first_break: ReconciledDay | None
    events: list[str]
    """What happened between the last day that agreed and the first break."""
    not_calculated: list[date]
    """Days of the outside series on which the index has no level."""
    not_outside: list[date]
    worst_step: ReconciledDay | None
    """The day whose returns differ most."""
    outside_step: Decimal
    """What the outside levels are rounded to, such as 0.05; the coarsest step if it varies."""


@exact
def reconcile(
    view: View,
    index: str,
    outside: Mapping[date, Decimal],
    *,
    variant: str | None = None,
    currency: str | None = None,
    tolerance_bp: Decimal = Decimal(1),
    tolerance_points: Decimal | None = None,
) -> Reconciliation:
    """Compare an index with outside levels, by day. A day is a break if it differs by more than
    the outside series' rounding plus the tolerance. One in points replaces the one in bp."""
    refuse_any(ZERO_OR_MORE.problems("the tolerance", tolerance_bp))
    refuse_any(ZERO_OR_MORE.problems("the tolerance", tolerance_points))
    require_levels(outside)
    variant, currency = require_book(view, index, variant, currency)
    rules, first, last = methodology(view, index), min(outside), max(outside)
    rows = levels(
        view, index, variant=variant, currency=currency, first=first, last=last, exact=True
    )
    ours, days = {row.date: row.level for row in rows}, []
    steps = rounding_steps(outside, rules.on(last).rulebook.rounding.level)
    for before, day in pairwise([None, *sorted(ours.keys() & outside.keys())]):
        assert day
        published, theirs = rounded(ours[day], rules.on(day).rulebook.rounding.level), outside[day]
        points = ZERO if published == theirs else ours[day] - theirs
        point_bp = BASIS_POINTS / (theirs or ours[day] or ONE)
        allowed = tolerance_bp / point_bp if tolerance_points is None else tolerance_points
        days.append(
            ReconciledDay(
                day,
                index,
                variant,
                published,
                theirs,
                difference_bp=rounded(points * point_bp, _PLACES),
                is_break=abs(points) > allowed + steps[day] / 2,
                difference_points=rounded(points, _PLACES),
                step_bp=_step_bp(ours, outside, before, day) if before else None,
            )
        )
    if not days:
        raise no_common_day(index, outside)
    size = attrgetter("difference_bp" if tolerance_points is None else "difference_points")
    at = next((n for n, day in enumerate(days) if day.is_break), None)
    return Reconciliation(
        days,
        rounded(median(abs(day.difference_bp) for day in days), _PLACES),
        max(days, key=lambda day: abs(size(day))),
        None if at is None else days[at],
        [] if at is None else _events(view, days[at], days[at - 1].date if at else None, currency),
        sorted(outside.keys() - ours.keys()),
        sorted(ours.keys() - outside.keys()),
        max(days[1:], key=lambda day: abs(day.step_bp or ZERO), default=None),
        max(steps[day.date] for day in days),
    )


def require_levels(outside: Mapping[date, Decimal]) -> None:
    if not outside:
        raise Refusal.because("the outside series is empty", "Give a level for at least one day.")


def no_common_day(index: str, outside: Mapping[date, Decimal]) -> Refusal:
    return Refusal.because(
        f"{index} has a level on none of the file's days, from {min(outside)} to {max(outside)}",
        "Check the index, the file and the order of day and month.",
    )


def _step_bp(
    ours: Mapping[date, Decimal], theirs: Mapping[date, Decimal], before: date, day: date
) -> Decimal | None:
    if not (ours[before] and theirs[before] and theirs[day]):
        return None
    lead = ours[day] / ours[before] / (theirs[day] / theirs[before]) - 1
    return rounded(lead * BASIS_POINTS, _PLACES) + 0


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
