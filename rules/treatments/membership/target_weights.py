"""How actions carry into target weights that are decided but not yet in force (Solactive 2.3).

A pending basket of shares needs nothing of this: the ordinary treatments apply to it.
"""

from collections.abc import Mapping
from decimal import Decimal

from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Step
from rules.treatments.membership import exchanges, exits
from rules.treatments.membership.spin_off_prices import Parts
from rules.treatments.situation import Situation, term, terms_now
from rules.treatments.timing import replaces_its_target

Weights = Mapping[str, Decimal]
"""They need not add up to 1: what is dropped goes to the others pro rata."""


def after_departure(weights: Weights, step: Step, situation: Situation) -> Weights:
    if step.treatment == exchanges.exchange.name:
        return _after_exchange(weights, terms_now(step.action, situation), situation)
    leaves = step.treatment == exits.leave.name or (
        step.treatment == exits.leave_once_traded.name and exits.has_traded(step, situation.market)
    )
    return without(weights, step.security) if leaves else weights


def after_spin_offs(weights: Weights, parent: str, parts: Parts) -> dict[str, Decimal]:
    """The parent's weight, if it has one, shared with the new companies by their values."""
    whole, shared = sum(parts.values()), without(weights, parent)
    for line, value in parts.items() if parent in weights else ():
        shared[line] = shared.get(line, ZERO) + weights[parent] * value / whole
    return shared


def without(weights: Weights, *securities: str) -> dict[str, Decimal]:
    return {member: weight for member, weight in weights.items() if member not in securities}


def _after_exchange(weights: Weights, terms: Action, situation: Situation) -> Weights:
    market, other = situation.market, term(terms.other, "other")
    remaining, part = without(weights, terms.security), ONE
    if other not in weights and not replaces_its_target(terms, market.rulebook):
        return remaining
    if terms.amount:
        shares, cash = exchanges.consideration(terms, situation.price(other), market)
        part = shares / (shares + cash)
    return remaining | {other: weights.get(other, ZERO) + weights[terms.security] * part}
