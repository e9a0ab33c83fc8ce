"""Leaving the basket between reviews."""

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ZERO
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Step
from rules.treatments.membership.departures import RULES
from rules.treatments.membership.exchanges import exchange
from rules.treatments.membership.exit_days import topic_of
from rules.treatments.membership.exit_prices import removal_price
from rules.treatments.shares.resizing import income_given_up
from rules.treatments.situation import Market, Situation, remark, treatment


def plan_departure(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    departure = RULES[action.type](action, market)
    if isinstance(departure, str):
        note = f"no adjustment: {departure}"
        return [remark.on(market.day, action, topic=topic_of(action), note=note)]
    day, topic = departure.day, departure.topic
    if day is None:
        waiting = until_next_basket.on(market.day, action, topic=topic)
        return timing.left_to_the_basket(waiting, "the removal")
    how = exchange if departure.is_exchange else leave
    steps = [removal_price.on(day, action, topic=topic), how.on(day, action, topic=topic)]
    is_replaced = departure.is_exchange and action.type != "takeover"
    what = f"{action.other} takes its place" if is_replaced else "it leaves"
    steps = timing.foretold(steps, market, topic, what)
    if action.type == "takeover" and (delisted := action.delisting_date) and delisted > day:
        # A typed basket may bring a tendered stock back, but not beyond its last day.
        steps.append(leave.on(delisted, action, topic=action.type))
    return steps


@treatment(Stage.MEMBERSHIP)
def leave(step: Step, situation: Situation) -> Adjustment:
    changes = [Change(step.security, leaves=True)]
    is_own = step.security == step.action.security
    income = income_given_up(situation, step.action) if is_own else ZERO
    rulebook = situation.market.rulebook
    return Adjustment(rulebook, step.topic, "leaves the index", changes=changes, income=income)


def has_traded(step: Step, market: Market) -> bool:
    """Whether the step's line has traded since its action went ex."""
    last = market.last_traded(step.security)
    return last is not None and last >= (step.action.ex_date or step.day)


@treatment(Stage.MEMBERSHIP)
def leave_once_traded(step: Step, situation: Situation) -> Adjustment | None:
    return leave.treat(step, situation) if has_traded(step, situation.market) else None


@treatment(Stage.CAPITAL)
def until_next_basket(step: Step, situation: Situation) -> Adjustment | None:
    """A basket that knew of the removal, and still has the stock, has the last word."""
    market = situation.market
    basket = market.basket
    if basket and basket.takes_changes_in and step.action.first_known <= basket.basis:
        return Adjustment(market.rulebook, step.topic, "superseded by the new basket")
    return None
