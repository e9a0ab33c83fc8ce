"""What a stock is worth when it leaves, and until then if it no longer trades."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES, EXCHANGE_TYPES, Stage
from rules.actions.terms import Action
from rules.companies.basis import is_split
from rules.companies.state import is_delisted, is_suspended, suspension_on
from rules.numbers import ZERO
from rules.treatments.adjustment import Adjustment, Change, Step
from rules.treatments.membership.departures import coming_bid, departures
from rules.treatments.membership.exchanges import consideration
from rules.treatments.membership.exit_days import exit_settings
from rules.treatments.sequence import gone_ex_before
from rules.treatments.situation import Market, Situation, converted, nothing, treatment
from rules.treatments.timing import Departure, replaces_its_target


@treatment(Stage.RESTATEMENT)
def removal_price(step: Step, situation: Situation) -> Adjustment:
    """The index bears any difference from the last close."""
    action, market, day = step.action, situation.market, situation.market.previous_day
    if bid := _valued_by(action, situation):
        price = situation.last_price(bid.other) if bid.other else None
        return _at_terms(step, bid, situation, day, price, "the close is restated at")
    if (price := _price_without_a_bid(action, step.security, market, day)) is None:
        return nothing(market)
    price /= situation.today.split_into(step.security)
    return repriced(step, situation, price, "the close is restated at the removal price")


def has_stopped_trading(security: str, market: Market, day: date) -> Departure | None:
    """The coming departure of a stock that, by a day's close, will not trade again before it."""
    return next(iter(_without_another_trade(security, market, day)), None)


def _without_another_trade(security: str, market: Market, day: date) -> list[Departure]:
    """Soonest first, and then in the order in which their types apply."""
    coming = (
        d for d in departures(security, market, market.day) if (d.day or date.max) > market.day
    )
    stopped = (each for each in coming if _has_stopped(each.action, security, market, day))
    return sorted(stopped, key=lambda d: (d.day or date.max, [*ACTION_TYPES].index(d.action.type)))


def step_without_a_trade(security: str, market: Market) -> Step | None:
    """For a member that has no trade at today's close."""
    for departure in _without_another_trade(security, market, market.day):
        action, bid = departure.action, _bid_behind(departure.action, market)
        if bid and market.rulebook.takeovers.deal_terms == "until_removal":
            return deal_terms_at_the_close.on(market.day, bid, topic=bid.type)
        is_priced = exit_settings(action, market).price_from_announcement
        if is_priced and action.type not in EXCHANGE_TYPES:
            return price_until_removal.on(market.day, action, topic=departure.topic)
    return None


@treatment(Stage.CLOSE)
def deal_terms_at_the_close(step: Step, situation: Situation) -> Adjustment:
    bid, market = step.action, situation.market
    price = bid.other and (
        market.close_on(bid.other, market.day) or situation.last_price(bid.other)
    )
    words = "it no longer trades, and is valued at"
    return _at_terms(step, bid, situation, market.day, price or None, words)


@treatment(Stage.CLOSE)
def price_until_removal(step: Step, situation: Situation) -> Adjustment:
    market = situation.market
    price = _price_without_a_bid(step.action, step.security, market, market.day)
    if price is None or price == situation.price(step.security):
        return nothing(market)
    words = "it no longer trades, and is valued at its removal price"
    return repriced(step, situation, price, words)


def repriced(step: Step, situation: Situation, price: Decimal, words: str) -> Adjustment:
    changes = [Change(step.security, price)]
    return Adjustment(situation.market.rulebook, step.topic, words, changes=changes, is_borne=True)


def _valued_by(action: Action, situation: Situation) -> Action | None:
    """The deal at whose terms a stock leaves, if it does."""
    market, settings = situation.market, situation.market.rulebook.takeovers
    if action.type == "conversion":
        return action if settings.conversion_keeps_divisor and _is_current(action, market) else None
    bid = _bid_behind(action, market)
    if bid is None:
        return None
    if bid.id == action.id and _keeps_the_spread(bid, situation) and _is_current(bid, market):
        return bid
    has_stopped = _has_stopped(bid, bid.security, market, market.previous_day) or _has_stopped(
        action, bid.security, market, market.previous_day
    )
    return bid if has_stopped and settings.deal_terms != "never" else None


def _is_current(deal: Action, market: Market) -> bool:
    """The last closes cannot value terms that allow for a payment made since."""
    return all(is_split(each) and not each.amount for each in gone_ex_before(deal, market))


def _bid_behind(action: Action, market: Market) -> Action | None:
    """A target that is delisted or removed ahead of its bid is still worth what the bid gives."""
    if action.price is not None and action.type != "suspension":
        return None
    if action.type in ("delisting", "suspension", "removal"):
        coming = coming_bid(action.security, market, market.day)
        return coming.action if coming and coming.action.price is None else None
    return action if action.type == "takeover" else None


def _keeps_the_spread(bid: Action, situation: Situation) -> bool:
    """A line that has never had a price is worth the terms, and so is the target of a mixed bid
    whose cash alone moves the divisor."""
    market = situation.market
    if situation.price(bid.security) == ZERO:
        return True
    if not (bid.amount and bid.other and market.rulebook.takeovers.divisor_for_cash_only):
        return False
    departure = coming_bid(bid.security, market, market.previous_day)
    is_followed = situation.holding(bid.other) or replaces_its_target(bid, market.rulebook)
    return bool(departure and departure.is_exchange and is_followed)


def _has_stopped(action: Action, security: str, market: Market, day: date) -> bool:
    account, last_trade = market.account(security), market.last_traded(security)
    # After an ordinary delisting, the last close is still what the stock is worth.
    is_forced = action.type in ("takeover", "bankruptcy") or action.cause == "nationalisation"
    return is_suspended(account, day, last_trade, action) or (
        is_forced and is_delisted(account, day, last_trade)
    )


def _price_without_a_bid(
    action: Action, security: str, market: Market, day: date
) -> Decimal | None:
    """None for the last close."""
    account = market.account(security)
    if action.price is None or action.type == "suspension":
        if action.type in EXCHANGE_TYPES or not _has_stopped(action, security, market, day):
            return None
        suspension = suspension_on(account.actions, day, market.last_traded(security))
        if suspension is None or suspension.price is None:
            return exit_settings(action, market).suspended_price
        action = suspension
    return converted(account.restated(action, day).price or ZERO, action, security, market)


def _at_terms(
    step: Step, bid: Action, situation: Situation, day: date, price: Decimal | None, words: str
) -> Adjustment:
    """`price` is the bidder's. A new company has none yet, and will start at the target's."""
    market = situation.market
    if bid.new and bid.other and price is None:
        if not bid.suspended or replaces_its_target(bid, market.rulebook):
            return Adjustment(market.rulebook, step.topic, f"{bid.other} has no price yet")
        price = situation.price(bid.other)
    terms = market.account(bid.security).restated(bid, day)
    shares, cash = consideration(terms, price or ZERO, market)
    return structs.replace(
        repriced(step, situation, shares + cash, f"{words} the deal's terms"),
        formula="price = {cash} + {value_in_shares}",
        inputs={"cash": cash, "value_in_shares": shares, "price": shares + cash},
    )
