"""Changes in the number of shares and the free float, and adjustments by hand."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, rounded, rounded_to_step
from rules.rulebooks.settings import CapitalChanges, Rounding
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.shares.resizing import added_income, unpriced_children
from rules.treatments.situation import Market, Situation, converted, term, treatment

_TOPIC = "capital"


def plan_capital_change(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    if action.ex_date or not market.definition.follows_capital:
        return [capital_change.on(market.day, action, topic=_TOPIC)]
    if action.announced == market.day > market.definition.base_date:
        return [time_capital_change.on(market.day, action)]
    return _timed(action, situation)


@treatment(Stage.CAPITAL, members_only=False)
def time_capital_change(step: Step, situation: Situation) -> Adjustment:
    """Today's news is of today's shares, so it is weighed after today's basket and splits."""
    return Adjustment(situation.market.rulebook, _TOPIC, "", then=_timed(step.action, situation))


def _timed(action: Action, situation: Situation) -> list[Step]:
    market, announced = situation.market, timing.announced(action)
    settings = market.rulebook.capital_changes
    if market.definition.weighting in settings.daily_in:
        return after_notice(action, market, _TOPIC, notice=0)
    if settings.timing == "notice" or (
        settings.timing == "by_size" and _is_extraordinary(action, situation, settings)
    ):
        return after_notice(action, market, _TOPIC, settings.notice)
    review = None if settings.timing == "basket" else timing.review_that_takes(market, announced)
    if review is None:
        return timing.left_to_the_basket(action, market, _TOPIC, "the change")
    return _planned(action, market, _TOPIC, review.effective, awaits_review=True)


def after_notice(action: Action, market: Market, topic: str, notice: int) -> list[Step]:
    """A change between reviews, which joins the review if it would fall in its week."""
    day = action.ex_date or timing.after_notice(market, timing.announced(action), notice)
    by_size = market.rulebook.capital_changes.timing == "by_size"
    review = timing.next_review(market, day) if by_size and not action.ex_date else None
    if review and review.is_in_its_week(day):
        return _planned(action, market, "capital.review_week", review.effective, awaits_review=True)
    return _planned(action, market, topic, day, awaits_review=False)


def on_listing(rights: Action, situation: Situation, topic: str) -> list[Step]:
    """The increase in shares on the day after those of a rights issue are listed."""
    market, holding = situation.market, situation.holding(rights.security)
    if holding is None or rights.listing_date is None or not market.definition.follows_capital:
        return []
    increase = structs.replace(rights, shares=holding.shares * (ONE + rights.ratio))
    day = market.calendar.shift(rights.listing_date, 1)
    return [capital_change.on(day, increase, topic=topic, note="the new shares join")]


def _planned(
    action: Action, market: Market, topic: str, day: date, *, awaits_review: bool
) -> list[Step]:
    step = capital_change.on(day, action, topic=topic, awaits_review=awaits_review)
    return timing.foretold([step], market, topic, "the change applies")


def _is_extraordinary(action: Action, situation: Situation, limits: CapitalChanges) -> bool:
    old = situation.holding(action.security)
    if old is None:
        return False
    new = _changed(old, action, ONE, situation.market)
    return (
        abs(new.shares / old.shares - ONE) > limits.shares_above
        or abs(new.free_float - old.free_float) > limits.free_float_above
        or abs(new.units / old.units - ONE) > limits.shares_above
    )


def assessed(free_float: Decimal, rounding: Rounding) -> Decimal:
    """A new free float as the rulebook rounds it, but never down to nothing."""
    figure = rounded(rounded_to_step(free_float, rounding.free_float_step), rounding.free_float)
    return figure or rounding.free_float_step or free_float


def _changed(holding: Holding, action: Action, scale: Decimal, market: Market) -> Holding:
    shares = holding.shares if action.shares is None else action.shares * scale
    if action.free_float is None or market.definition.weighting != "free_float":
        return holding.with_shares(shares)
    return Holding(
        shares, assessed(action.free_float, market.rulebook.rounding), holding.cap_factor
    )


@treatment(Stage.CAPITAL)
def capital_change(step: Step, situation: Situation) -> Adjustment:
    market, old = situation.market, term(situation.holding(step.security), "security")
    new = _changed(old, step.action, step.scale, market)
    if not market.definition.follows_capital:
        words = "no adjustment: the index's shares do not follow the company's"
    elif step.awaits_review and timing.is_superseded(step.action, market):
        words = "superseded by the review's basket"
    elif new == old:
        words = "no adjustment: nothing that the index counts has changed"
    else:
        growth = new.units / old.units
        is_scaled = step.action.shares is not None and step.scale != ONE
        return Adjustment(
            market.rulebook,
            step.topic,
            "new shares or free float",
            "shares = {announced} × {actions_since}" if is_scaled else "",
            {
                "announced": new.shares / step.scale,
                "actions_since": step.scale,
                "shares": new.shares,
            },
            changes=[
                Change(step.security, holding=new),
                *unpriced_children(situation, step.security, growth),
            ],
            income=added_income(situation, step.security, growth),
        )
    return Adjustment(market.rulebook, step.topic, words)


def overtaken(waiting: Step, step: Step, adjustment: Adjustment) -> Step:
    """A waiting step, in the light of an adjustment to the same security: scaled by a change in
    the company's shares, and without the figures that later news has replaced."""
    is_newer = step.treatment == waiting.treatment == capital_change.name and (
        (step.action.day or date.max) >= (waiting.action.day or date.max)
    )
    replaced = {
        name: None
        for name in ("shares", "free_float")
        if is_newer and getattr(step.action, name) is not None
    }
    action = structs.replace(waiting.action, **replaced)
    return structs.replace(waiting, action=action, scale=waiting.scale * adjustment.share_factor)


@treatment(Stage.DISCRETION)
def manual(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    price = action.price and converted(action.price, action, step.security, market)
    old, new = situation.holding(step.security), None
    if old and action.shares and market.definition.weighting != "price":
        new = old.with_shares(action.shares)
    words = f"by discretion: {action.reason}"
    return Adjustment(market.rulebook, "manual", words, changes=[Change(step.security, price, new)])
