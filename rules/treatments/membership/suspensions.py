"""Stocks that stop trading, or that sanctions freeze. Both keep their last price meanwhile."""

from datetime import date

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.calendars import add_months
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.membership.departures import write_off
from rules.treatments.membership.exit_prices import removal_price
from rules.treatments.membership.exits import has_traded, leave
from rules.treatments.situation import Situation, remark, term, treatment

_TOPIC = "suspension"


def plan_suspension(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    settings, since = market.rulebook.suspensions, term(action.ex_date, "ex_date")
    decide_by = None
    if settings.decide_within_days is not None and market.definition.weighting != "full_cap":
        decide_by = market.notice_calendar.shift(since, settings.decide_within_days)
    elif settings.decide_after_months is not None:
        decide_by = add_months(since, settings.decide_after_months)
    note = f"suspended since {since}, and held at its last price"
    return [
        remark.on(market.day, action, topic=_TOPIC, note=note),
        while_suspended.on(market.day, action, topic=_TOPIC, note=note, decide_by=decide_by),
    ]


@treatment(Stage.RESTATEMENT, members_only=False)
def while_suspended(step: Step, situation: Situation) -> Adjustment | None:
    action, market = step.action, situation.market
    if has_traded(step, market):
        return Adjustment(market.rulebook, _TOPIC, "trading has resumed")
    days = write_off(action, market)
    if days is None or market.day < days[0]:
        return None
    day = days[1]
    then = [
        removal_price.on(day, action, topic=_TOPIC),
        leave.on(day, action, topic=_TOPIC, note="it leaves"),
    ]
    return Adjustment(market.rulebook, _TOPIC, f"still suspended: it leaves on {day}", then=then)


def plan_freeze(action: Action, situation: Situation) -> list[Step]:
    day, note = situation.market.day, "frozen: a basket leaves its shares as they are"
    return [
        remark.on(day, action, topic="freeze", note=note),
        while_frozen.on(day, action, topic="freeze", note=note),
    ]


@treatment(Stage.RESTATEMENT, members_only=False)
def while_frozen(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    if market.day < (step.action.end_date or date.max):
        return None
    return Adjustment(market.rulebook, "freeze", "the freeze has ended")
