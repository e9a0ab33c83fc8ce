"""Figures for a share as it was on an earlier day, restated for the splits since."""

from datetime import date
from decimal import Decimal
from math import prod

from msgspec import structs

from rules.actions.terms import Action
from rules.calendars import DAY
from rules.numbers import ONE
from rules.treatments.situation import Market, term

_PER_SHARE = ("amount", "price", "price_high", "dividend_disadvantage")


def splits_between(
    market: Market, security: str, after: date, through: date | None = None
) -> Decimal:
    """How many shares one held at the close of `after` has become, ordinarily by the last close."""
    through = through or market.calendar.shift(market.day, -1)
    since = market.actions_since(security, after)
    return prod(
        (_split_ratio(a) for a in since if term(a.ex_date, "ex_date") <= through), start=ONE
    )


def _split_ratio(action: Action) -> Decimal:
    if action.type == "stock_dividend" and not (action.other or action.paid_from):
        return ONE + action.ratio
    return action.ratio if action.type in ("split", "capital_return") else ONE


def postponed_terms(action: Action, market: Market) -> Action:
    """The terms of an action that waited for China Connect: a bonus issue there usually has the
    ex-date of the dividend."""
    if action.connect_reopens is None:
        return action
    cum_day = term(action.ex_date, "ex_date") - DAY
    return _divided(action, splits_between(market, action.security, cum_day))


def announced_terms(action: Action, market: Market, through: date | None = None) -> Action:
    """The terms of a bid or an exit whose day the rulebook set, for both companies' shares as
    they now are. Terms that come with an ex-date are already for that day."""
    if action.ex_date or action.announced is None:
        return action
    own = splits_between(market, action.security, action.announced, through)
    if action.other:
        others = splits_between(market, action.other, action.announced, through)
        if action.new or action.type == "line_change":
            new, old = (action.new or ONE) * others, (action.old or ONE) * own
            action = structs.replace(action, new=new, old=old)
        action = structs.replace(action, shares=action.shares and action.shares * others)
    return _divided(action, own)


def _divided(action: Action, splits: Decimal) -> Action:
    given = {name: getattr(action, name) for name in _PER_SHARE}
    return structs.replace(action, **{name: v / splits for name, v in given.items() if v})
