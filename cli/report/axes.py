"""Where days and figures fall on a chart, and which of them get a label."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import pairwise
from typing import NamedTuple

_MILLIONS = ((12, "tn"), (9, "bn"), (6, "m"))
_DAY, _MONTH, _YEAR = "{0.day} {0:%b}", "{0:%b %Y}", "{0:%Y}"


def _months(count: int) -> Callable[[date], object]:
    return lambda day: (12 * day.year + day.month - 1) // count


# From the finest to the coarsest: what starts a new label, and how it is written.
_PERIODS: tuple[tuple[Callable[[date], object], str], ...] = (
    (lambda day: day.isocalendar()[:2], _DAY),
    *((_months(months), _MONTH) for months in (1, 3, 6)),
    *((_months(12 * years), _YEAR) for years in (1, 2, 5, 10, 50)),
)


class Tick(NamedTuple):
    at: float
    label: str


class DayAxis:
    """Calculation days at equal steps, so that weekends and holidays leave no gaps."""

    def __init__(self, days: Sequence[date], left: float, right: float, labels: int) -> None:
        self.days, self._most_labels = days, labels
        self.step = (right - left) / len(days)
        self._places = {day: left + (n + 0.5) * self.step for n, day in enumerate(days)}

    def __contains__(self, day: date) -> bool:
        return day in self._places

    def at(self, day: date) -> float:
        return round(self._places[day], 1)

    @property
    def ticks(self) -> list[Tick]:
        if len(self.days) <= self._most_labels:
            return [Tick(self.at(day), _DAY.format(day)) for day in self.days]
        for period, form in _PERIODS:
            starts = [day for before, day in pairwise(self.days) if period(day) != period(before)]
            if len(starts) <= self._most_labels:
                # A span too short to start two periods is labelled at its ends instead.
                if len(starts) < 2 and form == _DAY:
                    starts = [self.days[0], self.days[-1]]
                return [Tick(self.at(day), form.format(day)) for day in starts]
        return []


class FigureAxis:
    """A range that starts and ends on round figures."""

    def __init__(self, figures: Iterable[Decimal], top: float, bottom: float, steps: int) -> None:
        figures = list(figures)
        low, high = min(figures), max(figures)
        if low == high:
            margin = abs(low) / 100 or Decimal(1)
            low, high = low - margin, high + margin
        self._step = _round_step((high - low) / steps)
        self._first = int((low / self._step).to_integral_value(ROUND_FLOOR))
        self._last = int((high / self._step).to_integral_value(ROUND_CEILING))
        self._top, self._bottom = top, bottom

    def at(self, figure: Decimal) -> float:
        part = float(figure / self._step - self._first) / (self._last - self._first)
        return round(self._bottom - part * (self._bottom - self._top), 1)

    @property
    def ticks(self) -> list[Tick]:
        figures = [n * self._step for n in range(self._first, self._last + 1)]
        largest = max(map(abs, figures)).adjusted()
        power, unit = next((m for m in _MILLIONS if largest >= m[0]), (0, ""))
        places = max(0, power - int(self._step.normalize().as_tuple().exponent))
        return [
            Tick(self.at(n), f"{n.scaleb(-power):,.{places}f}{unit}".replace("-", "−"))
            for n in figures
        ]


def _round_step(rough: Decimal) -> Decimal:
    steps = (
        Decimal(multiple).scaleb(rough.adjusted()) for multiple in ("1", "2", "2.5", "5", "10")
    )
    return next(step for step in steps if step >= rough)
