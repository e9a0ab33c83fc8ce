"""What is possible but suspicious. Each test gives its doubt in words, or None.

These are the only tests of plausibility: `import`, `announce`, approval and `publish` all use them.
"""

from decimal import Decimal

from rules.plausibility.actions import DUPLICATE_DAYS, duplicate_doubt, terms_doubt
from rules.plausibility.prices import PRICE_JUMP, RATE_JUMP, payment_doubt, price_doubt, rate_doubt

# Here, and not beside their tests, so that a definition's limits need not import baskets.
WEIGHT_JUMP = Decimal(8)
TURNOVER = Decimal("0.5")

__all__ = [
    "DUPLICATE_DAYS",
    "PRICE_JUMP",
    "RATE_JUMP",
    "TURNOVER",
    "WEIGHT_JUMP",
    "duplicate_doubt",
    "payment_doubt",
    "price_doubt",
    "rate_doubt",
    "terms_doubt",
]
