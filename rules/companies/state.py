"""Whether a company trades. A trade outranks any term, and missing closes alone prove nothing."""

from collections.abc import Sequence
from datetime import date

from rules.actions.terms import Action
from rules.companies.account import Account


def suspension_on(actions: Sequence[Action], day: date, last_trade: date | None) -> Action | None:
    """The recorded suspension in force on a day. It ends on its end date, or with a trade."""
    for action in reversed(actions):
        if action.type == "suspension" and action.ex_date:
            has_resumed = (last_trade or date.min) >= action.ex_date
            if action.ex_date <= day < (action.end_date or date.max) and not has_resumed:
                return action
    return None


def is_suspended(account: Account, day: date, last_trade: date | None, exit_by: Action) -> bool:
    """Whether a stock that leaves by an action has stopped trading by a day's close."""
    if suspension_on(account.actions, day, last_trade):
        return True
    if exit_by.suspended and _has_stopped(account, exit_by, day, last_trade):
        return True
    marked = (action for action in account.actions if action.suspended)
    return any((last_trade or date.min) <= action.first_known < day for action in marked)


def is_delisted(account: Account, day: date, last_trade: date | None) -> bool:
    ended = (action.delisting_date for action in account.actions if action.type != "removal")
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
