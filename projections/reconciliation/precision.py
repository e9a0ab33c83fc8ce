"""How coarsely somebody else's figures were rounded, told from the figures themselves."""

from collections.abc import Iterable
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
    places = max([0, *(-int(figure.as_tuple().exponent) for figure in distinct)])
    if len(distinct) < _ENOUGH_FIGURES:
        return ONE.scaleb(-max(places, usual_places))
    multiple = gcd(*(int(figure.scaleb(places, WORKING)) for figure in distinct), 10**places)
    return Decimal(multiple).scaleb(-places, WORKING)
