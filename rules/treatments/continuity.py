"""The adjustments that come from the index's own decisions, and from no corporate action."""

from collections.abc import Mapping
from decimal import Decimal

from rules.numbers import ZERO
from rules.rulebooks.settings import Rulebook
from rules.treatments.adjustment import Adjustment


def new_methodology(rulebook: Rulebook) -> Adjustment:
    return Adjustment(rulebook, "divisor", "a change of methodology")


def rebase(rulebook: Rulebook, corrected: Decimal, published: Decimal) -> Adjustment:
    return Adjustment(
        rulebook,
        "correction",
        "the index continues from its published level",
        "points = {published} − {corrected}",
        {"published": published, "corrected": corrected, "points": published - corrected},
        points=published - corrected,
    )


def rebalance_fee(
    rulebook: Rulebook,
    level: Decimal,
    fee: Decimal,
    before: Mapping[str, Decimal],
    after: Mapping[str, Decimal],
) -> Adjustment:
    """Solactive 2.2.3, from the weights before and after."""
    lines = sorted({*before, *after})
    turnover = sum((abs(after.get(line, ZERO) - before.get(line, ZERO)) for line in lines), ZERO)
    points = -level * fee * turnover
    return Adjustment(
        rulebook,
        "basket.fee",
        "the rebalance fee is taken from the level",
        "points = −{level} × {fee} × {turnover}",
        {"level": level, "fee": fee, "turnover": turnover, "points": points},
        points=points,
    )
