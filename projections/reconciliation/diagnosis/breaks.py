"""Where two series part, and in what shape: a step, a spike that reverses, or a drift."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import hypot, log, sqrt
from typing import Literal

from attrs import frozen

from projections.reconciliation.diagnosis.statistics import changes, typical, typical_beside
from projections.reconciliation.precision import BASIS_POINTS, rounding_steps

Levels = Mapping[date, Decimal]
Shape = Literal["step", "spike", "drift"]

_LEAST_NOISE_BP = 0.001
_MOST_NOISE_BP = 0.05
"""Beyond the rounding. Anything louder is a difference to explain, even if it never stops."""
_BLOCK = 20
_STANDS_OUT = 6
_QUIET_DAYS = 5


class Outside:
    """The other side's levels on the days that both have. Days are known by their position."""

    def __init__(self, theirs: Levels, ours: Levels, places: int, padding: Decimal) -> None:
        """We publish with `places` decimals. `padding` is added to both sides' levels."""
        self.levels, self._padding = theirs, padding
        both = sorted(theirs.keys() & ours.keys())
        self.days = [day for day in both if theirs[day] + padding and ours[day] + padding]
        self._floats = [float(theirs[day] + padding) for day in self.days]
        steps = rounding_steps(theirs, places)
        self.rounding = [
            float(steps[day]) / 2 / level * BASIS_POINTS
            for day, level in zip(self.days, self._floats, strict=True)
        ]
        """The most by which each level was rounded, in basis points."""
        background = self._background(changes(self.gaps(ours, range(len(self.days)))))
        self.noise = [hypot(most / sqrt(3), background) for most in self.rounding]
        """The standard deviation of each day's gap, where nothing is wrong."""

    def gaps(self, ours: Levels, span: range) -> list[float]:
        """By how many basis points ours is higher, as a logarithm, so that returns add up."""
        return [
            log(float(ours[self.days[n]] + self._padding) / self._floats[n]) * BASIS_POINTS
            for n in span
        ]

    def difference_bp(self, ours: Levels, at: int, since: int | None) -> Decimal:
        """By how much ours has gained on theirs since a day, or else by how much it is higher."""

        def ratio(n: int) -> Decimal:
            day = self.days[n]
            return (ours[day] + self._padding) / (self.levels[day] + self._padding)

        return (ratio(at) / (1 if since is None else ratio(since)) - 1) * BASIS_POINTS

    def _background(self, steps: Sequence[float]) -> float:
        """The noise that is left in the quieter stretches, once the rounding is taken off."""
        excesses = sorted(
            (typical(steps[n : n + _BLOCK]) * 1.05) ** 2 - self.rounding[n] ** 2 / 3
            for n in range(0, len(steps) - _BLOCK + 1, _BLOCK)
        )
        excess = sqrt(max(excesses[len(excesses) // 8], 0)) if excesses else 0
        return max(excess, _LEAST_NOISE_BP) if excess < _MOST_NOISE_BP else _LEAST_NOISE_BP


@frozen
class Break:
    agreed: int
    """The last day from which the gap has since moved by more than the tolerance."""
    onset: int
    """The first of the unusual days that lead up to `noticed`."""
    noticed: int
    shape: Shape


@frozen(slots=False)
class Differences:
    """Our levels against theirs, on every day that is compared."""

    outside: Outside
    ours: Levels

    @cached_property
    def gaps(self) -> list[float]:
        return self.outside.gaps(self.ours, range(len(self.outside.days)))

    @cached_property
    def steps(self) -> list[float]:
        """Each day's return here, less the return there."""
        return [0.0, *changes(self.gaps)]

    def step_noise(self, at: int) -> float:
        return self.outside.noise[at] * sqrt(2)

    def is_quiet(self, at: int) -> bool:
        return abs(self.steps[at]) < 3 * self.step_noise(at)

    def stands_out(self, at: int) -> bool:
        """Whether a day differs far more than those around it."""
        usual = typical_beside(self.steps, at)
        return not self.is_quiet(at) and abs(self.steps[at]) > _STANDS_OUT * usual

    def is_step(self, at: int, tolerance: float) -> bool:
        return abs(self.steps[at]) > tolerance and self.stands_out(at)

    def shape(self, at: int) -> Shape:
        size, following = abs(self.steps[at]), self.steps[at + 1 : at + 4]
        if not self.stands_out(at) or (len(following) == 3 and typical(following) > size / 3):
            return "drift"
        return "spike" if abs(sum(self.steps[at : at + 2])) < size / 4 else "step"

    def next_break(self, start: int, tolerance: float) -> Break | None:
        """The first place from `start` on where the gap moves by more than rounding and the
        tolerance allow, whether in one day or in many."""
        gaps, rounding = self.gaps, self.outside.rounding
        low = high = start
        for n in range(start + 1, len(gaps)):
            if self._is_apart(low, n, tolerance) or self._is_apart(high, n, tolerance):
                agreed = next(m for m in range(n, -1, -1) if self._is_apart(m, n, tolerance))
                onset = self._onset(start, n)
                return Break(agreed, onset, n, self.shape(onset))
            low = n if gaps[n] + rounding[n] <= gaps[low] + rounding[low] else low
            high = n if gaps[n] - rounding[n] >= gaps[high] - rounding[high] else high
        return None

    def _is_apart(self, one: int, other: int, tolerance: float) -> bool:
        rounding = self.outside.rounding
        return abs(self.gaps[one] - self.gaps[other]) > tolerance + rounding[one] + rounding[other]

    def _onset(self, start: int, noticed: int) -> int:
        """Where the stretch before `noticed` begins in which unusual days outweigh quiet ones."""
        onset, best, total = noticed, 0.0, 0.0
        for n in range(noticed - 1, start, -1):
            total += min((self.steps[n] / self.step_noise(n)) ** 2 / 2, 4) - 1.5
            if total > best + 1:
                onset, best = n, total
        return onset

    def end_of(self, found: Break, tolerance: float) -> int:
        """The last day of a break: the series run together again, or a new step comes next."""
        last = len(self.steps) - 1
        if self.stands_out(found.noticed):
            return min(found.noticed + (self.shape(found.noticed) == "spike"), last)
        quiet = self.quiet_from(found.noticed)
        later = range(found.noticed + 1, quiet)
        return next((n for n in later if self.is_step(n, tolerance)), quiet) - 1

    def quiet_from(self, at: int) -> int:
        """The day after `at` from which the series run together again, or else their length."""
        days = range(len(self.steps))
        quiet = (n for n in days[at + 1 :] if all(map(self.is_quiet, days[n : n + _QUIET_DAYS])))
        return next(quiet, len(days))

    def is_chained_rounding(self, found: Break) -> bool:
        """Whether a break is no more than builds up when each level is calculated from the
        rounded one before it."""
        span, rounding = range(found.agreed + 1, found.noticed + 1), self.outside.rounding
        moved = abs(self.gaps[found.noticed] - self.gaps[found.agreed])
        is_random = moved < 5 * sqrt(sum(rounding[n] ** 2 / 3 for n in span))
        return is_random and all(abs(self.steps[n]) <= 2 * rounding[n] for n in span)
