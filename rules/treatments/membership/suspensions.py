"""Stocks that stop trading, or that sanctions freeze. Both keep their last price meanwhile."""

from datetime import date, timedelta

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.calendars import add_months
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.membership.exits import at_price, has_traded, leave, removal_price
from rules.treatments.situation import Market, Situation, remark, term, treatment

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
    day = _removal_day(action, market)
    if day is None:
        return None
    if action.price is None:
        action = at_price(action, market.rulebook.exits.delisting.suspended_price)
    then = [
        price_if_still_suspended.on(day, action, topic=_TOPIC),
        leave.on(day, action, topic=_TOPIC, note="it leaves"),
    ]
    return Adjustment(market.rulebook, _TOPIC, f"still suspended: it leaves on {day}", then=then)


def _removal_day(action: Action, market: Market) -> date | None:
    """STOXX 8.6.2."""
    settings, since = market.rulebook.suspensions, term(action.ex_date, "ex_date")
    if action.corporate_event:
        return None
    review = timing.next_review(market, market.day) if settings.remove_at_review else None
    is_caught_by_review = (
        review is not None
        and since <= review.friday - timedelta(days=3)
        and (action.end_date or date.max) > review.friday + timedelta(days=5)
    )
    days = [review.effective] if review and is_caught_by_review else []
    if settings.remove_after_days and action.end_date is None:
        last = market.calendar.shift(
            market.calendar.on_or_after(since), settings.remove_after_days - 1
        )
        if market.day > last:
            notice = market.rulebook.exits.delisting.notice
            return min([timing.after_notice(market, last, notice), *days])
    return market.day if market.day in days else None


@treatment(Stage.RESTATEMENT)
def price_if_still_suspended(step: Step, situation: Situation) -> Adjustment | None:
    if has_traded(step, situation.market):
        return Adjustment(situation.market.rulebook, _TOPIC, "it leaves at its traded price")
    return removal_price.treat(step, situation)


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
