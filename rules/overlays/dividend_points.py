"""A running total of dividends in index points, which starts again after each settlement day."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from rules.calendars import FRIDAY, nth_weekday
from rules.numbers import ZERO, exact
from rules.overlays.step import Figure, Passage, Step


def settlement_day(passage: Passage, months: Iterable[int]) -> date | None:
    """The close that the passage starts from, if it is the last up to a month's third Friday."""
    years = range(passage.since.year, passage.day.year + 1)
    fridays = (nth_weekday(year, month, FRIDAY, 3) for month in months for year in years)
    return passage.since if any(passage.since <= day < passage.day for day in fridays) else None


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
