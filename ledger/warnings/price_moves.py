"""How a market moved from one day's closes to the next: a quick sift for the tests of prices.

The ratios are binary floats, for speed. They only choose which closes are then tested exactly.
"""

from bisect import bisect_left, bisect_right
from datetime import timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from operator import truediv
from typing import Any

from ledger.events.market import Closes
from rules.actions.terms import Action
from rules.plausibility.prices import SMALLEST_MOVE, MarketMove, older_file_doubt
from rules.problems import Problem

OLDER_FILES = timedelta(days=10)
"""How far back to look for the file that a day's closes repeat."""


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
        ordered, size = self._ordered or [1], len(self.ratios)
        median = (ordered[size // 2] + ordered[~(size // 2)]) / 2
        return MarketMove(Decimal(f"{median:.6g}"), size)

    @cached_property
    def _ordered(self) -> list[float]:
        return sorted(self.ratios)

    @property
    def count_unchanged(self) -> int:
        return bisect_right(self._ordered, 1.0) - bisect_left(self._ordered, 1.0)

    @cached_property
    def unchanged(self) -> set[str]:
        if 1.0 not in self.ratios:
            return set()
        return {s for s, ratio in zip(self._securities, self.ratios, strict=True) if ratio == 1.0}

    def outliers(self, jump: Decimal) -> set[str]:
        """The securities that had no close before, or moved enough to be worth testing."""
        low, high = _quiet_range(self.market.ratio, jump)
        found: set[str] = set()
        if len(self.ratios) < len(self.closes.positions):
            found = self.closes.positions.keys() - self._securities
        if self.ratios and not (low < self._ordered[0] and self._ordered[-1] < high):
            ratios = zip(self._securities, self.ratios, strict=True)
            found |= {security for security, ratio in ratios if not low < ratio < high}
        return found

    def is_quiet_after(self, dividend: Action, jump: Decimal) -> bool:
        """Whether a stock, allowing for its dividend, moved too little to be worth testing."""
        was = self.before.positions.get(dividend.security)
        now = self.closes.positions.get(dividend.security)
        is_plain = dividend.type == "cash_dividend" and dividend.ex_date and not dividend.currency
        if not is_plain or was is None or now is None:
            return False
        old, new = self.before.close, self.closes.close
        expected = (old.values[was] or 0) / 10.0**old.scale - float(dividend.amount or 0)
        low, high = _quiet_range(self.market.ratio, jump)
        return low * expected < (new.values[now] or 0) / 10.0**new.scale < high * expected


@lru_cache(maxsize=1)
def _quiet_range(market: Decimal, jump: Decimal) -> tuple[float, float]:
    """The ratios that are near both to 1 and to the market's."""
    reach = 1 + float(jump * SMALLEST_MOVE)
    return max(float(market), 1) / reach, min(float(market), 1) * reach


class RecentFiles:
    """One source's closes of the last days, to tell an older file under a new date."""

    def __init__(self) -> None:
        self._files: list[tuple[Closes, set[tuple[str, Decimal | None]]]] = []

    def add(self, closes: Closes) -> Problem | None:
        """Takes each day in order. A repeat of the day just before is not this test's to find."""
        # Two files are compared in full only if they agree on one of a few closes.
        ids = [*closes.securities.split("\t", 2)[:2], *closes.securities.rsplit("\t", 2)[-2:]]
        sample = {(security, closes.close_of(security)) for security in ids}
        recent = [each for each in self._files if closes.day - each[0].day <= OLDER_FILES]
        self._files = [*recent, (closes, sample)]
        for older, its_sample in reversed(recent[:-1]):
            if not sample.isdisjoint(its_sample):
                moves = PriceMoves(older, closes)
                if doubt := older_file_doubt(len(moves.unchanged), len(moves.ratios), older.day):
                    since_eve = PriceMoves(recent[-1][0], closes)
                    return doubt if 2 * len(since_eve.unchanged) < len(since_eve.ratios) else None
        return None
