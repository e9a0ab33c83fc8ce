"""A running total of dividends in index points, which starts again after each settlement day."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from rules.calendars import Calendar, add_months
from rules.numbers import ZERO, exact
from rules.overlays.step import Figure, Step, UnderlyingMove
from rules.review_settings.timetable import day_in


def settlement_day(
    move: UnderlyingMove, months: Collection[int], phrase: str | None, calendar: Calendar
) -> date | None:
    """The close that the move starts from, if it is the last up to a day of settlement."""
    # A phrase can name a day of the month before its own, or of the one after.
    nearby = (add_months(move.since.replace(day=1), n) for n in range(-1, 3))
    days = (day_in(m, phrase or "third friday", calendar) for m in nearby if m.month in months)
    return move.since if any(move.since <= day < move.day for day in days) else None


@exact
def dividend_points(
    level: Decimal, dividends: Decimal, withheld: Decimal | None, settled: date | None
) -> Step:
    """`withheld` is the tax on special payments, or None where it does not count."""
    terms = {"points so far": ZERO if settled else level, "ordinary dividends": dividends}
    if withheld is not None:
        terms["tax withheld from special payments"] = withheld
    return Step(
        sum(terms.values(), ZERO),
        "Euronext calculation 4.7" if withheld is None else "STOXX 7.2.3",
        " + ".join(f"{{{name}}}" for name in terms),
        terms,
        (Figure("Settled", level, f"on {settled}; the count starts again"),) if settled else (),
        ends_at_zero=False,
    )
