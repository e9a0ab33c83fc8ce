"""Whether and when a bid, a conversion or a move to another line takes a member out."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.rulebooks.settings import Takeovers
from rules.treatments import timing
from rules.treatments.adjustment import Holding, Step
from rules.treatments.membership.exchanges import (
    deal_terms,
    deal_terms_at_the_close,
    exchange,
    part_in_shares,
)
from rules.treatments.membership.exits import leave, removal_price
from rules.treatments.shares import capital
from rules.treatments.situation import Market, Situation, Treatment, remark, term


def plan_takeover(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    settings, stake = market.rulebook.takeovers, action.stake or ONE
    holding = situation.holding(action.security)
    free_float = action.free_float
    if free_float is None:
        free_float = min(holding.free_float if holding else ONE, ONE - stake)
    is_low = settings.free_float_below is not None and free_float < settings.free_float_below

    if not _has_succeeded(action, settings, is_low=is_low):
        return _stays(action, market, "the offer is not unconditional")
    if market.definition.weighting not in settings.remove_in:
        return _until_delisted(action, market, [], "it stays until it is delisted")
    is_merger = _is_merger(action, situation)
    if is_merger and settings.share_bid_from is not None:
        return _removal(action, market, exchange, action.delisting_date)
    if is_low or _passes(stake, settings):
        # A tender's result removes the target at once; a deal for all of it, on completion.
        completed = action.delisting_date if stake == ONE else None
        return _removal(action, market, exchange if is_merger else leave, completed)
    if action.extended and settings.wait_for_extension:
        return _stays(action, market, "the offer period is extended")
    cut = []
    if _has_new_free_float(holding, free_float, market):
        change = structs.replace(action, free_float=free_float, shares=None)
        cut = capital.after_notice(change, market, "takeover.free_float", settings.notice)
    why = "the offer has not reached the threshold for removal"
    return _until_delisted(action, market, cut, why, exchange if is_merger else leave)


def _has_succeeded(action: Action, settings: Takeovers, *, is_low: bool) -> bool:
    stake = action.stake or ONE
    if action.unconditional is not False and stake > (settings.control_above or ZERO):
        return True
    # A conditional bid for every share says nothing of the free float that is left today.
    is_reported = action.free_float is not None or stake < ONE
    return is_low and is_reported and settings.low_float_overrides_conditions


def _until_delisted(
    action: Action, market: Market, meanwhile: list[Step], why: str, how: Treatment = leave
) -> list[Step]:
    """A target that the offer itself does not remove still leaves when it is delisted."""
    if action.delisting_date is None:
        return meanwhile or _stays(action, market, why)
    announcement = structs.replace(action, ex_date=None, announced=action.announced or action.day)
    return [*meanwhile, *_removal(announcement, market, how, action.delisting_date)]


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


def _has_new_free_float(holding: Holding | None, free_float: Decimal, market: Market) -> bool:
    least = market.rulebook.takeovers.free_float_change_from
    if holding is None or least is None or market.definition.weighting != "free_float":
        return False
    return abs(holding.free_float - capital.assessed(free_float, market.rulebook.rounding)) >= least


def _removal(action: Action, market: Market, how: Treatment, completed: date | None) -> list[Step]:
    day, topic = _removal_day(action, market, completed)
    steps, terms = [how.on(day, action, topic=topic)], market.rulebook.takeovers.deal_terms
    if action.price is not None:
        steps.insert(0, removal_price.on(day, action, topic=topic))
    elif action.suspended and terms != "never":
        steps.insert(0, deal_terms.on(day, action, topic=topic))
        if terms == "until_removal":
            steps.insert(0, deal_terms_at_the_close.on(market.day, action, topic=topic))
    return timing.foretold(steps, market, topic, "it leaves")


def _removal_day(action: Action, market: Market, completed: date | None) -> tuple[date, str]:
    settings = market.rulebook.takeovers
    if action.ex_date:
        return action.ex_date, action.type
    earliest = timing.after_notice(market, timing.announced(action), settings.notice)
    day = max(earliest, completed or earliest)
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
