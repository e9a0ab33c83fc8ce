"""Estimates that a few wild days do not upset, since other breaks may lie among the data.

Evidence is counted in natural logarithms of odds, so that pieces of it can be added up.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import log, sqrt
from statistics import median

_NEIGHBOURS, _NEAREST = 11, 3
_OUTLIER = 3.0
"""What it costs to call a day an outlier among other outliers, before its size is counted."""
_FIRST_OUTLIER = 7.0
_LEAST_GAIN = 0.1
"""How quickly the estimate of a steady gap follows new days, once it has settled."""


def changes(series: Iterable[float]) -> list[float]:
    return [after - before for before, after in pairwise(series)]


def typical(sizes: Iterable[float]) -> float:
    """The median size, or zero if there is none."""
    return median([abs(size) for size in sizes] or [0.0])


def typical_beside(sizes: Sequence[float], at: int) -> float:
    """The typical size before one day, after it or close to it, whichever is loudest. The next
    day may be its reversal, and is left out. Days beyond either end count as quiet."""
    quiet = [0.0] * _NEIGHBOURS
    before = [*quiet, *sizes[max(at - _NEIGHBOURS, 0) : at]][-_NEIGHBOURS:]
    after = [*sizes[at + 2 : at + 2 + _NEIGHBOURS], *quiet][:_NEIGHBOURS]
    return max(map(typical, (before, after, before[-_NEAREST:] + after[:_NEAREST])))


def surprise(deviations: float, outlier: float = _OUTLIER) -> float:
    """Small deviations are normal noise. An outlier is as likely to be of any magnitude."""
    size = abs(deviations)
    return size * size / 2 if size <= 1 else min(size * size / 2, outlier + log(size))


def misfit(gaps: Sequence[float], noise: Sequence[float]) -> float:
    """The evidence against the gaps between two series being one constant, plus noise.

    The constant is estimated as the days go by, and afresh after each outlier. A step therefore
    counts once, however long it lasts, and a drift counts for as long as it goes on.
    """
    total, estimate, days, outlier = 0.0, gaps[0], 1, _FIRST_OUTLIER
    for gap, sigma in zip(gaps[1:], noise[1:], strict=True):
        deviations = (gap - estimate) / (sigma * sqrt(1 + 1 / days))
        total += (cost := surprise(deviations, outlier))
        if cost < deviations * deviations / 2 - 1e-9:
            estimate, days, outlier = gap, 1, _OUTLIER
        else:
            days += 1
            estimate += (gap - estimate) * max(1 / days, _LEAST_GAIN)
            outlier = _FIRST_OUTLIER if days > 2 else outlier
    return total


def slope(xs: Sequence[float], ys: Sequence[float]) -> float:
    """The multiple of `xs` that leaves the least absolute difference from `ys`."""
    ratios = sorted((y / x, abs(x)) for x, y in zip(xs, ys, strict=True) if x)
    remaining = sum(weight for _, weight in ratios) / 2
    for ratio, weight in ratios:
        remaining -= weight
        if remaining <= 0:
            return ratio
    return 0.0


def refined_slope(xs: Sequence[float], ys: Sequence[float], noise: float) -> float:
    """`slope`, improved by least squares on the days that agree with it."""
    estimate = slope(xs, ys)
    for _ in range(3):
        misses = [y - estimate * x for x, y in zip(xs, ys, strict=True)]
        scale = 3 * max(noise, typical(misses))
        weights = [x / (1 + (miss / scale) ** 2) for x, miss in zip(xs, misses, strict=True)]
        if total := sum(weight * x for weight, x in zip(weights, xs, strict=True)):
            estimate += sum(w * miss for w, miss in zip(weights, misses, strict=True)) / total
    return estimate


def unusualness(move: float, usual: float) -> float:
    """The evidence against a market move of this size: Student's t with 4 degrees of freedom."""
    return 2.5 * log(1 + (move / usual) ** 2 / 4)
