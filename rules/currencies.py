"""Currency codes, minor units, and rates derived from the recorded ones."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from rules.numbers import ONE, rounded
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


class ExchangeRates:
    """Any currency's price in any other, from the last recorded rate of each pair.

    The freshest route wins, so that a pair quoted once does not outlive daily crosses. Among
    equally fresh routes the one by way of `through` wins, and then the shortest.
    """

    def __init__(
        self, fixings: Mapping[Pair, Fixing], through: str | None = None, places: int | None = None
    ) -> None:
        self._through = through
        self._legs: dict[str, dict[str, Fixing]] = {}
        self._known: dict[Pair, Fixing | None] = {}
        for (first, second), (recorded, day) in sorted(fixings.items()):
            rate = rounded(recorded, places) or recorded
            for start, end, leg in ((first, second, rate), (second, first, ONE / rate)):
                other = self._legs.setdefault(start, {}).get(end)
                if other is None or (day, start == first) > (other[1], False):
                    self._legs[start][end] = (leg, day)

    def fixing(self, base: str, quote: str) -> Fixing | None:
        """How much `quote` one `base` buys, dated by the oldest rate used. Either may be a minor
        unit. None if no route joins them."""
        if (base, quote) not in self._known:
            best = self._best(base, quote)
            scale = major(base)[1] / major(quote)[1]
            self._known[base, quote] = best and (best[1][0] * scale, best[1][1])
        return self._known[base, quote]

    def route(self, base: str, quote: str) -> tuple[str, ...] | None:
        """The currencies that the conversion passes through, with its two ends."""
        best = self._best(base, quote)
        return best and best[0]

    def _best(self, base: str, quote: str) -> tuple[tuple[str, ...], Fixing] | None:
        return min(
            self._routes((major(base)[0],), major(quote)[0], (ONE, date.max)),
            default=None,
            key=lambda route: (
                -route[1][1].toordinal(),
                self._through not in route[0],
                len(route[0]),
                "EUR" not in route[0],
                "USD" not in route[0],
                route[0],
            ),
        )

    def _routes(
        self, path: tuple[str, ...], goal: str, so_far: Fixing
    ) -> Iterator[tuple[tuple[str, ...], Fixing]]:
        if path[-1] == goal:
            yield path, so_far
            return
        for step, (rate, day) in self._legs.get(path[-1], {}).items():
            leads_on = step not in path and len(path) < _MAX_LEGS and len(self._legs[step]) > 1
            if step == goal or leads_on:
                yield from self._routes(
                    (*path, step), goal, (so_far[0] * rate, min(so_far[1], day))
                )
