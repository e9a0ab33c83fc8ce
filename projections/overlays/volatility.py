"""The history and the interest rates that a volatility target reads."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.events.overlays import InterestRate
from ledger.view import View
from projections.indices import definition_of, methodology
from projections.replay.results import BookLevel
from rules.numbers import WORKING, ZERO, plain
from rules.overlays.definition import OverlayDefinition, given
from rules.overlays.step import Figure, Step, UnderlyingMove
from rules.overlays.volatility import Exposure, squared_return, volatility, volatility_target
from rules.problems import Refusal


class VolatilityTarget:
    def __init__(self, view: View, index: OverlayDefinition) -> None:
        self._view, self._overlay = view, index.overlay
        self._windows, self._lag = given(index.overlay.windows), given(index.overlay.lag)
        self._benchmark = given(index.overlay.interest)
        self._rates = [found.fact for found in view.all(InterestRate, subject=self._benchmark)]
        self._squares: list[Decimal] = []

    def step(self, level: Decimal, moves: Sequence[UnderlyingMove], followed: BookLevel) -> Step:
        today = moves[-1]
        exposure, interest = self._exposure(moves), self._interest(today.day)
        return volatility_target(level, today, exposure, interest, given(self._overlay.day_count))

    def _exposure(self, moves: Sequence[UnderlyingMove]) -> Exposure:
        longest, end = max(self._windows), len(moves) - self._lag
        if end < longest:
            raise self._too_little_history(len(moves) - 1, longest + self._lag - 1)
        unmeasured = moves[end - (1 if self._squares else longest) : end]
        self._squares += map(squared_return, unmeasured)
        return Exposure(
            moves[end - 1].day,
            {window: volatility(self._squares[-window:]) for window in self._windows},
            given(self._overlay.target),
            given(self._overlay.cap),
        )

    def _interest(self, day: date) -> Figure:
        count = bisect_right(self._rates, day, key=lambda rate: rate.day)
        if not count:
            raise Refusal.because(
                f"there is no interest rate {self._benchmark} yet",
                "Import one in a table of date,benchmark,rate.",
            )
        latest, spread = self._rates[count - 1], self._overlay.spread or ZERO
        source = f"{self._benchmark} of {latest.day}"
        if spread:
            source += f", {plain(latest.rate)}, plus a spread of {plain(spread)}"
        return Figure("Interest", WORKING.add(latest.rate, spread), source, latest.day)

    def _too_little_history(self, has: int, needs: int) -> Refusal:
        underlying = self._overlay.underlying
        start = definition_of(self._view, underlying).base_date
        earliest = methodology(self._view, underlying).calendar.shift(start, needs)
        return Refusal.because(
            f"a {max(self._windows)}-day volatility with a lag of {self._lag} needs {needs} closes "
            f"of {underlying} before the base date, and there are {has}",
            f"Correct base_date to {earliest} or later, or start {underlying} earlier.",
        )
