"""Whether and when a bid, a conversion or a move to another line takes a member out."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.terms import Action
from rules.currencies import major
from rules.numbers import ONE, ZERO
from rules.problems import Refusal
from rules.rulebooks.settings import Takeovers
from rules.treatments import timing
from rules.treatments.membership.exit_days import exit_day
from rules.treatments.situation import Market, term
from rules.treatments.timing import Departure


def departure_by_bid(bid: Action, market: Market) -> Departure | str:
    """The target's departure, or why it stays."""
    settings = market.rulebook.takeovers
    if not has_succeeded(bid, market):
        ended = bid.unconditional is not False and _at_delisting(bid, market, is_exchange=False)
        return ended or "the offer is not unconditional"
    if market.definition.weighting not in settings.remove_in:
        return _at_delisting(bid, market, is_exchange=False) or "it stays until it is delisted"
    is_merger = _is_merger(bid, market)
    follows = is_followed(bid, market)
    if follows or _is_low(bid, market) or _passes(bid.stake or ONE, settings):
        waits = _awaits_completion(bid, market) and (follows or (bid.stake or ONE) == ONE)
        day, topic = _removal_day(bid, market, bid.delisting_date if waits else None)
        # The rule for a delisting may take it out sooner (Euronext actions 4.5).
        delisted = (
            None if follows or bid.ex_date else _at_delisting(bid, market, is_exchange=is_merger)
        )
        is_sooner = delisted and delisted.day and delisted.day < day
        return delisted if delisted and is_sooner else Departure(bid, day, topic, is_merger)
    why = "the offer has not reached the threshold for removal"
    if bid.extended and settings.wait_for_extension:
        why = "the offer period is extended"
    return _at_delisting(bid, market, is_exchange=is_merger) or why


def departure_by_conversion(action: Action, market: Market) -> Departure | str:
    """Also by a change of line: in both, one line takes the place of another."""
    settings, stake = market.rulebook.takeovers, action.stake or ONE
    if stake < settings.tendered_line_from or stake <= (settings.control_above or 0):
        return "too few shares have been tendered"
    if stake < ONE and market.definition.weighting not in settings.remove_in:
        return "it stays on its own line until it is delisted"
    day = settlement_day(action, market)
    return Departure(action, day, action.type, not _is_abroad(action, market))


def settlement_day(action: Action, market: Market) -> date:
    """When an index counts the shares that a bid or a conversion gives."""
    if action.type == "takeover":
        completed = action.delisting_date if _awaits_completion(action, market) else None
        return _removal_day(action, market, completed)[0]
    notice = market.rulebook.takeovers.notice
    return action.ex_date or timing.after_notice(market, timing.announced(action), notice)


def is_followed(bid: Action, market: Market) -> bool:
    """Whether an index goes with the holders who accept a bid in shares, whatever their number
    (Euronext actions 4.2)."""
    with suppress(Refusal):
        return market.rulebook.takeovers.share_bid_from is not None and _is_merger(bid, market)
    return False


def has_succeeded(bid: Action, market: Market) -> bool:
    settings, stake = market.rulebook.takeovers, bid.stake or ONE
    if bid.unconditional is not False and stake > (settings.control_above or ZERO):
        return True
    # A conditional bid for every share says nothing of the free float that is left today.
    is_reported = bid.free_float is not None or stake < ONE
    return is_reported and settings.low_float_overrides_conditions and _is_low(bid, market)


def _is_low(bid: Action, market: Market) -> bool:
    limit, left = market.rulebook.takeovers.free_float_below, bid.free_float
    if limit is not None and left is None:
        before = market.account(bid.security).free_float_before(bid, bid.first_known)
        left = min(ONE if before is None else before, ONE - (bid.stake or ONE))
    return limit is not None and left is not None and left < limit


def _passes(stake: Decimal, settings: Takeovers) -> bool:
    return (settings.stake_from is not None and stake >= settings.stake_from) or (
        settings.stake_above is not None and stake > settings.stake_above
    )


def _awaits_completion(bid: Action, market: Market) -> bool:
    """A tender's result acts at once, and a deal for the whole company on completion. So does a
    merger that the index follows into the bidder (Euronext actions 4.2)."""
    if bid.new and market.rulebook.takeovers.share_bid_from is not None:
        return bid.eligible is not False
    return (bid.stake or ONE) == ONE


def _is_merger(bid: Action, market: Market) -> bool:
    threshold = market.rulebook.takeovers.share_bid_from
    if bid.new is None or threshold is None or bid.amount is None:
        return bid.new is not None
    other, day = term(bid.other, "other"), min(bid.announced or bid.terms_day, market.day)
    target, price = market.account(bid.security), market.account(other).price(day)
    if price is None:
        raise Refusal.because(
            f"{other} has no close to be valued at", "Import one in a prices table."
        )
    terms = target.restated(bid, day)
    paid_in = bid.currency or market.currency(bid.security)
    shares = price * terms.ratio * target.records.rate(market.currency(other), paid_in, day)
    return shares / (shares + (terms.amount or ZERO)) >= threshold


def _is_abroad(action: Action, market: Market) -> bool:
    """A new listing in another currency is a delisting, unless a person says otherwise."""
    if action.type != "line_change" or market.rulebook.takeovers.follows_another_currency:
        return False
    lines = action.security, term(action.other, "other")
    is_chosen = action.eligible or action.indices
    return len({major(market.currency(line))[0] for line in lines}) > 1 and not is_chosen


def _at_delisting(bid: Action, market: Market, *, is_exchange: bool) -> Departure | None:
    """A target that the offer itself does not remove still leaves when it is delisted."""
    if bid.delisting_date is None:
        return None
    notice = structs.replace(bid, type="delisting", ex_date=None, announced=bid.first_known)
    day, topic = _at_the_review(notice, market, exit_day(notice, market) or bid.delisting_date)
    return Departure(bid, day, topic, is_exchange)


def _removal_day(bid: Action, market: Market, completed: date | None) -> tuple[date, str]:
    if bid.ex_date:
        return bid.ex_date, "takeover"
    return _at_the_review(bid, market, max(_earliest(bid, market), completed or date.min))


def _at_the_review(bid: Action, market: Market, day: date) -> tuple[date, str]:
    """STOXX 8.3.2.1 brings a deletion just after a review forward, if there is time for notice."""
    if market.rulebook.takeovers.advance_to_review:
        since = max(_earliest(bid, market), market.calendar.shift(day, -2))
        if (review := timing.next_review(market, since)) and review.effective < day:
            return review.effective, "takeover.review"
    return day, "takeover"


def _earliest(bid: Action, market: Market) -> date:
    return timing.after_notice(market, timing.announced(bid), market.rulebook.takeovers.notice)
