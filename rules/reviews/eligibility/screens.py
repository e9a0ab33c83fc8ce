"""The screens. Each gives the reason for which a candidate fails it, or None."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from attrs import Factory, frozen

from rules.actions.terms import Action
from rules.calendars import TUESDAY, WEDNESDAY, Calendar, add_months
from rules.companies.state import suspension_on
from rules.definition import Definition
from rules.numbers import ZERO, exact, kept
from rules.review_records import Dates
from rules.review_settings.settings import Bar, Eligibility
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.exits import barred
from rules.reviews.eligibility.free_float import investable
from rules.reviews.eligibility.universe import outside
from rules.reviews.wording import money, percent

QUARTER = 3


@frozen(kw_only=True)
class Screening:
    """The circumstances of one review."""

    index: Definition
    calendar: Calendar
    dates: Dates
    previous_selection: date
    days: Sequence[date] = ()
    """The recent calculation days that have closes."""
    rate: Decimal
    """Index currency for one unit of the currency that the bars are in."""
    busiest_lines: Mapping[str, Decimal] = Factory(dict)
    """Each company's highest traded value among its lines."""

    @property
    def rules(self) -> Eligibility:
        return self.index.review.eligibility


Screen = Callable[[Candidate, Screening], str | None]


def reads_trading(index: Definition) -> bool:
    rules = index.review.eligibility
    by_days = rules.trading_record_days or rules.must_have_traded or rules.untraded_days
    return reads_turnover(index) or bool(by_days) or rules.not_suspended


def reads_turnover(index: Definition) -> bool:
    rules, selection = index.review.eligibility, index.review.selection
    ranks_by_it = selection is not None and selection.rank_by == "traded_value"
    return ranks_by_it or any(
        (rules.traded_value, rules.turnover, rules.velocity, rules.second_line)
    )


@exact
def failure(candidate: Candidate, screening: Screening, *, liquidity: bool = True) -> str | None:
    """The first screen that a candidate fails. A fast entry is spared those of `liquidity`."""
    screens = (*_ALWAYS, *_LIQUIDITY) if liquidity else _ALWAYS
    return next(filter(None, (screen(candidate, screening) for screen in screens)), None)


def _universe(candidate: Candidate, screening: Screening) -> str | None:
    return outside(candidate, screening.index.review.universe)


def _exclusion_lists(candidate: Candidate, screening: Screening) -> str | None:
    return f"on the exclusion list {candidate.lists[0]}" if candidate.lists else None


def _exits(candidate: Candidate, screening: Screening) -> str | None:
    return barred(candidate, screening.index, screening.dates)


def _free_float(candidate: Candidate, screening: Screening) -> str | None:
    least = screening.rules.min_free_float
    if least and candidate.capital and (actual := investable(candidate.capital)) < least:
        return f"free float {percent(actual)} is below {percent(least)}"
    return None


def _size(candidate: Candidate, screening: Screening) -> str | None:
    rules = screening.rules
    return _short_of(rules.full_cap, "full cap", candidate.full_cap, candidate, screening) or (
        _short_of(
            rules.free_float_cap, "free-float cap", candidate.free_float_cap, candidate, screening
        )
    )


def _suspension(candidate: Candidate, screening: Screening) -> str | None:
    """Suspended on the Tuesday of the review week, and not back by the Wednesday after the
    effective date (STOXX 8.6.2)."""
    if not screening.rules.not_suspended:
        return None
    dates = screening.dates
    implementation = screening.calendar.shift(dates.effective, -1)
    tuesday = implementation - timedelta((implementation.weekday() - TUESDAY) % 7)
    wednesday = dates.effective + timedelta((WEDNESDAY - dates.effective.weekday()) % 7)
    action = _suspended(candidate, max(tuesday, dates.selection))
    if action and (action.end_date or date.max) > wednesday:
        return f"suspended since {action.ex_date}, and not back by {wednesday}"
    return None


def _trading_record(candidate: Candidate, screening: Screening) -> str | None:
    needed, days = screening.rules.trading_record_days, screening.dates
    if needed and candidate.listed and not candidate.is_member:
        record = sum(1 for _ in screening.calendar.days(candidate.listed, days.selection))
        if record < needed:
            return f"a trading record of {record} days is short of {needed}"
    return None


def _has_traded(candidate: Candidate, screening: Screening) -> str | None:
    """Cboe 3.7 f."""
    since = screening.previous_selection
    if not screening.rules.must_have_traded or _suspended(candidate, screening.dates.selection):
        return None
    return None if max(candidate.traded, default=since) > since else f"no trade since {since}"


def _untraded_days(candidate: Candidate, screening: Screening) -> str | None:
    """STOXX 8.6.1. The days of a suspension fall under 8.6.2 instead."""
    limit = screening.rules.untraded_days
    if not limit:
        return None
    start = bisect_right(screening.days, add_months(screening.dates.selection, -QUARTER))
    idle = [
        day
        for day in set(screening.days[start:]).difference(candidate.traded)
        if day >= (candidate.listed or day) and not _suspended(candidate, day)
    ]
    return f"no trade on {len(idle)} days of the quarter" if len(idle) >= limit else None


def _traded_value(candidate: Candidate, screening: Screening) -> str | None:
    rules, traded = screening.rules, candidate.liquidity
    return _short_of(
        rules.traded_value, "daily traded value", traded.traded_value, candidate, screening
    ) or _short_of(rules.turnover, "turnover", traded.turnover, candidate, screening)


def _velocity(candidate: Candidate, screening: Screening) -> str | None:
    rules = screening.rules
    if rules.velocity is None:
        return None
    velocity = candidate.liquidity.velocity / max(candidate.free_float, rules.velocity_free_float)
    bar = _height(rules.velocity, candidate)
    if kept(velocity) > bar:
        return None
    return f"free-float velocity {percent(velocity)} is not above {percent(bar)}"


def _second_line(candidate: Candidate, screening: Screening) -> str | None:
    """Cboe 3.2."""
    least, busiest = (
        screening.rules.second_line,
        screening.busiest_lines.get(candidate.company, ZERO),
    )
    if least and busiest and (part := kept(candidate.liquidity.traded_value / busiest)) < least:
        return f"trades {percent(part)} as much as the main line, below {percent(least)}"
    return None


def _short_of(
    bar: Bar | None, name: str, amount: Decimal, candidate: Candidate, screening: Screening
) -> str | None:
    figure = kept(amount / screening.rate)
    if bar is None or figure > (height := _height(bar, candidate)):
        return None
    currency = screening.rules.currency or screening.index.currency
    return f"{name} {money(figure, currency)} is not above {money(height, currency)}"


def _height(bar: Bar, candidate: Candidate) -> Decimal:
    return bar.member if candidate.is_member and bar.member is not None else bar.new


def _suspended(candidate: Candidate, day: date) -> Action | None:
    traded = bisect_right(candidate.traded, day)
    return suspension_on(candidate.actions, day, candidate.traded[traded - 1] if traded else None)


_ALWAYS: tuple[Screen, ...] = (
    _universe,
    _exclusion_lists,
    _exits,
    _suspension,
    _free_float,
    _size,
)
_LIQUIDITY: tuple[Screen, ...] = (
    _trading_record,
    _has_traded,
    _untraded_days,
    _traded_value,
    _velocity,
    _second_line,
)
