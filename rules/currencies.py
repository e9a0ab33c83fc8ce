"""Currency codes, minor units, and rates derived from the recorded ones."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from rules.numbers import ONE
from rules.problems import Problem

Pair = tuple[str, str]
Fixing = tuple[Decimal, date]
"""A rate and the day it is from."""

_CENT = Decimal("0.01")
MINOR_UNITS = {
    "GBp": ("GBP", _CENT),
    "GBX": ("GBP", _CENT),
    "ZAc": ("ZAR", _CENT),
    "ZAC": ("ZAR", _CENT),
    "ILA": ("ILS", _CENT),
    "ILa": ("ILS", _CENT),
}
_MAX_LEGS = 3


def major(currency: str) -> tuple[str, Decimal]:
    """The currency that rates are quoted in, and how much of it one unit of this one is."""
    return MINOR_UNITS.get(currency) or (currency, ONE)


def currency_problems(code: str) -> Iterator[Problem]:
    is_iso = len(code) == 3 and code.isascii() and code.isalpha() and code.isupper()
    if not is_iso and code not in MINOR_UNITS:
        yield Problem(
            f"{code!r} is not a currency code",
            "Write three capitals, such as EUR. Pence are GBp or GBX; GBP is pounds.",
        )


def cross_rate(
    fixings: Mapping[Pair, Fixing], base: str, quote: str, through: str | None = None
) -> Fixing | None:
    """How much `quote` one `base` buys, dated by the oldest rate used; None if there is no way.

    The freshest route wins, so that a pair quoted once does not outlive daily crosses. Among
    equally fresh routes the one by way of `through` wins, and then the shortest.
    """
    legs: dict[str, dict[str, Fixing]] = {}
    for (first, second), (rate, day) in sorted(fixings.items()):
        for start, end, leg in ((first, second, rate), (second, first, ONE / rate)):
            known = legs.setdefault(start, {}).get(end)
            if known is None or (day, start == first) > (known[1], False):
                legs[start][end] = (leg, day)
    routes = list(_routes(legs, (base,), quote, (ONE, date.max)))
    if not routes:
        return None
    _, fixing = min(
        routes,
        key=lambda route: (
            -route[1][1].toordinal(),
            through not in route[0],
            len(route[0]),
            "EUR" not in route[0],
            "USD" not in route[0],
            route[0],
        ),
    )
    return fixing


def _routes(
    legs: Mapping[str, Mapping[str, Fixing]], path: tuple[str, ...], goal: str, so_far: Fixing
) -> Iterator[tuple[tuple[str, ...], Fixing]]:
    if path[-1] == goal:
        yield path, so_far
        return
    for step, (rate, day) in legs.get(path[-1], {}).items():
        if step == goal or (step not in path and len(path) < _MAX_LEGS and len(legs[step]) > 1):
            yield from _routes(legs, (*path, step), goal, (so_far[0] * rate, min(so_far[1], day)))
