"""A company's offer for a part of its own shares."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import HUNDRED, ONE, brief, rounded
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.shares import resizing
from rules.treatments.situation import Situation, converted, postponed_terms, term, treatment


@treatment(Stage.ENTITLEMENTS)
def buyback(step: Step, situation: Situation) -> Adjustment:
    action, market = postponed_terms(step.action, situation.market), situation.market
    offer = converted(term(action.price, "price"), action, action.security, market)
    if reason := _reason_not_to_adjust(action, offer, situation):
        return Adjustment(market.rulebook, "buyback", f"no adjustment: {reason}")
    fraction = resizing.per_share_now(term(action.fraction, "fraction"), action, situation)
    cum = situation.price(action.security)
    price = (cum - fraction * offer) / (ONE - fraction)
    mode = resizing.share_mode(market.definition, market.rulebook.buybacks.shares)
    factor = resizing.factor_for(mode, ONE - fraction, cum, price)
    figures = {"cum": cum, "fraction": fraction, "offer": offer, "price": price}
    return Adjustment(
        market.rulebook,
        "buyback",
        f"a buyback: {resizing.SHARE_WORDS[mode]}",
        "price = ({cum} − {fraction} × {offer}) ÷ (1 − {fraction})" + resizing.SHARE_FORMULAS[mode],
        figures | {"share_factor": factor or ONE},
        changes=resizing.followed(situation, action.security, price, factor, ONE - fraction),
        share_factor=ONE - fraction,
        income=resizing.income_in_step(situation, action.security, factor or ONE, ONE - fraction),
    )


def _reason_not_to_adjust(action: Action, offer: Decimal, situation: Situation) -> str | None:
    market = situation.market
    settings, close = market.rulebook.buybacks, resizing.reference_price(action, situation)
    if settings.test == "above_close" and offer <= close:
        return f"the offer of {brief(offer)} is not above the close of {brief(close)}"
    if settings.test == "premium":
        day = market.calendar.shift(market.day, -2)
        if earlier := market.close_on(action.security, day):
            close = earlier / market.account(action.security).splits(day, market.previous_day)
        premium = (offer - close) * term(action.fraction, "fraction") / close
        if premium <= settings.premium_above:
            return (
                f"the premium is {brief(rounded(premium * HUNDRED, 4))}% of {brief(close)}, "
                f"not above {brief(settings.premium_above * HUNDRED)}%"
            )
    return None
