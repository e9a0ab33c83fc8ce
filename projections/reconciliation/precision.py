"""How coarsely somebody else's figures were rounded, told from the figures themselves."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from math import gcd

from rules.numbers import ONE, WORKING

BASIS_POINTS = 10_000
_ENOUGH_FIGURES = 8
"""From so many different figures on, it is no accident if all are multiples of one step."""


def rounding_step(figures: Iterable[Decimal], usual_places: int) -> Decimal:
    """The step that all the figures are multiples of, such as 0.05, and at most 1. A few figures
    may be round by chance, so they are taken to have at least the usual places."""
    distinct = {WORKING.normalize(figure) for figure in figures}
    places = max(map(_places, distinct), default=0)
    if len(distinct) < _ENOUGH_FIGURES:
        return ONE.scaleb(-max(places, usual_places))
    multiple = gcd(*(int(figure.scaleb(places, WORKING)) for figure in distinct), 10**places)
    return Decimal(multiple).scaleb(-places, WORKING)


def rounding_steps(series: Mapping[date, Decimal], usual_places: int) -> dict[date, Decimal]:
    """Each day's step. A series may have fewer decimals in some years, or in its larger figures."""
    steps = dict.fromkeys(series.values(), rounding_step(series.values(), usual_places))
    by_day = list(dict.fromkeys(series[day] for day in sorted(series)))
    for figures in (by_day, sorted(by_day)):
        places = list(map(_places, figures))
        for end in range(_ENOUGH_FIGURES, len(figures) + 1):
            run = slice(end - _ENOUGH_FIGURES, end)
            step = ONE.scaleb(-max(places[run]))
            steps |= {figure: step for figure in figures[run] if step > steps[figure]}
    return {day: steps[figure] for day, figure in series.items()}


def _places(figure: Decimal) -> int:
    return max(0, -int(WORKING.normalize(figure).as_tuple().exponent))
