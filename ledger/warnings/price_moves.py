"""How a market moved from one day's closes to the next: a quick sift for the tests of prices.

The ratios are binary floats, for speed. They only choose which closes are then tested exactly.
"""

from decimal import Decimal
from functools import cached_property
from operator import truediv
from statistics import median
from typing import Any

from ledger.events.market import Closes
from rules.plausibility.prices import SMALLEST_MOVE, MarketMove


class PriceMoves:
    def __init__(self, before: Closes, closes: Closes) -> None:
        self.before, self.closes = before, closes
        scale = max(before.close.scale, closes.close.scale)
        olds: Any = before.close.at_scale(scale)
        news: Any = closes.close.at_scale(scale)
        self._securities: Any = closes.positions
        if before.securities != closes.securities or not (all(olds) and all(news)):
            was = dict(zip(before.positions, olds, strict=True))
            now = {
                s: new for s, new in zip(closes.positions, news, strict=True) if new and was.get(s)
            }
            self._securities, olds, news = now, map(was.get, now), now.values()
        self.ratios: list[float] = list(map(truediv, news, olds))
        """Each close over the one before, for the securities that have both."""

    @cached_property
    def market(self) -> MarketMove:
        return MarketMove(Decimal(f"{median(self.ratios or [1]):.6g}"), len(self.ratios))

    @cached_property
    def unchanged(self) -> set[str]:
        if 1.0 not in self.ratios:
            return set()
        return {s for s, ratio in zip(self._securities, self.ratios, strict=True) if ratio == 1.0}

    def outliers(self, jump: Decimal) -> set[str]:
        """The securities that had no close before, or moved enough to be worth testing."""
        reach, market = 1 + float(jump * SMALLEST_MOVE), float(self.market.ratio)
        low, high = max(market, 1) / reach, min(market, 1) * reach
        found: set[str] = set()
        if len(self.ratios) < len(self.closes.positions):
            found = self.closes.positions.keys() - self._securities
        if self.ratios and not (low < min(self.ratios) and max(self.ratios) < high):
            ratios = zip(self._securities, self.ratios, strict=True)
            found |= {security for security, ratio in ratios if not low < ratio < high}
        return found
