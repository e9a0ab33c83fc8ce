"""Joining the basket between reviews."""

from datetime import date

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.numbers import ONE
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.membership.departures import departures
from rules.treatments.membership.exit_prices import has_stopped_trading
from rules.treatments.shares.capital import count_joiner
from rules.treatments.shares.intake import assessed
from rules.treatments.situation import Market, Situation, converted, term, terms_now, treatment

_TOPIC = "addition"


def plan_addition(action: Action, situation: Situation) -> list[Step]:
    market, day = situation.market, action.ex_date
    if day is None:
        settings = market.rulebook.capital_changes
        notice = 0 if market.definition.weighting in settings.daily_in else settings.notice
        day = timing.after_notice(market, timing.announced(action), notice)
        if action.regular and (review := timing.next_review(market, day)):
            day = review.effective
    steps = [entry_price.on(day, action)] if action.price is not None else []
    return [*steps, join.on(day, action, note="it joins")]


@treatment(Stage.RESTATEMENT, members_only=False)
def entry_price(step: Step, situation: Situation) -> Adjustment:
    """Set ahead of the basket, which may be the one that brings the stock back (Cboe 6.15)."""
    action, market = step.action, situation.market
    if situation.holding(step.security):
        return Adjustment(market.rulebook, _TOPIC, "already a member, so it keeps its price")
    price = converted(
        term(terms_now(action, situation).price, "price"), action, step.security, market
    )
    changes = [Change(step.security, price)]
    return Adjustment(market.rulebook, _TOPIC, "priced for its entry", changes=changes)


@treatment(Stage.MEMBERSHIP, members_only=False)
def join(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    if situation.holding(step.security):
        return Adjustment(market.rulebook, _TOPIC, "no adjustment: already a member")
    if ended := _ended_meanwhile(action, market):
        return Adjustment(market.rulebook, _TOPIC, f"it does not join, because of {ended.id}")
    weighting, free_float = market.definition.weighting, ONE
    if action.free_float and weighting == "free_float":
        free_float = assessed(action.free_float, market.rulebook.rounding)
    splits = market.account(step.security).splits(
        action.shares_date or action.terms_day, market.previous_day
    ) * situation.today.split_into(step.security)
    shares = ONE if weighting == "price" else term(action.shares, "shares") * splits
    change = Change(step.security, situation.price(step.security), Holding(shares, free_float))
    recount = count_joiner.on(market.day, action, topic=_TOPIC)
    then = [recount] if market.definition.follows_capital else []
    return Adjustment(market.rulebook, _TOPIC, "joins the index", changes=[change], then=then)


def _ended_meanwhile(addition: Action, market: Market) -> Action | None:
    """What has taken a stock out, or off the market, between the decision to add it and today."""
    since = min(addition.shares_date or date.max, addition.first_known, market.previous_day + DAY)
    for departure in departures(addition.security, market, market.day):
        is_due = since <= (departure.day or date.max) <= market.day
        if is_due and departure.action.type not in ("removal", "suspension", "spin_off"):
            return departure.action
    stopped = has_stopped_trading(addition.security, market, market.day)
    return stopped.action if stopped else None
