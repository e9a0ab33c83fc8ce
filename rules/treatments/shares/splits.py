"""Splits, consolidations and dividends in the company's own shares."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.cash.dividends import paid
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.shares.resizing import is_combined, per_share_now, resized
from rules.treatments.situation import Situation, converted, term, treatment


@treatment(Stage.SPLITS)
def split(step: Step, situation: Situation) -> Adjustment:
    action = step.action
    words = "a split" if action.ratio > ONE else "a consolidation"
    return _multiplied(action, situation, action.type, words, action.ratio, action.ratio)


@treatment(Stage.ENTITLEMENTS)
def bonus(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    received = ratio = per_share_now(action.ratio, action, situation)
    is_taxed = market.rulebook.stock_dividends.taxed_when_marked and is_marked_taxable(action)
    if is_taxed and situation.variant == "net":
        received *= ONE - withholding_rate(action, market)
    topic = "stock_dividend.combined" if is_combined(action, situation) else action.type
    words = "a dividend in new shares"
    return _multiplied(action, situation, topic, words, ONE + ratio, ONE + received)


def is_as_good_as_cash(action: Action, situation: Situation) -> bool:
    settings = situation.market.rulebook.stock_dividends
    return (
        action.paid_from == "redeemable"
        or (action.paid_from == "treasury" and settings.treasury_as_cash)
        or (bool(action.regular) and settings.regular_as_cash)
    )


@treatment(Stage.CASH)
def shares_as_cash(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    settings = market.rulebook.stock_dividends
    if action.price or (action.paid_from == "redeemable" and settings.redeemable_needs_price):
        price = converted(term(action.price, "price"), action, action.security, market)
    else:
        price = situation.cum(action.security) / (ONE + action.ratio)
    amount, only_if_marked = price * action.ratio, settings.taxed_when_marked
    return paid(
        action,
        situation,
        amount,
        f"stock_dividend.{action.paid_from}",
        is_regular=bool(action.regular),
        is_taxed=is_marked_taxable(action) if only_if_marked else action.taxable is not False,
    )


def _multiplied(
    action: Action,
    situation: Situation,
    topic: str,
    words: str,
    factor: Decimal,
    price_factor: Decimal,
) -> Adjustment:
    """A stock that has no price yet still has its shares multiplied."""
    cum = situation.last_price(action.security)
    price = None if cum is None else cum / price_factor
    figures = {"cum": cum, "price": price, "ratio": price_factor, "share_factor": factor}
    return Adjustment(
        situation.market.rulebook,
        topic,
        words,
        "price = {cum} ÷ {ratio}; share_factor = {share_factor}",
        {name: figure for name, figure in figures.items() if figure is not None},
        changes=[resized(situation, action.security, price, factor)],
        share_factor=factor,
    )
