"""Companies that an action has taken off the market, and when they may come back."""

from collections.abc import Iterator
from datetime import date, timedelta

from attrs import frozen

from rules.actions.terms import Action
from rules.calendars import add_months
from rules.definition import Definition
from rules.numbers import ONE
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.records import Dates
from rules.reviews.wording import percent

_EXITS = ("conversion", "line_change", "delisting", "bankruptcy", "removal")
_NOTICE = timedelta(days=7)
"""Longer than any rulebook's notice, for an exit that gives only the day it was announced."""


@frozen
class Departure:
    action: Action
    day: date
    """The first day on which it is surely gone."""


def departures(candidate: Candidate, index: Definition, dates: Dates) -> Iterator[Departure]:
    """The exits known by the selection date that do not lie beyond the effective date."""
    for action in candidate.actions:
        known = action.announced or action.ex_date
        if known and known <= dates.selection and _is_exit(action, index):
            day = action.ex_date or action.delisting_date
            if day is None or day <= dates.effective:
                yield Departure(action, day or known + _NOTICE)


def barred(candidate: Candidate, index: Definition, dates: Dates) -> str | None:
    """Why an exit keeps a security out, or None (Euronext actions 4.2 and 4.4)."""
    rules = index.review.eligibility
    waits = {"takeover": rules.months_after_takeover, "bankruptcy": rules.months_after_bankruptcy}
    for departure in departures(candidate, index, dates):
        action, cause = departure.action, f"{departure.action.type} {departure.action.id}"
        is_pending = departure.day > dates.selection
        # A member that is exchanged for another line stays, so that its shares carry over.
        if candidate.is_member and (is_exchange(action) or not is_pending):
            continue
        if is_pending:
            return f"leaves by {cause}"
        free_from = add_months(departure.day, waits.get(action.type, 0))
        if free_from > dates.selection:
            return f"waits until {free_from} after {cause}"
        is_reassessed = action.type == "takeover" and action.free_float is not None
        reported = date.max if is_reassessed else candidate.reported or date.min
        if min(reported, candidate.last_close or date.min) < departure.day:
            return f"left by {cause}, with no close or no capital data since"
        least = rules.free_float_after_takeover
        if action.type == "takeover" and least and candidate.free_float < least:
            return f"free float below {percent(least)} after {cause}"
    return None


def is_exchange(action: Action) -> bool:
    return action.new is not None or action.type == "line_change"


def _is_exit(action: Action, index: Definition) -> bool:
    if action.type != "takeover":
        return action.type in _EXITS
    rules, stake = index.rulebook.takeovers, action.stake or ONE
    left = 1 - stake if action.free_float is None else action.free_float
    return (
        action.unconditional is not False
        and stake > (rules.control_above or 0)
        and index.weighting in rules.remove_in
        and (
            (rules.share_bid_from is not None and action.amount is None)
            or (rules.stake_from is not None and stake >= rules.stake_from)
            or (rules.stake_above is not None and stake > rules.stake_above)
            or (rules.free_float_below is not None and left < rules.free_float_below)
        )
    )
