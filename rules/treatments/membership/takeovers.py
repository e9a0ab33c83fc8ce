"""Bids and mergers, conversions, and moves to another line of the same company."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.rulebooks.settings import Takeovers
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.membership.exits import leave, removal_price, repriced
from rules.treatments.shares import capital
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    remark,
    term,
    treatment,
    worth_in,
)


def plan_takeover(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    settings, stake = market.rulebook.takeovers, action.stake or ONE
    holding = situation.holding(action.security)
    free_float = action.free_float
    if free_float is None:
        free_float = min(holding.free_float if holding else ONE, ONE - stake)
    is_unconditional = action.unconditional is not False and stake > (settings.control_above or 0)
    is_low = settings.free_float_below is not None and free_float < settings.free_float_below
    is_merger = _is_merger(action, situation)

    if market.definition.weighting not in settings.remove_in:
        return _stays(action, market, "it stays until it is delisted")
    if not (is_unconditional or (is_low and settings.low_float_overrides_conditions)):
        return _stays(action, market, "the offer is not unconditional")
    if is_low or _passes(stake, settings) or (is_merger and settings.share_bid_from is not None):
        return _removal(action, market, is_merger=is_merger)
    if action.extended and settings.wait_for_extension:
        return _stays(action, market, "the offer period is extended")
    if _has_new_free_float(holding, free_float, market):
        change = structs.replace(action, free_float=free_float, shares=None)
        return capital.after_notice(change, market, "takeover.free_float", settings.notice)
    return _stays(action, market, "the offer has not reached the threshold for removal")


def _stays(action: Action, market: Market, why: str) -> list[Step]:
    return [remark.on(market.day, action, topic=action.type, note=f"no adjustment: {why}")]


def _passes(stake: Decimal, settings: Takeovers) -> bool:
    return (settings.stake_from is not None and stake >= settings.stake_from) or (
        settings.stake_above is not None and stake > settings.stake_above
    )


def _is_merger(action: Action, situation: Situation) -> bool:
    threshold = situation.market.rulebook.takeovers.share_bid_from
    if action.new is None or threshold is None or action.amount is None:
        return action.new is not None
    other, market = term(action.other, "other"), situation.market
    published = min(action.announced or market.day, market.day)
    price = market.close_on(other, published) if action.announced else None
    # A bid for a stock outside the index must not stop it for want of the bidder's price.
    if price is None and not (situation.holding(action.security) or situation.last_price(other)):
        return False
    return part_in_shares(action, price or situation.price(other), market) >= threshold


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


def _has_new_free_float(holding: Holding | None, free_float: Decimal, market: Market) -> bool:
    least = market.rulebook.takeovers.free_float_change_from
    if holding is None or least is None or market.definition.weighting != "free_float":
        return False
    return abs(holding.free_float - capital.assessed(free_float, market.rulebook.rounding)) >= least


def _removal(action: Action, market: Market, *, is_merger: bool) -> list[Step]:
    day, topic = _removal_day(action, market)
    steps = [(exchange if is_merger else leave).on(day, action, topic=topic)]
    if action.price is not None:
        steps.insert(0, removal_price.on(day, action, topic=topic))
    elif action.suspended and market.rulebook.takeovers.deal_terms_when_suspended:
        steps.insert(0, deal_terms.on(day, action, topic=topic))
    return timing.foretold(steps, market, topic, "it leaves")


def _removal_day(action: Action, market: Market) -> tuple[date, str]:
    settings = market.rulebook.takeovers
    if action.ex_date:
        return action.ex_date, action.type
    earliest = timing.after_notice(market, timing.announced(action), settings.notice)
    day = max(earliest, action.delisting_date or earliest)
    review = timing.next_review(market, max(earliest, market.calendar.shift(day, -2)))
    if settings.advance_to_review and review and review.effective < day:
        return review.effective, "takeover.review"
    return day, action.type


def plan_conversion(action: Action, situation: Situation) -> list[Step]:
    """Also a change of line: in both, one line takes the place of another."""
    market = situation.market
    settings, stake = market.rulebook.takeovers, action.stake or ONE
    if stake < settings.tendered_line_from or stake <= (settings.control_above or 0):
        return _stays(action, market, "too few shares have been tendered")
    day = action.ex_date or timing.after_notice(market, timing.announced(action), settings.notice)
    steps = [exchange.on(day, action, topic=action.type)]
    if action.type == "conversion" and settings.conversion_keeps_divisor:
        steps.insert(0, deal_terms.on(day, action, topic=action.type))
    return timing.foretold(steps, market, action.type, f"{action.other} takes its place")


@treatment(Stage.RESTATEMENT)
def deal_terms(step: Step, situation: Situation) -> Adjustment:
    action = step.action
    other = term(action.other, "other") if action.new else None
    if action.type == "conversion" and other and situation.last_price(other) is None:
        return Adjustment(situation.market.rulebook, step.topic, f"{other} has no price yet")
    bidder_price = situation.price(other) if other else ZERO
    shares, cash = _consideration(action, bidder_price, situation.market)
    return structs.replace(
        repriced(step, situation, shares + cash, "the close is restated at the deal's terms"),
        formula="price = {cash} + {value_in_shares}",
        inputs={"cash": cash, "value_in_shares": shares, "price": shares + cash},
    )


@treatment(Stage.MEMBERSHIP)
def exchange(step: Step, situation: Situation) -> Adjustment:
    """The line leaves, and the index may take up the shares that it is exchanged for."""
    action, market = step.action, situation.market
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
    price = situation.last_price(other) or _implied_price(action, other, situation)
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


def _implied_price(action: Action, other: str, situation: Situation) -> Decimal:
    _, cash = _consideration(action, ZERO, situation.market)
    price = (situation.price(action.security) - cash) / action.ratio
    return worth_in(price, action.security, other, situation.market)
