"""Whether a company trades. A trade outranks any term, and missing closes alone prove nothing."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from rules.actions.catalogue import EXCHANGE_TYPES
from rules.actions.terms import Action
from rules.companies.account import Account
from rules.numbers import ONE

State = Literal["unlisted", "trading", "suspended", "delisted"]
_ENDINGS = (*EXCHANGE_TYPES, "delisting")


def state_on(account: Account, day: date, last_trade: date | None) -> State:
    """At a day's close."""
    whole = (account.records.delivered(action) for action in account.actions if is_ending(action))
    if is_delisted(account, day, last_trade) or any(
        (last_trade or date.min) < ended <= day for ended in whole
    ):
        return "delisted"
    if is_suspended(account, day, last_trade):
        return "suspended"
    is_new = last_trade is None and any(issue.is_founding for issue in account.issues)
    return "unlisted" if is_new else "trading"


def is_ending(action: Action) -> bool:
    """Whether none of the stock is left once it has taken effect."""
    is_whole = (action.stake or ONE) == ONE and action.unconditional is not False
    return is_whole and action.type in _ENDINGS


def suspension_on(actions: Sequence[Action], day: date, last_trade: date | None) -> Action | None:
    """The recorded suspension in force on a day. It ends on its end date, or with a trade."""
    for action in reversed(actions):
        if action.type == "suspension" and action.ex_date:
            has_resumed = (last_trade or date.min) >= action.ex_date
            if action.ex_date <= day < (action.end_date or date.max) and not has_resumed:
                return action
    return None


def is_suspended(
    account: Account, day: date, last_trade: date | None, exit_by: Action | None = None
) -> bool:
    """Whether a stock has stopped trading by a day's close, on its way out by an action."""
    if suspension_on(account.actions, day, last_trade):
        return True
    if exit_by and exit_by.suspended and _has_stopped(account, exit_by, day, last_trade):
        return True
    marked = (action for action in account.actions if action.suspended)
    return any((last_trade or date.min) <= action.first_known < day for action in marked)


def is_delisted(account: Account, day: date, last_trade: date | None) -> bool:
    """The date of any other removal is only that of a loss of eligibility."""
    ended = (a.delisting_date for a in account.actions if a.cause in (None, "nationalisation"))
    return any(last and (last_trade or date.min) < last <= day for last in ended)


def _has_stopped(account: Account, action: Action, day: date, last_trade: date | None) -> bool:
    """The mark is for one halt, which may begin some days after the announcement. A stock that
    was halted then and has traded since, or that trades to the end, contradicts it."""
    if last_trade is None or last_trade <= (action.announced or day):
        return True
    announced = action.first_known
    return last_trade < day and account.records.traded_between(
        account.security, announced, announced
    )
