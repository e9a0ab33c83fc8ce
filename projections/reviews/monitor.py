"""The daily tests of an index, over their trailing window."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate

from attrs import frozen

from ledger.view import View
from projections.indices import last_day, methodology
from projections.replay.books.market import ReferenceData
from projections.review_calendar import basket_index
from projections.reviews.family import closing_positions
from projections.reviews.price_history import PriceHistory
from projections.reviews.review_data import ReviewData
from rules.calendars import DAY, add_months
from rules.numbers import ONE, ZERO, exact, kept, rounded
from rules.problems import Refusal
from rules.reviews.capping import Weights, in_proportion
from rules.reviews.monitoring import CONSEQUENCES, TRADED_VALUE_MONTHS, Reading, readings


@frozen
class DailyReading:
    """One day's figures of an index's breadth and liquidity."""

    date: date
    test: str
    figure: Decimal
    limit: Decimal
    breach: bool


@frozen
class Monitored:
    """The outcome of one test of an index over its trailing window."""

    test: str
    figure: Decimal | None
    limit: Decimal | None
    days_in_breach: int | None
    days_allowed: int
    status: str


@exact
def daily_readings(view: View, index: str, *, day: date | None = None) -> list[DailyReading]:
    """Each test on each calculation day of the window that ends on `day`, by default the last."""
    start = basket_index(view, index).base_date
    day = day or last_day(view, index) or start
    if day < start:
        raise Refusal.because(f"{index} starts on {start}", "Give a later --as-of.")
    definition, calendar = basket_index(view, index, day), methodology(view, index).calendar
    limits = definition.review.monitoring
    days = list(calendar.days(max(start, day - timedelta(limits.window_days - 1)), day))
    data = ReviewData(ReferenceData(view), definition, day)
    weights = {other: _weights(data, other) for other in days}
    first = add_months(min(days, default=day), -TRADED_VALUE_MONTHS) + DAY
    history = PriceHistory(data, calendar, first, day)
    try:
        traded = _traded_values(data, history, weights) if history.has_turnover else {}
    except Refusal:
        traded = {}  # A missing exchange rate spoils one test, and the others still stand.
    return [
        _row(other, test, reading)
        for other in days
        for test, reading in readings(weights[other], traded.get(other), limits).items()
    ]


def monitor(view: View, index: str, *, day: date | None = None) -> list[Monitored]:
    """Where each test stands. One is triggered once it has failed on more days than allowed."""
    daily = daily_readings(view, index, day=day)
    allowed = basket_index(view, index, day or date.max).review.monitoring.days_allowed
    return [_outcome(test, [r for r in daily if r.test == test], allowed) for test in CONSEQUENCES]


def _outcome(test: str, daily: Sequence[DailyReading], allowed: int) -> Monitored:
    if not daily:
        return Monitored(
            test, None, None, None, allowed, "not made: it needs volumes and exchange rates"
        )
    latest, breaches = daily[-1], sum(reading.breach for reading in daily)
    status = "in breach" if latest.breach else "ok"
    if breaches > allowed:
        status = f"triggered: {CONSEQUENCES[test]}"
    return Monitored(test, latest.figure, latest.limit, breaches, allowed, status)


def _row(day: date, test: str, reading: Reading) -> DailyReading:
    figure = kept(rounded(reading.figure, 4 if test.endswith("_pct") else 0))
    return DailyReading(day, test, figure, reading.limit, reading.is_breach)


def _weights(data: ReviewData, day: date) -> Weights:
    positions = closing_positions(data.view, data.index, day)
    return in_proportion({p.security: p.value for p in positions if p.security in data.directory})


def _traded_values(
    data: ReviewData, history: PriceHistory, weights: Mapping[date, Weights]
) -> dict[date, dict[str, Decimal]]:
    """For each day, each member's average over the six months up to it, at that day's rate."""
    securities = {security for members in weights.values() for security in members}
    listed = history.listings(securities)
    totals = {}
    for security in securities:
        sessions = history.sessions(security, ONE)
        values = (sessions[day].value if day in sessions else ZERO for day in history.days)
        totals[security] = list(accumulate(values, initial=ZERO))

    def average(security: str, day: date) -> Decimal:
        since = max(
            add_months(day, -TRADED_VALUE_MONTHS), listed.get(security, date.min + DAY) - DAY
        )
        start, end = bisect_right(history.days, since), bisect_right(history.days, day)
        currency = data.index.review.monitoring.currency
        rate = data.rate(data.directory.currencies[security], day, currency)
        total = totals[security][end] - totals[security][min(start, end)]
        return total * rate / max(end - start, 1)

    return {day: {s: average(s, day) for s in members} for day, members in weights.items()}
