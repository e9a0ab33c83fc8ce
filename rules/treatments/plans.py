"""From an action's terms to its steps: which treatments apply, and on which days."""

from collections.abc import Callable, Iterable

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.treatments import timing
from rules.treatments.adjustment import Step
from rules.treatments.cash.changes import plan_dividend_change
from rules.treatments.cash.dividends import dividend
from rules.treatments.membership.additions import plan_addition
from rules.treatments.membership.exits import plan_exit
from rules.treatments.membership.spin_offs import plan_spin_off
from rules.treatments.membership.suspensions import plan_freeze, plan_suspension
from rules.treatments.membership.takeovers import plan_conversion, plan_takeover
from rules.treatments.shares import splits
from rules.treatments.shares.buybacks import buyback
from rules.treatments.shares.capital import manual, plan_capital_change
from rules.treatments.shares.rights import rights
from rules.treatments.situation import Situation, Treatment

Plan = Callable[[Action, Situation], list[Step]]
"""Called once, on the first calculation day on or after the action's own `day`."""


def in_sequence(action: Action, others: Iterable[Action]) -> Action:
    """Ex-dates that fell while the index was closed apply at one open, but keep their order: the
    terms of a later one are for the shares that an earlier one left."""
    if action.after or action.ex_date is None:
        return action
    earlier = [
        (other.ex_date, ACTION_TYPES[other.type].stage, other.id)
        for other in others
        if other.security == action.security
        and (other.new or other.fraction)
        and other.ex_date
        and other.ex_date < action.ex_date
    ]
    return structs.replace(action, after=max(earlier)[-1]) if earlier else action


def _on_its_ex_date(treatment: Treatment) -> Plan:
    def plan(action: Action, situation: Situation) -> list[Step]:
        market = situation.market
        step = Step(treatment.name, timing.ex_date(action, market), action, action.security)
        if step.day <= market.day:
            return [step]
        return timing.foretold([step], market, "china_connect", "China Connect reopens: it applies")

    return plan


def _plan_capital_return(action: Action, situation: Situation) -> list[Step]:
    payment = _on_its_ex_date(dividend)(action, situation)
    return [*payment, splits.split.on(situation.market.day, action)] if action.new else payment


def _plan_stock_dividend(action: Action, situation: Situation) -> list[Step]:
    if action.other:
        return plan_spin_off(action, situation)
    is_cash = splits.is_as_good_as_cash(action, situation)
    return [(splits.shares_as_cash if is_cash else splits.bonus).on(situation.market.day, action)]


PLANS: dict[str, Plan] = {
    "takeover": plan_takeover,
    "conversion": plan_conversion,
    "line_change": plan_conversion,
    "delisting": plan_exit,
    "bankruptcy": plan_exit,
    "removal": plan_exit,
    "suspension": plan_suspension,
    "freeze": plan_freeze,
    "addition": plan_addition,
    "cash_dividend": _on_its_ex_date(dividend),
    "special_dividend": _on_its_ex_date(dividend),
    "capital_return": _plan_capital_return,
    "dividend_change": plan_dividend_change,
    "spin_off": plan_spin_off,
    "rights": _on_its_ex_date(rights),
    "buyback": _on_its_ex_date(buyback),
    "stock_dividend": _plan_stock_dividend,
    "split": _on_its_ex_date(splits.split),
    "shares_change": plan_capital_change,
    "free_float_change": plan_capital_change,
    "manual": _on_its_ex_date(manual),
}
