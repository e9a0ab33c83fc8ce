"""Ordinary and special dividends, and returns of capital."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.definition import VARIANTS
from rules.numbers import ONE, brief
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Payout, Step
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.situation import Situation, converted, term, treatment
from rules.treatments.timing import postponed_terms

_ORDINARY = "an ordinary dividend, which the return variants reinvest"
_SPECIAL = "a special payment, for which every variant adjusts"


@treatment(Stage.CASH)
def dividend(step: Step, situation: Situation) -> Adjustment:
    action, market = postponed_terms(step), situation.market
    amount = converted(term(action.amount, "amount"), action, action.security, market)
    if action.type == "cash_dividend":
        return paid(action, situation, amount, action.type, is_regular=True)
    settings = market.rulebook.dividends
    is_taxed = action.taxable is not False
    if action.type == "capital_return":
        if market.security(action.security).country in settings.capital_return_regular_in:
            topic, is_taxed = "capital_return.regular_country", is_marked_taxable(action)
            return paid(action, situation, amount, topic, is_regular=True, is_taxed=is_taxed)
        is_taxed = is_marked_taxable(action) or (is_taxed and settings.capital_return_taxed)
    is_regular = bool(action.regular) or _is_too_small_to_be_special(action, amount, situation)
    return paid(action, situation, amount, action.type, is_regular=is_regular, is_taxed=is_taxed)


def paid(
    action: Action,
    situation: Situation,
    amount: Decimal,
    topic: str,
    *,
    is_regular: bool,
    is_taxed: bool = True,
) -> Adjustment:
    """The adjustment for `amount` a share, in cash or as good as cash."""
    market = situation.market
    rulebook, words = market.rulebook, _ORDINARY if is_regular else _SPECIAL
    cum = situation.cum(action.security)
    if amount and amount >= cum:
        raise Refusal.because(
            f"it pays {brief(amount)} a share, and {action.security} closed at {brief(cum)}",
            "Check the amount and its currency (pence or pounds?), and amend the action or the "
            "close.",
        )
    net_in = ("net",) if is_regular else rulebook.dividends.special_net_in
    if rulebook.dividends.receipts_always_net and _is_receipt(action, situation):
        net_in = VARIANTS
    # An index with no variant that counts it net must not need a tax rate.
    if not is_taxed or set(net_in).isdisjoint(market.definition.variants):
        payout = Payout(amount, is_regular)
        return Adjustment(rulebook, topic, words, "paid = {amount}", {"amount": amount}, payout)
    rate = withholding_rate(action, market)
    net = amount * (ONE - rate)
    return Adjustment(
        rulebook,
        topic,
        words,
        "after_tax = {amount} × (1 − {tax_rate})",
        {"amount": amount, "tax_rate": rate, "after_tax": net},
        Payout(amount, is_regular, net, net_in),
    )


def _is_receipt(action: Action, situation: Situation) -> bool:
    return situation.market.security(action.security).type == "depositary_receipt"


def _is_too_small_to_be_special(action: Action, amount: Decimal, situation: Situation) -> bool:
    threshold = situation.market.rulebook.dividends.special_from
    return threshold is not None and amount < threshold * _price_when_confirmed(action, situation)


def _price_when_confirmed(action: Action, situation: Situation) -> Decimal:
    """The announcement day's close, for a share as it is today; or else the cum close."""
    market, day = situation.market, action.announced
    price = market.close_on(action.security, day) if day and day < market.day else None
    if day is None or price is None:
        return situation.cum(action.security)
    for since in market.actions_since(action.security, day):
        if since.type in ("split", "capital_return"):
            price /= since.ratio
        elif since.type == "stock_dividend" and not (since.other or since.paid_from):
            price /= ONE + since.ratio
    return price
