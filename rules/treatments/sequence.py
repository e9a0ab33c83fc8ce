"""Which of the actions that meet at one open must wait for another."""

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.treatments.situation import Market


def in_sequence(action: Action, market: Market) -> Action:
    """Ex-dates that fell while the index was closed apply at one open, but keep their order: the
    terms of a later one are for the shares that an earlier one left. And a company must have been
    spun off before it can leave."""
    day, since = action.ex_date, market.previous_day
    if action.after or day is None or action.type == "addition":
        return action
    may_leave = action.type in ("takeover", "conversion", "line_change")
    if not (may_leave or market.has_ex_dates_while_closed):
        return action
    account = market.account(action.security)
    own = (each for each in account.actions if (each.new or each.fraction) and each.ex_date != day)
    spin_offs = (each.action for each in account.issues if each.action.type == "spin_off")
    earlier = [
        (each.ex_date, ACTION_TYPES[each.type].stage, each.id)
        for each in (*own, *(spin_offs if may_leave else ()))
        if each.ex_date and since < each.ex_date <= min(day, market.day)
    ]
    return structs.replace(action, after=max(earlier)[-1]) if earlier else action
