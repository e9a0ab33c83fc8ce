"""One line given up for another and perhaps some cash: its value, and what the index gets."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.membership.exits import repriced
from rules.treatments.rescaling import announced_terms
from rules.treatments.situation import Market, Situation, converted, term, treatment, worth_in


def part_in_shares(action: Action, bidder_price: Decimal, market: Market) -> Decimal:
    shares, cash = _consideration(action, bidder_price, market)
    return shares / (shares + cash)


def _consideration(
    action: Action, bidder_price: Decimal, market: Market
) -> tuple[Decimal, Decimal]:
    """What one target share gets in shares and in cash, in the target's quote currency."""
    shares = bidder_price * action.ratio if action.new else ZERO
    if action.other and shares:
        shares = worth_in(shares, action.other, action.security, market)
    return shares, converted(action.amount or ZERO, action, action.security, market)


@treatment(Stage.RESTATEMENT)
def deal_terms(step: Step, situation: Situation) -> Adjustment:
    action = announced_terms(step.action, situation.market)
    other = term(action.other, "other") if action.new else None
    if action.type == "conversion" and other and situation.last_price(other) is None:
        return Adjustment(situation.market.rulebook, step.topic, f"{other} has no price yet")
    bidder_price = situation.price(other) if other else ZERO
    words = "the close is restated at the deal's terms"
    return _at_terms(step, action, situation, bidder_price, words)


@treatment(Stage.CLOSE)
def deal_terms_at_the_close(step: Step, situation: Situation) -> Adjustment | None:
    """On each day that the target has no close, until it leaves."""
    market = situation.market
    if market.close_on(step.security, market.day) is not None:
        return None
    action = announced_terms(step.action, market, through=market.day)
    other = term(action.other, "other") if action.new else None
    bidder_price = (market.close_on(other, market.day) or situation.price(other)) if other else ZERO
    words = "it no longer trades, and is valued at the deal's terms"
    tomorrow = structs.replace(step, day=market.calendar.shift(market.day, 1))
    return structs.replace(_at_terms(step, action, situation, bidder_price, words), then=[tomorrow])


def _at_terms(
    step: Step, terms: Action, situation: Situation, bidder_price: Decimal, words: str
) -> Adjustment:
    shares, cash = _consideration(terms, bidder_price, situation.market)
    return structs.replace(
        repriced(step, situation, shares + cash, words),
        formula="price = {cash} + {value_in_shares}",
        inputs={"cash": cash, "value_in_shares": shares, "price": shares + cash},
    )


@treatment(Stage.MEMBERSHIP)
def exchange(step: Step, situation: Situation) -> Adjustment:
    """The line leaves, and the index may take up the shares that it is exchanged for."""
    action, market = announced_terms(step.action, situation.market), situation.market
    other, target = term(action.other, "other"), term(situation.holding(step.security), "security")
    held = situation.holding(other)
    if held:
        holding = _increased(held, target, action, market)
    else:
        holding = _successor(target, action, market)
    gone = Change(step.security, leaves=True)
    if holding is None:
        return Adjustment(market.rulebook, step.topic, "leaves the index", changes=[gone])
    if action.shares and market.definition.follows_capital:
        holding = holding.with_shares(action.shares)
    price = situation.last_price(other)
    if not price or (action.type == "line_change" and not held and _is_stale(action, market)):
        price = _implied_price(action, other, situation)
    return Adjustment(
        market.rulebook,
        step.topic,
        f"leaves the index, and is exchanged for {other}",
        "received = {shares} × {ratio}",
        {"shares": target.shares, "ratio": action.ratio, "received": target.shares * action.ratio},
        changes=[gone, Change(other, price, holding)],
    )


def _increased(held: Holding, target: Holding, action: Action, market: Market) -> Holding | None:
    mode = (
        market.rulebook.takeovers.member_acquirer if action.type == "takeover" else "index_shares"
    )
    if market.definition.weighting == "price" or (mode == "unchanged" and action.shares is None):
        return None
    if mode == "unchanged":
        return held
    return with_more(held, target, action.ratio, by_index_shares=mode == "index_shares")


def with_more(held: Holding, source: Holding, ratio: Decimal, *, by_index_shares: bool) -> Holding:
    """A holding that gains `ratio` shares for each of `source`'s. By index shares, the gain is
    corrected for the two lines' different free floats and cap factors."""
    if not by_index_shares:
        return held.with_shares(held.shares + source.shares * ratio)
    return held.with_shares(held.shares * (ONE + source.units * ratio / held.units))


def replaces_its_target(action: Action, market: Market) -> bool:
    """Whether a line from outside the index joins in place of the one that leaves."""
    is_followed = action.type != "takeover" or market.rulebook.takeovers.outside_acquirer_replaces
    return is_followed and action.eligible is not False


def _successor(target: Holding, action: Action, market: Market) -> Holding | None:
    if not replaces_its_target(action, market):
        return None
    is_price_weighted = market.definition.weighting == "price"
    return target if is_price_weighted else target.with_shares(target.shares * action.ratio)


def _is_stale(action: Action, market: Market) -> bool:
    """Whether the new line last traded before the old one did."""
    new, old = map(market.last_traded, (term(action.other, "other"), action.security))
    return (new or date.min) < (old or date.min)


def _implied_price(action: Action, other: str, situation: Situation) -> Decimal:
    _, cash = _consideration(action, ZERO, situation.market)
    price = (situation.price(action.security) - cash) / action.ratio
    return worth_in(price, action.security, other, situation.market)
