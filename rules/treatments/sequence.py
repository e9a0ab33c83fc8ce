"""Which of the actions that meet at one open must wait for another."""

from datetime import date

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES, EXCHANGE_TYPES, Stage
from rules.actions.terms import Action
from rules.companies.lineage import is_spin_off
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
    day, parties = action.ex_date or date.min, {action.security, action.other} - {None}
    earlier = (each for each in market.going_ex if (each.ex_date or day) < day)
    return [each for each in earlier if parties & {each.security, each.other}]


def precedes_its_exit(step: Step, leaving: Step) -> bool:
    """Whether a line takes a step before it leaves at the same open. The holders of one that is
    exchanged still get what it spins off, and a company that only moves to another line loses none
    of its actions. A removal price is for a share without the cash that went ex before it."""
    action, going, stage = step.action, leaving.action, TREATMENTS[step.treatment].stage
    if step.security != leaving.security or action.after == going.id:
        return False
    if going.type == "line_change":
        return Stage.CASH <= stage <= Stage.SPLITS
    is_earlier = going.price is not None and action.terms_day < going.terms_day
    return stage is Stage.CASH and (
        is_earlier or (going.type in EXCHANGE_TYPES and is_spin_off(action))
    )
