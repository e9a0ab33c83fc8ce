"""Cboe's daily tests of a basket (4.2.2, 4.3.3 and 4.4)."""

from collections.abc import Mapping
from decimal import Decimal

from attrs import frozen

from rules.numbers import HUNDRED, ZERO, exact, kept
from rules.review_settings.settings import Monitoring
from rules.reviews.capping import TOP, Weights, top_weight

TRADED_VALUE_MONTHS = 6
_SMALLEST = Decimal("0.25")
CONSEQUENCES = {
    "members": "the committee decides on replacements",
    "single_weight_pct": "recap",
    "top5_weight_pct": "recap",
    "smallest_quarter_traded_value": "the committee decides on deletions",
}


@frozen
class Reading:
    figure: Decimal
    limit: Decimal
    is_breach: bool


@exact
def readings(
    weights: Weights, traded_values: Mapping[str, Decimal] | None, limits: Monitoring
) -> dict[str, Reading]:
    """One day's tests, by name. With no traded values, the last is not made."""
    found = {
        "members": _at_least(Decimal(len(weights)), Decimal(limits.members)),
        "single_weight_pct": _at_most(top_weight(weights, 1), limits.single),
        "top5_weight_pct": _at_most(top_weight(weights, TOP), limits.top5),
    }
    if traded_values is not None:
        is_narrow = len(weights) < limits.narrow_below
        found["smallest_quarter_traded_value"] = _at_least(
            sum((traded_values[security] for security in _smallest_quarter(weights)), ZERO),
            limits.narrow_traded_value if is_narrow else limits.traded_value,
        )
    return found


def _smallest_quarter(weights: Weights) -> list[str]:
    """The lowest-weighted members, up to the one with which they reach a quarter of the index."""
    smallest, total = [], ZERO
    for security in sorted(weights, key=lambda security: (weights[security], security)):
        if kept(total) < _SMALLEST:
            smallest.append(security)
            total += weights[security]
    return smallest


def _at_least(figure: Decimal, limit: Decimal) -> Reading:
    return Reading(kept(figure), limit, kept(figure) < limit)


def _at_most(weight: Decimal, limit: Decimal) -> Reading:
    return Reading(kept(weight * HUNDRED), kept(limit * HUNDRED), kept(weight) > limit)
