"""Rights to subscribe, at a price, to new shares or to something else."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO, brief
from rules.rulebooks.settings import ShareMode
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.cash.dividends import derived, paid
from rules.treatments.shares import resizing
from rules.treatments.shares.dilution import with_temporary_lines
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    postponed_terms,
    term,
    treatment,
    worth_in,
)

_TERP = "price = ({cum} + {subscription} × {ratio}) ÷ (1 + {ratio})"
_TERP_CUM_DIVIDEND = "price = ({cum} + ({subscription} + {dividend}) × {ratio}) ÷ (1 + {ratio})"


@treatment(Stage.ENTITLEMENTS)
def rights(step: Step, situation: Situation) -> Adjustment:
    action, rulebook = postponed_terms(step.action, situation.market), situation.market.rulebook
    if action.repair and not rulebook.rights.repair_issues:
        return Adjustment(rulebook, "rights", "no adjustment for a repair issue")
    if action.amount is not None:
        return _to_other_instruments(action, action.amount, situation)
    if action.other:
        return _to_other_stock(action, action.other, situation)
    return _to_new_shares(action, situation)


def _to_new_shares(action: Action, situation: Situation) -> Adjustment:
    market, security = situation.market, action.security
    settings, cum = market.rulebook.rights, situation.price(security)
    lowest, highest = _subscription_range(action, situation)
    dividend, close = ZERO, resizing.reference_price(action, situation)
    if settings.after_dividends:
        dividend = resizing.undeducted_now(security, situation)
        close = cum - dividend
    if highest >= close:
        words = f"no adjustment: rights out of the money, at {brief(highest)} to {brief(close)}"
        return Adjustment(market.rulebook, "rights", words)

    subscription = (lowest + highest) / 2
    ratio = resizing.per_share_now(action.ratio, action, situation)
    price = (cum + (subscription + dividend) * ratio) / (ONE + ratio)
    mode = share_mode(action, market)
    factor = resizing.factor_for(mode, ONE + ratio, cum, price)
    formula = _TERP_CUM_DIVIDEND if dividend else _TERP
    figures = {"cum": cum, "subscription": subscription, "dividend": dividend, "ratio": ratio}
    figures |= {"price": price, "share_factor": factor or ONE}
    if lines := with_temporary_lines(action, situation, formula, figures):
        return lines
    return Adjustment(
        market.rulebook,
        "rights.combined" if resizing.is_combined(action, situation) else "rights.standard",
        f"rights in the money: {resizing.SHARE_WORDS[mode]}",
        formula + resizing.SHARE_FORMULAS[mode],
        figures,
        changes=resizing.followed(situation, security, price, factor, ONE + ratio),
        share_factor=ONE + ratio,
        income=resizing.added_income(situation, security, factor) if dividend and factor else ZERO,
    )


def _subscription_range(action: Action, situation: Situation) -> tuple[Decimal, Decimal]:
    market, lowest = situation.market, term(action.price, "price")
    forgone = action.dividend_disadvantage or ZERO
    if market.rulebook.rights.dividend_disadvantage != "add_to_price":
        forgone = ZERO
    return (
        converted(lowest + forgone, action, action.security, market),
        converted((action.price_high or lowest) + forgone, action, action.security, market),
    )


def share_mode(action: Action, market: Market) -> ShareMode:
    settings = market.rulebook.rights
    mode = resizing.share_mode(market.definition, settings.shares)
    is_distinct = action.dividend_disadvantage and settings.dividend_disadvantage == "not_fungible"
    return "price_only" if mode == "issue" and is_distinct else mode


def _to_other_instruments(action: Action, amount: Decimal, situation: Situation) -> Adjustment:
    market = situation.market
    if not market.rulebook.rights.in_other_instruments:
        return Adjustment(
            market.rulebook, "rights", "no adjustment for rights to other than shares"
        )
    cum = situation.price(action.security)
    value = converted(amount, action, action.security, market)
    mode = resizing.share_mode(market.definition, market.rulebook.rights.shares)
    mode = "price_only" if mode == "issue" else mode
    factor = resizing.factor_for(mode, ONE, cum, cum - value)
    return Adjustment(
        market.rulebook,
        "rights",
        f"rights to other than shares: {resizing.SHARE_WORDS[mode]}",
        "price = {cum} − {value}" + resizing.SHARE_FORMULAS[mode],
        {"cum": cum, "value": value, "price": cum - value, "share_factor": factor or ONE},
        changes=[resizing.resized(situation, action.security, cum - value, factor)],
    )


def _to_other_stock(action: Action, other: str, situation: Situation) -> Adjustment:
    market = situation.market
    if not market.rulebook.rights.in_other_stock:
        return Adjustment(market.rulebook, "rights", "no adjustment for rights in another stock")
    if action.tradable is False and situation.last_price(other) is None:
        return Adjustment(market.rulebook, "rights", "no adjustment: the rights cannot be valued")
    gain = situation.cum(other) - converted(term(action.price, "price"), action, other, market)
    if gain <= ZERO:
        return Adjustment(market.rulebook, "rights", "no adjustment: rights out of the money")
    amount = worth_in(gain * action.ratio, other, action.security, market)
    payment = paid(action, situation, amount, "rights", is_regular=False, is_taxed=False)
    figures = {"discount": amount / action.ratio, "ratio": action.ratio}
    return derived(payment, f"rights in {other}", "amount = {discount} × {ratio}", **figures)
