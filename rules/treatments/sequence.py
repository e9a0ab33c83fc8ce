"""Which of the actions that meet at one open must wait for another."""

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES, EXCHANGE_TYPES, Stage
from rules.actions.terms import Action
from rules.treatments.adjustment import Step
from rules.treatments.situation import TREATMENTS, Market


def in_sequence(action: Action, market: Market) -> Action:
    """Ex-dates that fell while the index was closed apply at one open, but keep their order: the
    terms of a later one are for the shares that an earlier one left."""
    if action.after or action.type == "addition":
        return action
    earlier = [each for each in gone_ex_before(action, market) if each.new or each.fraction]
    if action.type in EXCHANGE_TYPES and action.ex_date:
        # A company must have been spun off before it can leave.
        issues = market.account(action.security).issues
        founding = (each.action for each in issues if each.action.type == "spin_off")
        earlier += [each for each in founding if each.ex_date == action.ex_date]
    last = max(earlier, key=lambda a: (a.ex_date, ACTION_TYPES[a.type].stage, a.id), default=None)
    return structs.replace(action, after=last.id) if last else action


def gone_ex_before(action: Action, market: Market) -> list[Action]:
    """What an action's companies did after the last close, on a day before its own ex-date."""
    if action.ex_date is None or not market.ex_while_closed:
        return []
    parties = {action.security, action.other if action.type in EXCHANGE_TYPES else None} - {None}
    return [
        each
        for each in market.ex_while_closed
        if parties & {each.security, each.other} and each.terms_day < action.terms_day
    ]


def precedes_its_exchange(step: Step, exchange: Step) -> bool:
    """Whether a line takes a step before it is given up at the same open. Its holders still get
    what it spins off, and a company that only moves to another line loses none of its actions."""
    if step.security != exchange.security or step.action.after == exchange.action.id:
        return False
    is_distribution = Stage.CASH <= TREATMENTS[step.treatment].stage <= Stage.SPLITS
    return is_distribution and (exchange.action.type == "line_change" or is_spin_off(step.action))


def is_spin_off(action: Action) -> bool:
    return action.type in ("spin_off", "stock_dividend") and action.other is not None
