"""Who leaves an index, and when. The daily calculation, baskets and reviews all ask here."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from attrs import evolve

from rules.actions.terms import Action
from rules.calendars import DAY
from rules.companies.lineage import follows_its_company, on_its_new_line
from rules.problems import Refusal
from rules.treatments.membership.exit_days import departure_by_exit, write_off_days
from rules.treatments.membership.takeovers import departure_by_bid, departure_by_conversion
from rules.treatments.situation import Market
from rules.treatments.timing import Departure

RULES = {
    "takeover": departure_by_bid,
    "conversion": departure_by_conversion,
    "line_change": departure_by_conversion,
    "delisting": departure_by_exit,
    "bankruptcy": departure_by_exit,
    "removal": departure_by_exit,
}
"""Each gives a departure, or the reason for which the stock stays."""


def departures(security: str, market: Market, through: date) -> Iterator[Departure]:
    """Those of one stock, past and coming, as far as they are known at a day's close. They include
    those that its company had ahead of it when it moved to this line."""
    yield from _of_the_line(security, market, through)
    for move in market.account(security).issues:
        if move.action.type == "line_change" and move.action.first_known <= through:
            old = market.account(move.action.security)
            for each in _of_the_line(old.security, market, through):
                action = each.action
                is_ahead = follows_its_company(action) and (each.day or date.max) > move.day
                if is_ahead and action.other != security:
                    yield evolve(each, action=on_its_new_line(action, move.action, old))


def departures_today(security: str, market: Market) -> Iterator[Departure]:
    """Those that take effect at this open."""
    for departure in departures(security, market, market.day):
        if market.previous_day < (departure.day or date.max) <= market.day:
            yield departure


def _of_the_line(security: str, market: Market, through: date) -> Iterator[Departure]:
    account = market.account(security)
    for action in account.actions:
        if action.first_known > through:
            continue
        if action.type == "suspension":
            yield from _by_suspension(action, market, through)
        elif action.type in RULES:
            yield from _by_rule(action, market)
        elif action.parent_eligible is False:
            yield _after_the_spin_off(action, market)
    for issue in account.issues:
        if issue.action.type == "spin_off" and issue.action.eligible is False:
            yield from [_after_the_spin_off(issue.action, market)] if issue.day <= through else ()


def coming_bid(security: str, market: Market, since: date) -> Departure | None:
    """The latest bid that has succeeded, and takes its target out on or after a day."""
    bids = (a for a in market.account(security).actions if a.type == "takeover")
    known = (found for a in bids if a.first_known <= market.day for found in _by_rule(a, market))
    return next((each for each in reversed([*known]) if (each.day or since) >= since), None)


def write_off(suspension: Action, market: Market) -> tuple[date, date] | None:
    """As `write_off_days`, but a stock that is being bought waits for that."""
    days = write_off_days(suspension, market)
    return None if days and coming_bid(suspension.security, market, days[0]) else days


def _by_rule(action: Action, market: Market) -> Iterator[Departure]:
    # A bid that cannot be valued stops the calculation of an index that holds its target.
    with suppress(Refusal):
        if isinstance(found := RULES[action.type](action, market), Departure):
            yield found


def _by_suspension(action: Action, market: Market, through: date) -> Iterator[Departure]:
    if action.ex_date and action.ex_date <= through and (days := write_off(action, market)):
        records, last = market.account(action.security).records, min(days[0] - DAY, through)
        if not records.traded_between(action.security, action.ex_date, last):
            yield Departure(action, days[1], "suspension")


def _after_the_spin_off(action: Action, market: Market) -> Departure:
    """At the earliest: a company that is not eligible stays until it has traded."""
    ex_date = market.calendar.on_or_after(action.ex_date or market.day)
    return Departure(action, market.calendar.shift(ex_date, 1), "spin_off.ineligible")
