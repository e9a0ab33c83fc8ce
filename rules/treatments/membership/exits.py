"""Leaving the basket between reviews: when, and at what price."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import brief
from rules.rulebooks.settings import Exit
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Step
from rules.treatments.rescaling import announced_terms
from rules.treatments.situation import Market, Situation, converted, remark, treatment


def plan_exit(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    settings = _settings(action, market)
    topic = f"removal.{action.cause}" if action.cause else action.type
    limit, free_float = settings.free_float_below, action.free_float
    if limit and free_float is not None and free_float >= limit and not action.delisting_date:
        note = f"no adjustment: the free float stays at {brief(limit)} or more"
        return [remark.on(market.day, action, topic=topic, note=note)]
    day = action.ex_date or _effective_day(action, settings, market)
    if day is None:
        return timing.left_to_the_basket(action, market, topic, "the removal")
    if action.suspended and action.price is None:
        action = at_price(action, settings.suspended_price)
    steps = timing.foretold(exit_steps(day, action, topic), market, topic, "it leaves")
    if settings.price_from_announcement and action.suspended and day > market.day:
        steps.append(price_until_removal.on(market.day, action, topic=topic))
    return steps


def at_price(action: Action, price: Decimal | None) -> Action:
    """The action with a removal price that the rulebook sets, in the quote currency."""
    return structs.replace(action, price=price, currency=None)


def exit_steps(day: date, action: Action, topic: str, security: str = "") -> list[Step]:
    steps = [leave.on(day, action, security, topic=topic)]
    if action.price is not None:
        steps.insert(0, removal_price.on(day, action, security, topic=topic))
    return steps


def _settings(action: Action, market: Market) -> Exit:
    exits = market.rulebook.exits
    if action.type == "delisting" and market.definition.weighting == "full_cap":
        return exits.full_cap_delisting or exits.delisting
    settings: Exit = getattr(exits, action.cause or action.type)
    return settings


def _effective_day(action: Action, settings: Exit, market: Market) -> date | None:
    """None if it waits for a review, and the rulebook has no timetable for those."""
    announced, delisted = timing.announced(action), action.delisting_date
    earliest = timing.after_notice(market, announced, settings.notice)
    if settings.timing == "review" or action.regular:
        review = timing.next_review(market, earliest)
        return review.effective if review else None
    if delisted is None or settings.timing == "notice":
        return earliest
    if settings.timing == "connect":
        # STOXX 8.6.4: news that the published review can still take in waits for it.
        review = timing.next_review(market, market.calendar.shift(announced, 3))
        if review and review.published <= announced and review.effective <= delisted:
            return review.effective
        return earliest
    if settings.timing == "before_delisting":
        return max(earliest, market.notice_calendar.shift(delisted, -1))
    return max(earliest, delisted)


def repriced(step: Step, situation: Situation, price: Decimal, words: str) -> Adjustment:
    changes = [Change(step.security, price)]
    return Adjustment(situation.market.rulebook, step.topic, words, changes=changes, is_borne=True)


def _given_price(step: Step, situation: Situation) -> Decimal:
    price = announced_terms(step.action, situation.market).price
    if price is None:
        return situation.price(step.security)
    return converted(price, step.action, step.security, situation.market)


@treatment(Stage.RESTATEMENT)
def removal_price(step: Step, situation: Situation) -> Adjustment:
    words = "the close is restated at the removal price"
    return repriced(step, situation, _given_price(step, situation), words)


@treatment(Stage.CLOSE)
def price_until_removal(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    if market.close_on(step.security, market.day) is not None:
        return None
    words = "it no longer trades, and is valued at its removal price"
    return repriced(step, situation, _given_price(step, situation), words)


@treatment(Stage.MEMBERSHIP)
def leave(step: Step, situation: Situation) -> Adjustment:
    changes = [Change(step.security, leaves=True)]
    return Adjustment(situation.market.rulebook, step.topic, "leaves the index", changes=changes)


def has_traded(step: Step, market: Market) -> bool:
    """Whether the step's line has had a close since its action went ex."""
    last = market.last_traded(step.security)
    return last is not None and last >= (step.action.ex_date or step.day)


@treatment(Stage.MEMBERSHIP)
def leave_once_traded(step: Step, situation: Situation) -> Adjustment | None:
    return leave.treat(step, situation) if has_traded(step, situation.market) else None
