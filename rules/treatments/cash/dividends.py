"""Ordinary and special dividends, and returns of capital."""

from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.definition import VARIANTS
from rules.numbers import HUNDRED, ONE, brief
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Payout, Step
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.situation import Situation, converted, postponed_terms, term, treatment

_ORDINARY = "an ordinary dividend, which the return variants reinvest"
_SPECIAL = "a special payment, for which every variant adjusts"


@treatment(Stage.CASH)
def dividend(step: Step, situation: Situation) -> Adjustment:
    action = postponed_terms(step.action, situation.market)
    declared = term(action.amount, "amount")
    amount = converted(declared, action, action.security, situation.market)
    if action.type == "cash_dividend":
        payment = paid(action, situation, amount, action.type, is_regular=True)
    else:
        payment = _other_payment(action, amount, situation)
    if amount == declared:
        return payment
    rate = amount / declared
    return derived(payment, "", "amount = {declared} × {rate}", declared=declared, rate=rate)


def _other_payment(action: Action, amount: Decimal, situation: Situation) -> Adjustment:
    market = situation.market
    settings, is_taxed = market.rulebook.dividends, action.taxable is not False
    if action.type == "capital_return":
        if market.security(action.security).country in settings.capital_return_regular_in:
            topic, is_taxed = "capital_return.regular_country", is_marked_taxable(action)
            return paid(action, situation, amount, topic, is_regular=True, is_taxed=is_taxed)
        is_taxed = is_marked_taxable(action) or (is_taxed and settings.capital_return_taxed)
    is_regular = bool(action.regular)
    if settings.special_from is not None and not is_regular:
        price = _price_when_confirmed(action, situation)
        if amount < settings.special_from * price:
            payment = paid(
                action, situation, amount, action.type, is_regular=True, is_taxed=is_taxed
            )
            return derived(
                payment, f"under {brief(settings.special_from * HUNDRED)}% of {brief(price)}"
            )
    return paid(action, situation, amount, action.type, is_regular=is_regular, is_taxed=is_taxed)


def derived(payment: Adjustment, what: str, equation: str = "", **figures: Decimal) -> Adjustment:
    """A payment that says what it stands for, and how its amount was worked out."""
    return structs.replace(
        payment,
        summary=f"{what}, so treated as {payment.summary}" if what else payment.summary,
        formula="; ".join(filter(None, (equation, payment.formula))),
        inputs={**(payment.inputs or {}), **figures},
    )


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
        return Adjustment(rulebook, topic, words, "", {"amount": amount}, payout)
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


def _price_when_confirmed(action: Action, situation: Situation) -> Decimal:
    """The announcement day's close, or else the cum close, for the share that is paid on."""
    market, day = situation.market, action.announced
    price = market.close_on(action.security, day) if day and day < market.day else None
    if day is None or price is None:
        price = situation.cum(action.security)
    else:
        price /= market.account(action.security).splits(day, market.previous_day)
    return price / situation.today.issued(action.security)
