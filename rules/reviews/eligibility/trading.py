"""How much a line trades (Cboe 3.7, Euronext calculation 3.1)."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from rules.numbers import ZERO, exact


class Session(NamedTuple):
    """One line's trading on one day."""

    value: Decimal
    volume: Decimal
    shares: Decimal
    """How many were listed that day."""


Sessions = Mapping[date, Session]


@frozen
class Liquidity:
    traded_value: Decimal = ZERO
    """The daily average. A day without a trade counts."""
    turnover: Decimal = ZERO
    velocity: Decimal = ZERO
    """Before the free float. Like the turnover, it is for the whole period."""


def counted_days(
    period: Sequence[date], listed: date | None, ignored: int, offer_ended: date | None
) -> Sequence[date]:
    """The days that a line is measured on: not the first ones of a listing within the period,
    and none before the end of a takeover offer."""
    before_listing = bisect_left(period, listed or date.min)
    start = before_listing + ignored if before_listing else 0
    return period[max(start, bisect_left(period, offer_ended or date.min)) :]


@exact
def liquidity(sessions: Sessions, counted: Sequence[date], period_days: int) -> Liquidity:
    """The figures over the `counted` days, extrapolated to a period of `period_days`."""
    if not counted:
        return Liquidity()
    traded = [sessions[day] for day in counted if day in sessions]
    value = sum((session.value for session in traded), ZERO)
    velocity = sum((day.volume / day.shares for day in traded if day.shares), ZERO)
    days = len(counted)
    return Liquidity(value / days, value * period_days / days, velocity * period_days / days)


@exact
def split_off(
    parent: Sessions, child: Sessions, ex_date: date, part: Decimal
) -> tuple[Sessions, Sessions]:
    """Both companies' trading, once `part` of the parent's past has gone to the new company."""
    past = {day: session for day, session in parent.items() if day < ex_date}
    kept_back = {day: _times(session, 1 - part) for day, session in past.items()}
    handed_on = {day: _times(session, part) for day, session in past.items()}
    return {**parent, **kept_back}, {**child, **handed_on}


@exact
def merged(acquirer: Sessions, target: Sessions, ex_date: date, ratio: Decimal) -> Sessions:
    """The acquirer's trading with the target's past, each of whose shares became `ratio`."""
    result = dict(acquirer)
    for day, (value, volume, shares) in target.items():
        if day < ex_date:
            own = result.get(day, Session(ZERO, ZERO, ZERO))
            result[day] = Session(
                own.value + value, own.volume + volume * ratio, own.shares + shares * ratio
            )
    return result


def _times(session: Session, part: Decimal) -> Session:
    return Session(*(figure * part for figure in session))
