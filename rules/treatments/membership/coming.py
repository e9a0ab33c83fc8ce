"""How actions carry into target weights that are decided but not yet in force (Solactive 2.3).

A coming basket of shares needs nothing of this: the ordinary treatments apply to it.
"""

from collections.abc import Mapping
from decimal import Decimal

from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Step
from rules.treatments.membership import exchanges, exits, spin_offs
from rules.treatments.rescaling import announced_terms
from rules.treatments.situation import Situation, converted, term, worth_in

Weights = Mapping[str, Decimal]
"""They need not add up to 1: what is dropped goes to the others pro rata."""


def carried_weights(weights: Weights, step: Step, situation: Situation) -> Weights:
    if step.treatment == spin_offs.price_at_the_close.name:
        return _after_spin_off(weights, step, situation)
    if step.treatment == exchanges.exchange.name:
        return _after_exchange(weights, step, situation)
    return _without(weights, step.security) if step.treatment == exits.leave.name else weights


def _without(weights: Weights, security: str) -> dict[str, Decimal]:
    return {member: weight for member, weight in weights.items() if member != security}


def _after_exchange(weights: Weights, step: Step, situation: Situation) -> Weights:
    action, market = announced_terms(step.action, situation.market), situation.market
    other, remaining = term(action.other, "other"), _without(weights, step.security)
    if other not in weights and not exchanges.replaces_its_target(action, market):
        return remaining
    part = (
        exchanges.part_in_shares(action, situation.price(other), market) if action.amount else ONE
    )
    return remaining | {other: weights.get(other, ZERO) + weights[step.security] * part}


def _after_spin_off(weights: Weights, step: Step, situation: Situation) -> Weights:
    action, market, parent = step.action, situation.market, step.security
    child = term(action.other, "other")
    parent_price, child_price = (
        market.open_on(line, market.day) or market.close_on(line, market.day)
        for line in (parent, child)
    )
    if action.eligible is False or parent_price is None:
        return weights
    if child_price is None and action.price:
        child_price = converted(action.price, action, child, market)
    if child_price is None:
        value = max(situation.cum(parent) - parent_price, ZERO)
    else:
        value = worth_in(child_price * action.ratio, child, parent, market)
    moved = weights[parent] * value / (value + parent_price)
    return {**weights, parent: weights[parent] - moved, child: weights.get(child, ZERO) + moved}
