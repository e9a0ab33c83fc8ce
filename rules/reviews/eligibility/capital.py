"""Capital data, brought forward through the actions that followed it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES, Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO, exact, kept
from rules.reviews.records import Capital
from rules.rulebooks.settings import CapitalChanges


@exact
def share_factor(actions: Sequence[Action], after: date, until: date) -> Decimal:
    """What one share of the day `after` has become by `until`.

    `actions` are one security's, by day, without rights issues that lapsed.
    """
    factor = ONE
    between = (a for a in actions if a.ex_date and after < a.ex_date <= until)
    for _, same_day in groupby(between, key=lambda action: action.ex_date):
        side_by_side = ZERO
        for action in same_day:
            if ACTION_TYPES[action.type].stage is Stage.ENTITLEMENTS and not action.after:
                side_by_side += _growth(action)
            else:
                factor *= 1 + _growth(action)
        factor *= 1 + side_by_side
    return factor


def _growth(action: Action) -> Decimal:
    """The new shares for each one held."""
    match action.type:
        case "split" | "capital_return":
            return action.ratio - 1
        case "rights" | "stock_dividend" if action.new and not (action.other or action.paid_from):
            return action.ratio
        case "buyback":
            return -(action.fraction or ZERO)
    return ZERO


@exact
def price_on(day: date, close: Decimal, closed: date, actions: Sequence[Action]) -> Decimal:
    """An old close, in terms of the shares of a later day."""
    free_shares = [action for action in actions if action.type in ("split", "stock_dividend")]
    return close / share_factor(free_shares, closed, day)


@exact
def brought_forward(
    capital: Capital, actions: Sequence[Action], cut_off: date, day: date, rules: CapitalChanges
) -> Capital:
    """The capital on `day`. A change announced after the cut-off counts only if it is one that
    the rulebook would not keep for a review."""
    stated = capital.day
    for action in actions:
        when = action.day
        if when and stated < when <= day and _states_capital(action):
            before = _scaled(capital, actions, when)
            after = structs.replace(
                before,
                # A takeover's `shares` are the bidder's.
                shares=(action.type != "takeover" and action.shares) or before.shares,
                free_float=before.free_float if action.free_float is None else action.free_float,
            )
            if action.ex_date or when <= cut_off or _is_urgent(action, before, after, rules):
                capital = after
    return _scaled(capital, actions, day)


def _states_capital(action: Action) -> bool:
    if action.type == "takeover":
        return action.free_float is not None and action.unconditional is not False
    return action.type in ("shares_change", "free_float_change")


def _scaled(capital: Capital, actions: Sequence[Action], day: date) -> Capital:
    factor = share_factor(actions, capital.day, day)
    unpaid = capital.partly_paid and kept(capital.partly_paid * factor)
    return structs.replace(
        capital, day=day, shares=kept(capital.shares * factor), partly_paid=unpaid
    )


def _is_urgent(action: Action, before: Capital, after: Capital, rules: CapitalChanges) -> bool:
    if rules.timing != "by_size" or action.regular:
        return rules.timing == "notice"
    old, new = before.free_float or ONE, after.free_float or ONE
    growth = after.shares / before.shares
    return (
        max(abs(growth - 1), abs(growth * new / old - 1)) > rules.shares_above
        or abs(new - old) > rules.free_float_above
    )
