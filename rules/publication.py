"""The limits behind the checks that stand between a calculation and its publication."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from rules.bounds import ABOVE_ZERO, ZERO_OR_MORE
from rules.plausibility import DUPLICATE_DAYS, PRICE_JUMP, RATE_JUMP, TURNOVER, WEIGHT_JUMP
from rules.problems import Problem

MAX_DAYS = 366
MAX_DUPLICATE_DAYS = 31


@frozen(kw_only=True)
class PublicationLimits:
    """The `[publication]` table of a definition."""

    materiality_bp: Decimal = Decimal(0)
    """An undecided error above this stops the next publication."""
    price_jump: Decimal = PRICE_JUMP
    """How far the higher of a close and the expected close may be above the lower."""
    rate_jump: Decimal = RATE_JUMP
    stale_price_days: int = 0
    """How many trading days in a row a member may go without a close."""
    stale_rate_days: int = 0
    duplicate_days: int = DUPLICATE_DAYS
    """Like actions this many calendar days apart, or fewer, may be one event."""
    unexplained_bp: Decimal = Decimal(1)
    """How much of a day's change may come from anything but prices, exchange rates and income."""
    weight_jump: Decimal = WEIGHT_JUMP
    """The factor by which newly given shares may change one member's weight against the others'."""
    turnover: Decimal = TURNOVER
    """The part of the index that a new basket may sell."""

    def problems(self) -> Iterator[Problem]:
        yield from ZERO_OR_MORE.problems("publication.materiality_bp", self.materiality_bp)
        for name in ("price_jump", "rate_jump", "unexplained_bp", "weight_jump", "turnover"):
            yield from ABOVE_ZERO.problems(f"publication.{name}", getattr(self, name))
        for name, days, most in (
            ("stale_price_days", self.stale_price_days, MAX_DAYS),
            ("stale_rate_days", self.stale_rate_days, MAX_DAYS),
            ("duplicate_days", self.duplicate_days, MAX_DUPLICATE_DAYS),
        ):
            if not 0 <= days <= most:
                yield Problem(
                    f"publication.{name} is {days}, but must be from 0 to {most}",
                    "Correct the value.",
                )
