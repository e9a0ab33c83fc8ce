"""What is possible but suspicious. Each test gives its doubt in words, or None.

These are the only tests of plausibility: `import`, `announce`, approval and `publish` all use them.
"""

from rules.plausibility.actions import DUPLICATE_DAYS, duplicate_doubt, terms_doubt
from rules.plausibility.prices import PRICE_JUMP, RATE_JUMP, payment_doubt, price_doubt, rate_doubt

__all__ = [
    "DUPLICATE_DAYS",
    "PRICE_JUMP",
    "RATE_JUMP",
    "duplicate_doubt",
    "payment_doubt",
    "price_doubt",
    "rate_doubt",
    "terms_doubt",
]
