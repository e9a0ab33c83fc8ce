"""Lays charts out as SVG paths. Floats here are places on a page, never results."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from cli.report.axes import DayAxis, FigureAxis

_LABEL_HEIGHT = 28
_DOTTED_UP_TO = 32
_PIN_WIDTH = 19

Figures = Mapping[date, Decimal]
_Point = tuple[float, float]


class Frame(NamedTuple):
    """The width of a drawing, the part of it that the days take, and how many get a label."""

    name: str
    width: int
    left: int
    right: int
    day_labels: int


WIDE, NARROW = Frame("wide", 900, 78, 790, 10), Frame("narrow", 380, 62, 298, 4)


class Series(NamedTuple):
    name: str
    style: str
    figures: Figures


class Line(NamedTuple):
    name: str
    style: str
    path: str
    dots: list[_Point]
    last: Decimal
    label_at: float


class Pin(NamedTuple):
    x: float
    y: float
    head: float
    """How far along its label is."""
    label: str


class Chart:
    """Some series over the same days, on one scale."""

    def __init__(
        self,
        days: Sequence[date],
        series: Sequence[Series],
        height: int,
        *,
        asides: Sequence[Figures] = (),
        zero: bool = False,
        top: int = 10,
        frame: Frame = WIDE,
    ) -> None:
        self.frame, self._has_zero = frame, zero
        self.top, self.bottom = top, top + height
        self.x = DayAxis(days, frame.left, frame.right, frame.day_labels)
        self.is_dense = self.x.step < 2
        self._series = [s for s in series if s.figures]
        self._asides = [figures for figures in asides if figures]
        drawn = [*(s.figures for s in self._series), *self._asides]
        figures = [figure for some in drawn for figure in some.values()]
        if zero or not figures:
            figures.append(Decimal(0))
        self.y = FigureAxis(figures, top, self.bottom, max(2, height // 44))

    def narrow(self) -> "Chart":
        """The same chart for a phone, on which the wide one's labels would be too small to read."""
        height, zero = min(self.bottom - self.top, 180), self._has_zero
        days, asides, top = self.x.days, self._asides, self.top
        return Chart(days, self._series, height, asides=asides, zero=zero, top=top, frame=NARROW)

    def asides(self) -> str:
        """Stretches that have no label of their own, in one path."""
        return "".join(_path(_thinned(self._points(some)), False) for some in self._asides)

    def lines(self, stepped: bool = False) -> list[Line]:
        """Each series as a line; `stepped` for figures that jump from one day to the next."""
        lasts = [series.figures[max(series.figures)] for series in self._series]
        labels = _apart([self.y.at(last) for last in lasts], _LABEL_HEIGHT, self.bottom)
        lines = []
        for series, last, label_at in zip(self._series, lasts, labels, strict=True):
            points = self._points(series.figures)
            dots = points if len(points) <= _DOTTED_UP_TO else []
            path = _path(_thinned(points), stepped)
            lines.append(Line(series.name, series.style, path, dots, last, label_at))
        return lines

    def bars(self) -> str:
        """The first series as bars from zero, in one path."""
        base, half = self.y.at(Decimal(0)), max(0.6, min(self.x.step * 0.36, 14))
        points = _thinned(self._points(self._series[0].figures)) if self._series else []
        return "".join(
            f"M{x - half:.1f} {base}V{y}H{x + half:.1f}V{base}Z" for x, y in points if y != base
        )

    def rug(self, days: Iterable[date]) -> str:
        """A stroke under each day, and one only where several would fall together."""
        places = {round(self.x.at(day)) for day in days if day in self.x}
        return "".join(f"M{x} 0v9" for x in sorted(places))

    def pins(self, labels: Mapping[date, str]) -> list[Pin]:
        """Labels in a row above the chart, each on a stalk from the first series."""
        figures = self._series[0].figures
        days = [day for day in labels if day in figures]
        # Where they do not all fit above the days, they spread into the margins.
        fits = len(days) * _PIN_WIDTH <= self.frame.right - self.frame.left
        limit = self.frame.right if fits else self.frame.width - _PIN_WIDTH / 2
        heads = _apart([self.x.at(day) for day in days], _PIN_WIDTH, limit)
        return [
            Pin(self.x.at(day), self.y.at(figures[day]), head, labels[day])
            for day, head in zip(days, heads, strict=True)
        ]

    def _points(self, figures: Figures) -> list[_Point]:
        return [(self.x.at(day), self.y.at(figure)) for day, figure in figures.items()]


def _thinned(points: Sequence[_Point]) -> list[_Point]:
    """The ends, and the highest and lowest point in each unit of width: no spike is lost."""
    kept = {points[0], points[-1]}
    for _, together in groupby(points, key=lambda point: int(point[0])):
        by_height = sorted(together, key=lambda point: point[1])
        kept |= {by_height[0], by_height[-1]}
    return sorted(kept)


def _path(points: Sequence[_Point], stepped: bool) -> str:
    moves = (
        f"H{(before + x) / 2:.1f}V{y}H{x}" if stepped else f"L{x} {y}"
        for (before, _), (x, y) in pairwise(points)
    )
    return f"M{points[0][0]} {points[0][1]}{''.join(moves)}"


def _apart(wanted: Sequence[float], gap: float, limit: float) -> list[float]:
    """Places for labels, as near to those wanted as they can be without overlapping."""
    placed = list(wanted)
    order = sorted(range(len(placed)), key=placed.__getitem__)
    for before, after in pairwise(order):
        placed[after] = max(placed[after], placed[before] + gap)
    for rank, n in enumerate(reversed(order)):
        placed[n] = round(min(placed[n], limit - rank * gap), 1)
    return placed
