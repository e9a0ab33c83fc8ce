"""Whom a departure keeps out of a review, and for how long (Euronext actions 4.2 and 4.4)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from attrs import evolve

from rules.calendars import add_months
from rules.definition import Definition
from rules.numbers import ONE
from rules.review_records import Dates
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.weighting import scheme_of, unweighable
from rules.reviews.wording import percent
from rules.treatments.membership.departures import departures
from rules.treatments.situation import Market
from rules.treatments.timing import Departure

_LATELY = timedelta(days=7)
"""A stock that has left comes back only if it still trades."""


def barred(candidate: Candidate, index: Definition, dates: Dates) -> str | None:
    """Why a security cannot be selected, or None."""
    if candidate.succeeds:
        return f"joins in exchange for {candidate.succeeds}"
    for departure, day in due(candidate, dates):
        action = departure.action
        cause = f"{action.type} {action.id}"
        delisted = action.delisting_date if action.type == "takeover" else None
        if day > dates.selection or dates.selection < (delisted or day) <= dates.effective:
            return f"leaves by {cause}"
        if not candidate.is_member and (why := _not_back(candidate, departure, day, index, dates)):
            return why
    return "is no longer listed" if candidate.is_delisted and not candidate.is_member else None


def due(candidate: Candidate, dates: Dates) -> Iterator[tuple[Departure, date]]:
    """Its departures up to the effective day, each with its day."""
    for departure in candidate.departures:
        if departure.day and departure.day <= dates.effective:
            yield departure, departure.day


def with_successors(
    candidates: Sequence[Candidate], successors: Mapping[str, str], index: Definition, dates: Dates
) -> list[Candidate]:
    """The line that a member becomes counts as a member. If it cannot be weighed yet, or the
    weights stay as they are, the member stands in for it and is exchanged in the new basket."""
    by_id = {candidate.id: candidate for candidate in candidates}
    for member, successor in successors.items():
        if scheme_of(index) == "held" or unweighable(by_id[successor], index):
            others = [
                departure
                for departure, day in due(by_id[member], dates)
                if day <= dates.selection or departure.action.other != successor
            ]
            by_id[member] = evolve(by_id[member], departures=others)
            if not by_id[successor].is_member:
                by_id[successor] = evolve(by_id[successor], succeeds=member)
        elif by_id[member].is_member:
            by_id[successor] = evolve(by_id[successor], is_member=True)
    return list(by_id.values())


def line_on(security: str, market: Market, day: date) -> str:
    """The line that a company has moved to by a day."""
    since = date.min
    while moves := [
        (each.day, each.action.other)
        for each in departures(security, market, day)
        if each.action.type == "line_change" and each.is_exchange and each.action.other
        if each.day and since < each.day <= day
    ]:
        since, security = min(moves)
    return security


def descendants(
    chosen: Iterable[str], market: Market, after: date, through: date
) -> dict[str, str]:
    """What the chosen become or spin off after their selection, each with the reason for which it
    is chosen too."""
    found: dict[str, str] = {}
    for security in (lines := list(chosen)):
        new = {
            successor: f"takes the place of {security}"
            for departure in departures(security, market, through)
            if after < (departure.day or date.max) <= through
            and (successor := departure.successor(market.rulebook))
        } | {
            action.other: f"spun off by {security} after the selection date"
            for action in market.account(security).actions
            if action.other
            and action.type == "spin_off"
            and False not in (action.eligible, action.tradable)
            and after < (action.ex_date or date.max) <= through
        }
        found |= {line: why for line, why in new.items() if line not in lines}
        lines += [line for line in new if line not in lines]
    return found


def _not_back(
    candidate: Candidate, departure: Departure, day: date, index: Definition, dates: Dates
) -> str | None:
    rules, action = index.review.eligibility, departure.action
    cause, is_bid = f"{action.type} {action.id}", action.type == "takeover"
    waits = {"takeover": rules.months_after_takeover, "bankruptcy": rules.months_after_bankruptcy}
    if (free_from := add_months(day, waits.get(action.type, 0))) > dates.selection:
        return f"waits until {free_from} after {cause}"
    if action.delisting_date and action.type != "removal":
        if action.delisting_date > dates.selection:
            return f"left by {cause}, and is to be delisted on {action.delisting_date}"
        day = max(day, action.delisting_date)
    # A tender's result says what is left afloat, and a suspension changes no figure.
    is_reassessed = is_bid and (action.free_float is not None or (action.stake or ONE) < ONE)
    needs_data = not (is_reassessed or action.type in ("suspension", "spin_off"))
    reported = (candidate.reported or date.min) if needs_data else date.max
    if min(reported, candidate.last_trade or date.min) < day:
        return f"left by {cause}, with no close or no capital data since"
    if (candidate.last_trade or date.min) < dates.selection - _LATELY:
        return f"left by {cause}, and has not traded since {candidate.last_trade}"
    least = rules.free_float_after_takeover
    if is_bid and least and candidate.free_float < least:
        return f"free float below {percent(least)} after {cause}"
    return None
