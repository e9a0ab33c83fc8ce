"""When a delisting, a bankruptcy, a removal or a long suspension takes a member out."""

from datetime import date, timedelta

from rules.actions.terms import Action
from rules.calendars import DAY
from rules.numbers import brief
from rules.rulebooks.settings import Exit
from rules.treatments import timing
from rules.treatments.situation import Market, term
from rules.treatments.timing import Departure

_WEDNESDAY_AFTER = timedelta(days=9)
"""From the Monday of a review's week."""


def departure_by_exit(action: Action, market: Market) -> Departure | str:
    """The stock's departure, or why it stays."""
    limit, free_float = exit_settings(action, market).free_float_below, action.free_float
    if limit and free_float is not None and free_float >= limit and not action.delisting_date:
        return f"the free float stays at {brief(limit)} or more"
    return Departure(action, action.ex_date or exit_day(action, market), topic_of(action))


def topic_of(action: Action) -> str:
    return f"removal.{action.cause}" if action.cause else action.type


def exit_settings(action: Action, market: Market) -> Exit:
    exits = market.rulebook.exits
    if action.type == "delisting" and market.definition.weighting == "full_cap":
        return exits.full_cap_delisting or exits.delisting
    settings: Exit = getattr(exits, action.cause or action.type, exits.delisting)
    return settings


def exit_day(action: Action, market: Market) -> date | None:
    """None if it waits for a review, and the rulebook has no timetable for those."""
    announced, delisted = timing.announced(action), action.delisting_date
    settings = exit_settings(action, market)
    earliest = timing.after_notice(market, announced, settings.notice)
    if settings.timing == "review" or action.regular:
        review = timing.next_review(market, earliest)
        return review.effective if review else None
    if delisted is None or settings.timing == "notice":
        return earliest
    if settings.timing == "connect":
        # STOXX 8.6.4: news that the published review can still take in waits for it.
        review = timing.next_review(market, market.calendar.shift(announced, 3))
        if review and review.announcement <= announced and review.effective <= delisted:
            return review.effective
        return earliest
    if settings.timing == "before_delisting":
        return max(earliest, market.notice_calendar.shift(delisted, -1))
    return max(earliest, delisted)


def write_off_days(suspension: Action, market: Market) -> tuple[date, date] | None:
    """STOXX 8.6.2: the day on which a stock that has still not traded is given notice, and its
    first day out of the index. None if it stays until it trades."""
    settings, since = market.rulebook.suspensions, term(suspension.ex_date, "ex_date")
    if suspension.corporate_event:
        return None
    days = []
    for review in market.reviews_from(since) if settings.remove_at_review else ():
        monday = timing.week_of(review, market)
        if since <= monday + DAY and (suspension.end_date or date.max) > monday + _WEDNESDAY_AFTER:
            days.append((review.effective, review.effective))
    if settings.remove_after_days and suspension.end_date is None:
        first = market.calendar.on_or_after(since)
        last = market.calendar.shift(first, settings.remove_after_days - 1)
        gone = timing.after_notice(market, last, market.rulebook.exits.delisting.notice)
        days.append((market.calendar.shift(last, 1), gone))
    return (min(noticed for noticed, _ in days), min(gone for _, gone in days)) if days else None
