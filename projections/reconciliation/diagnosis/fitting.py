"""Solving for a hypothesis's figure by replay, and measuring how much it explains."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from math import hypot, sqrt

from attrs import frozen

from projections.reconciliation.diagnosis.breaks import Differences, Levels
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import Hypothesis, Unknown, as_decimal
from projections.reconciliation.diagnosis.statistics import (
    changes,
    misfit,
    refined_slope,
    typical,
    typical_beside,
)
from projections.reconciliation.diagnosis.trials import Baseline
from rules.numbers import ONE
from rules.problems import Refusal

_MOST_REPLAYS = 10
_GRID = 8
_DISTINCT = 7
_MOST_LEFT_OVER = 0.65
"""A figure fitted to unrelated noise leaves about 0.9 over, and one of two equal drifts 0.6."""
_MOST_LEFT_OF_A_STEP = 0.4
"""A change that only moves a step to another day leaves 0.5 over."""


@frozen
class Fit:
    hypothesis: Hypothesis
    figure: Decimal
    correction: Correction
    levels: Levels
    first_changed: date | None
    span: range
    gain: float
    """How much of the evidence against the two series agreeing has gone."""
    score: float
    """The log odds that this is a cause: the gain and the prior, less the cost of the figure."""
    left_over: float
    """The difference that remains on the days that it changes, as a part of that change."""
    is_drift: bool
    """Whether it changes many days' returns a little, and not a few days' by much."""
    is_distinct: bool
    """Whether the change is too large to be a chance fit to other differences around it."""

    @property
    def is_credible(self) -> bool:
        is_likely = self.gain > 3 and self.score > -12
        most = _MOST_LEFT_OVER if self.is_drift else _MOST_LEFT_OF_A_STEP
        return is_likely and self.is_distinct and self.left_over < most


class Fitter:
    """Tries hypotheses over one span of days."""

    def __init__(self, baseline: Baseline, differences: Differences, span: range) -> None:
        self._baseline, self._outside, self._span = baseline, differences.outside, span
        self._gaps = differences.gaps[span.start : span.stop]
        self._noise = self._outside.noise[span.start : span.stop]
        self._step_noise = typical(self._noise) * sqrt(2)
        self._misfit = misfit(self._gaps, self._noise)
        self._is_whole = len(span) == len(differences.gaps)

    def fit(self, hypothesis: Hypothesis, needed_gain: float = 0) -> Fit | None:
        """None if the ledger cannot be calculated with it, or it falls far short of a gain."""
        try:
            unknown = hypothesis.unknown
            solved = self._solve(hypothesis, unknown, needed_gain) if unknown else (ONE, 0.0)
            return solved and self._measured(hypothesis, *solved)
        except Refusal:
            return None

    def _replayed(self, hypothesis: Hypothesis, figure: Decimal) -> tuple[Correction, Levels]:
        correction = hypothesis.correction(self._baseline.view, figure)
        days = self._outside.days
        first = min(self._baseline.levels) if self._is_whole else days[self._span[0]]
        levels = self._baseline.levels_with(
            correction.facts, first, days[self._span[-1]], is_rough=hypothesis.is_global
        )
        return correction, levels

    def _gaps_of(self, levels: Levels) -> list[float]:
        try:
            return self._outside.gaps(levels, self._span)
        except ValueError:
            raise Refusal.because("the index would fall to zero") from None

    def _measured(self, hypothesis: Hypothesis, figure: Decimal, cost: float) -> Fit:
        correction, levels = self._replayed(hypothesis, figure)
        gaps = self._gaps_of(levels)
        gain = self._misfit - misfit(gaps, self._noise)
        score = gain + hypothesis.prior - cost
        steps = changes(gaps)
        effect = [abs(new - old) for old, new in zip(changes(self._gaps), steps, strict=True)]
        is_drift = 1.5 * max(effect) < hypot(*effect)
        return Fit(
            hypothesis,
            figure,
            correction,
            levels,
            self._first_changed(hypothesis, levels),
            self._span,
            gain,
            score,
            self._left_over(effect, steps),
            is_drift,
            self._is_distinct(effect, steps) and (not is_drift or self._narrows(effect, steps)),
        )

    def _first_changed(self, hypothesis: Hypothesis, levels: Levels) -> date | None:
        """Other rules may round otherwise, and so may another opening basket. Neither counts."""
        least, ours = (
            Decimal("1e-6" if hypothesis.cause == "setting" else "1e-9"),
            self._baseline.levels,
        )
        days = (day for day in islice(ours, 1, None) if levels[day] != ours[day])
        return next((day for day in days if abs(levels[day] - ours[day]) > least * ours[day]), None)

    def _narrows(self, effect: Sequence[float], steps: Sequence[float]) -> bool:
        """Whether the days that it changes differ less, and are not just differently wrong."""
        changed = [n for n, size in enumerate(effect) if size > max(effect) / 10]
        before, after = (typical(each[n] for n in changed) for each in (changes(self._gaps), steps))
        return after < max(0.85 * before, 2 * self._step_noise)

    def _left_over(self, effect: Sequence[float], steps: Sequence[float]) -> float:
        beyond_noise = (max(abs(step) - 2 * self._step_noise, 0) for step in steps)
        return sum(map(min, beyond_noise, effect)) / sum(effect) if any(effect) else 1.0

    def _is_distinct(self, effect: Sequence[float], steps: Sequence[float]) -> bool:
        at = effect.index(max(effect))
        around = typical_beside(steps, at)
        if 2 * effect[at] > hypot(*effect):
            # Some figure fits any one day, so the days next to it have to agree as well.
            nearest = steps[max(at - 2, 0) : at + 3]
            around = max(around, sorted([0.0, *map(abs, nearest)])[-2] / 2)
        return around < 2 * self._step_noise or hypot(*effect) > _DISTINCT * around

    def _solve(
        self, hypothesis: Hypothesis, unknown: Unknown, needed_gain: float
    ) -> tuple[Decimal, float] | None:
        """The secant method, on all the days at once. Gives the figure and its cost."""
        old, old_gaps, new = unknown.neutral, self._gaps, _within(unknown, unknown.guess)
        if unknown.is_from_scratch:
            old = new * 0.98
            old_gaps = self._gaps_of(self._replayed(hypothesis, as_decimal(old))[1])
        for replays in range(1, _MOST_REPLAYS + 1):
            if new == old:
                new = _within(unknown, old * 0.98 or 0.01)
            try:
                gaps = self._gaps_of(self._replayed(hypothesis, as_decimal(new))[1])
            except Refusal:
                new = (old + new) / 2
                continue
            slopes = [(a - b) / (new - old) for a, b in zip(gaps, old_gaps, strict=True)]
            daily = changes(slopes)
            size = hypot(*daily)
            if size * abs(new - old) < 1e-9:
                return None
            move = -refined_slope(daily, changes(gaps), self._step_noise)
            line, margin = _Line(new, gaps, slopes), 2.5 * self._step_noise / size
            estimate = _within(unknown, new + move, new)
            is_settled = abs(estimate - new) < margin / 2 or replays == _MOST_REPLAYS
            if is_settled or replays > 2 or abs(estimate - new) < abs(new - unknown.neutral) / 10:
                best, spread = self._sharpened(line, estimate, margin)
                if self._misfit - self._misfit_at(line, best) < needed_gain / 3 - 10:
                    return None
                if is_settled:
                    return self._simplest(unknown, line, max(best, 0), spread)
            old, old_gaps, new = new, gaps, estimate
        return None

    def _misfit_at(self, line: "_Line", figure: float) -> float:
        return misfit(line.at(figure), self._noise)

    def _sharpened(self, line: "_Line", estimate: float, margin: float) -> tuple[float, float]:
        """A figure and how far it may be off. Daily returns carry two days' rounding each, so
        the levels tell more, unless other differences blur them."""
        if (blur := typical(changes(line.at(estimate))) / self._step_noise) > 2:
            return estimate, margin * blur
        figures = [estimate + margin * n / _GRID for n in range(-_GRID, _GRID + 1)]
        misfits = {figure: self._misfit_at(line, figure) for figure in figures}
        best = min(figures, key=misfits.__getitem__)
        as_good = sum(each < misfits[best] + 1 for each in misfits.values())
        return best, margin * as_good / _GRID

    def _simplest(
        self, unknown: Unknown, line: "_Line", estimate: float, margin: float
    ) -> tuple[Decimal, float] | None:
        return min(
            unknown.near(estimate, margin),
            key=lambda option: self._misfit_at(line, float(option[0])) + option[1],
            default=None,
        )


@frozen
class _Line:
    """The gaps at figures close to one that was replayed."""

    figure: float
    gaps: Sequence[float]
    slopes: Sequence[float]

    def at(self, figure: float) -> list[float]:
        move = figure - self.figure
        return [gap + move * slope for gap, slope in zip(self.gaps, self.slopes, strict=True)]


def _within(unknown: Unknown, figure: float, last: float | None = None) -> float:
    """A figure that overshoots zero goes most of the way there instead."""
    return min(figure, unknown.most) if figure > 0 else (last or unknown.neutral) / 20
