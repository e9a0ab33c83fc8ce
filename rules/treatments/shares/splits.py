"""Splits, consolidations and dividends in the company's own shares."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.companies.basis import is_split
from rules.numbers import ONE
from rules.rulebooks.settings import StockDividends
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.cash.dividends import derived, paid
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.shares.resizing import income_in_step, is_combined, per_share_now, resized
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
    settings, ratio = market.rulebook.stock_dividends, action.ratio
    if _goes_by_its_price(action, settings):
        price = converted(term(action.price, "price"), action, action.security, market)
        amount, equation = price * ratio, "amount = {price} × {ratio}"
    else:
        price = situation.cum(action.security)
        amount, equation = (
            price * ratio / (ONE + ratio),
            "amount = {price} × {ratio} ÷ (1 + {ratio})",
        )
    is_taxed = is_marked_taxable(action) or (
        not settings.taxed_when_marked and action.taxable is None
    )
    topic, is_regular = f"stock_dividend.{action.paid_from}", bool(action.regular)
    payment = paid(action, situation, amount, topic, is_regular=is_regular, is_taxed=is_taxed)
    what = (
        f"paid in {action.paid_from} shares"
        if action.paid_from
        else "paid in shares instead of cash"
    )
    return derived(payment, what, equation, price=price, ratio=ratio)


def _goes_by_its_price(action: Action, settings: StockDividends) -> bool:
    """A redeemable share has a fixed price. For treasury shares, a rulebook's own formula outranks
    a price that was typed for another (STOXX 8.1.5.2)."""
    if action.paid_from == "redeemable":
        return bool(action.price) or settings.redeemable_needs_price
    return bool(action.price) and not (action.paid_from and settings.treasury_as_cash)


def _multiplied(
    action: Action,
    situation: Situation,
    topic: str,
    words: str,
    factor: Decimal,
    price_factor: Decimal,
) -> Adjustment:
    """A stock that has no price yet still has its shares multiplied."""
    cum, is_single = (
        situation.last_price(action.security),
        situation.market.definition.weighting == "price",
    )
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
        is_split=is_split(action),
        income=income_in_step(situation, action.security, ONE if is_single else factor, factor),
    )
