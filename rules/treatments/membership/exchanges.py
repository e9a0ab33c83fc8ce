"""One line given up for another and perhaps some cash: its value, and what the index gets."""

from datetime import date
from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.shares.capital import count_new_shares, count_survivor
from rules.treatments.shares.resizing import income_given_up
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    term,
    terms_now,
    treatment,
    worth_in,
)
from rules.treatments.timing import replaces_its_target


def consideration(terms: Action, bidder_price: Decimal, market: Market) -> tuple[Decimal, Decimal]:
    """What one target share gets in shares and in cash, in the target's quote currency."""
    shares = bidder_price * terms.ratio if terms.new else ZERO
    if terms.other and shares:
        shares = worth_in(shares, terms.other, terms.security, market)
    return shares, converted(terms.amount or ZERO, terms, terms.security, market)


@treatment(Stage.MEMBERSHIP)
def exchange(step: Step, situation: Situation) -> Adjustment:
    """The line leaves, and the index may take up the shares that it is exchanged for."""
    action, market = terms_now(step.action, situation), situation.market
    other, target = term(action.other, "other"), term(situation.holding(step.security), "security")
    held, gone = situation.holding(other), Change(step.security, leaves=True)
    is_new = held is None or _has_just_joined(other, action, situation)
    holding = (_successor if is_new else _increased)(held, target, action, market)
    then = _recount(step.action, market, is_new=is_new)
    income = income_given_up(situation, action)
    if holding is None:
        return Adjustment(
            market.rulebook,
            step.topic,
            "leaves the index",
            changes=[gone],
            income=income,
            then=then,
        )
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
        income=income,
        then=then,
    )


def _has_just_joined(line: str, action: Action, situation: Situation) -> bool:
    """Whether it is in the index only in place of another party to the same merger."""
    if situation.today.has_succeeded_another(line):
        return True
    market = situation.market
    account = market.account(line)
    if not market.definition.follows_capital or any(
        report.basket and report.basket.effective <= market.day for report in account.reports
    ):
        return False
    others = (issue for issue in account.issues if issue.action.security != action.security)
    return any(
        action.first_known <= each.day < market.day for each in others if not each.is_founding
    )


def with_more(held: Holding, source: Holding, ratio: Decimal, *, by_index_shares: bool) -> Holding:
    """A holding that gains `ratio` shares for each of `source`'s. By index shares, the gain is
    corrected for the two lines' different free floats and cap factors."""
    if not by_index_shares:
        return held.with_shares(held.shares + source.shares * ratio)
    return held.with_shares(held.shares * (ONE + source.units * ratio / held.units))


def _mode(action: Action, market: Market) -> str:
    is_bid = action.type == "takeover"
    return market.rulebook.takeovers.member_acquirer if is_bid else "index_shares"


def _increased(
    held: Holding | None, target: Holding, action: Action, market: Market
) -> Holding | None:
    mode = _mode(action, market)
    if held is None or market.definition.weighting == "price" or mode == "unchanged":
        return None
    return with_more(held, target, action.ratio, by_index_shares=mode == "index_shares")


def _successor(
    held: Holding | None, target: Holding, action: Action, market: Market
) -> Holding | None:
    """The survivor of several members takes the place of the largest (STOXX 8.3.2)."""
    if not replaces_its_target(action, market.rulebook):
        return None
    if market.definition.weighting == "price":
        return target
    received = target.with_shares(target.shares * action.ratio)
    if held is None:
        return received
    smaller, larger = sorted((held, received), key=lambda each: (each.units, each.shares))
    mode = _mode(action, market)
    if mode == "unchanged":
        return larger
    return with_more(larger, smaller, ONE, by_index_shares=mode == "index_shares")


def _recount(action: Action, market: Market, *, is_new: bool) -> list[Step]:
    """Where the company's own count says more than the terms do, the index takes that today."""
    other, topic = term(action.other, "other"), action.type
    if not market.definition.follows_capital:
        return []
    if is_new and _mode(action, market) != "index_shares":
        return [count_survivor.on(market.day, action, other, topic=topic)]
    issues = (each for each in market.account(other).issues if each.action.id == action.id)
    is_counted_in_part = _mode(action, market) != "unchanged" and any(
        i.earlier_stake for i in issues
    )
    if action.shares or is_counted_in_part:
        return [count_new_shares.on(market.day, action, other, topic=topic)]
    return []


def _is_stale(action: Action, market: Market) -> bool:
    """Whether the new line last traded before the old one did."""
    new, old = map(market.last_traded, (term(action.other, "other"), action.security))
    return (new or date.min) < (old or date.min)


def _implied_price(action: Action, other: str, situation: Situation) -> Decimal:
    _, cash = consideration(action, ZERO, situation.market)
    price = (situation.price(action.security) - cash) / action.ratio
    return worth_in(price, action.security, other, situation.market)
