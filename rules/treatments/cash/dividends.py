"""Ordinary and special dividends, and returns of capital."""

from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.definition import VARIANTS
from rules.numbers import HUNDRED, ONE, brief
from rules.problems import Refusal
from rules.rulebooks.settings import Rulebook
from rules.treatments.adjustment import Adjustment, Payout, Step
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    postponed_terms,
    term,
    treatment,
)

_ORDINARY = "an ordinary dividend, which the return variants reinvest"
_SPECIAL = "a special payment, for which every variant adjusts"


@treatment(Stage.CASH)
def dividend(step: Step, situation: Situation) -> Adjustment:
    action = postponed_terms(step.action, situation.market)
    market = situation.market
    if action.type == "cash_dividend":
        _require_less_than_the_price(action, _amount(action, market), situation)
        return ordinary_dividend(action, ordinary_payout(action, market), market.rulebook)
    return _as_declared(action, _other_payment(action, _amount(action, market), situation))


def ordinary_payout(action: Action, market: Market) -> Payout:
    """What an ordinary dividend pays on one share, in any index that has this market."""
    return _payout(action, market, _amount(action, market), is_regular=True, is_taxed=True)


def ordinary_dividend(action: Action, payout: Payout, rulebook: Rulebook) -> Adjustment:
    """That payout, with its rule and its working."""
    return _as_declared(action, _worked(payout, rulebook, action.type))


def _amount(action: Action, market: Market) -> Decimal:
    return converted(term(action.amount, "amount"), action, action.security, market)


def _as_declared(action: Action, payment: Adjustment) -> Adjustment:
    declared, amount = term(action.amount, "amount"), term(payment.payout, "amount").gross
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
    _require_less_than_the_price(action, amount, situation)
    payout = _payout(action, situation.market, amount, is_regular=is_regular, is_taxed=is_taxed)
    return _worked(payout, situation.market.rulebook, topic)


def _require_less_than_the_price(action: Action, amount: Decimal, situation: Situation) -> None:
    cum = situation.cum(action.security)
    if amount and amount >= cum:
        raise Refusal.because(
            f"it pays {brief(amount)} a share, and {action.security} closed at {brief(cum)}",
            "Check the amount and its currency (pence or pounds?), and amend the action or the "
            "close.",
        )


def _payout(
    action: Action, market: Market, amount: Decimal, *, is_regular: bool, is_taxed: bool
) -> Payout:
    settings = market.rulebook.dividends
    net_in = ("net",) if is_regular else settings.special_net_in
    if settings.receipts_always_net and _is_receipt(action, market):
        net_in = VARIANTS
    # An index with no variant that counts it net must not need a tax rate.
    if not is_taxed or set(net_in).isdisjoint(market.definition.variants):
        return Payout(amount, is_regular)
    rate = withholding_rate(action, market)
    return Payout(amount, is_regular, amount * (ONE - rate), net_in, rate)


def _worked(payout: Payout, rulebook: Rulebook, topic: str) -> Adjustment:
    words, formula = _ORDINARY if payout.is_regular else _SPECIAL, ""
    figures = {"amount": payout.gross}
    if payout.net_in:
        formula = "after_tax = {amount} × (1 − {tax_rate})"
        figures |= {"tax_rate": payout.tax_rate, "after_tax": payout.net}
    return Adjustment(rulebook, topic, words, formula, figures, payout)


def _is_receipt(action: Action, market: Market) -> bool:
    return market.security(action.security).type == "depositary_receipt"


def _price_when_confirmed(action: Action, situation: Situation) -> Decimal:
    """The announcement day's close, or else the cum close, for the share that is paid on."""
    market, day = situation.market, action.announced
    price = market.close_on(action.security, day) if day and day < market.day else None
    if day is None or price is None:
        price = situation.cum(action.security)
    else:
        price /= market.account(action.security).splits(day, market.previous_day)
    return price / situation.today.issued(action.security)
