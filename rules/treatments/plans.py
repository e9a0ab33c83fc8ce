"""From an action's terms to its steps: which treatments apply, and on which days."""

from collections.abc import Callable

from rules.actions.terms import Action
from rules.treatments import timing
from rules.treatments.adjustment import Step
from rules.treatments.cash.changes import plan_dividend_change
from rules.treatments.cash.dividends import dividend
from rules.treatments.membership.additions import plan_addition
from rules.treatments.membership.exits import plan_departure
from rules.treatments.membership.spin_offs import plan_spin_off
from rules.treatments.membership.suspensions import plan_freeze, plan_suspension
from rules.treatments.sequence import in_sequence
from rules.treatments.shares import splits
from rules.treatments.shares.buybacks import buyback
from rules.treatments.shares.capital import (
    manual,
    plan_capital_change,
    plan_own_report,
    plan_share_issues,
)
from rules.treatments.shares.delivery import plan_listing
from rules.treatments.shares.rights import rights
from rules.treatments.situation import Situation, Treatment, remark

Plan = Callable[[Action, Situation], list[Step]]
"""Called once, on the first calculation day on or after the action's own `day`."""


def steps_of(action: Action, situation: Situation) -> list[Step]:
    """An action's whole plan, for its own security and for the other party."""
    action = in_sequence(action, situation.market)
    steps = _PLANS[action.type](action, situation)
    return steps + plan_share_issues(action, situation) if action.other else steps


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


def _plan_rights(action: Action, situation: Situation) -> list[Step]:
    return [*_on_its_ex_date(rights)(action, situation), *plan_listing(action, situation.market)]


def _plan_bid_or_removal(action: Action, situation: Situation) -> list[Step]:
    """Either may leave the stock in the index with a smaller free float, until it goes or for
    good. A change between reviews speaks for itself, and needs no remark that the stock stays."""
    departure = plan_departure(action, situation)
    days = [step.day for step in departure if step.treatment != remark.name]
    change = plan_own_report(action, situation.market)
    if not change or (days and min(days) <= change[-1].day):
        return departure
    if days or change[-1].topic == "capital":
        return [*departure, change[-1]]
    return change


_PLANS: dict[str, Plan] = {
    "takeover": _plan_bid_or_removal,
    "conversion": plan_departure,
    "line_change": plan_departure,
    "delisting": plan_departure,
    "bankruptcy": plan_departure,
    "removal": _plan_bid_or_removal,
    "suspension": plan_suspension,
    "freeze": plan_freeze,
    "addition": plan_addition,
    "cash_dividend": _on_its_ex_date(dividend),
    "special_dividend": _on_its_ex_date(dividend),
    "capital_return": _plan_capital_return,
    "dividend_change": plan_dividend_change,
    "spin_off": plan_spin_off,
    "rights": _plan_rights,
    "buyback": _on_its_ex_date(buyback),
    "stock_dividend": _plan_stock_dividend,
    "split": _on_its_ex_date(splits.split),
    "shares_change": plan_capital_change,
    "free_float_change": plan_capital_change,
    "manual": _on_its_ex_date(manual),
}
