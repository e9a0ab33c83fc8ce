"""The limits beyond which a value is only indicative (Cboe 9.4)."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal

from attrs import frozen

from rules.bounds import FACTOR
from rules.numbers import HUNDRED, exact, plain
from rules.problems import Problem


@frozen
class Limits:
    rate_seconds: int = 120
    price_seconds: int = 300
    """Cboe gives no figure for this one."""
    from_open: Decimal = Decimal("0.1")
    from_previous: Decimal = Decimal("0.05")

    def problems(self) -> Iterator[Problem]:
        yield from FACTOR.problems("the limit on the day's move", self.from_open)
        yield from FACTOR.problems("the limit on one step", self.from_previous)

    def silences(self, prices: timedelta, rates: Mapping[str, timedelta]) -> Iterator[str]:
        """What has stood still too long: all prices at once, or any one rate."""
        for pair, still in rates.items():
            if still.total_seconds() > self.rate_seconds:
                yield f"{pair} unchanged for more than {self.rate_seconds} seconds"
        if prices.total_seconds() > self.price_seconds:
            yield f"all prices unchanged for more than {self.price_seconds} seconds"

    @exact
    def jumps(self, level: Decimal, opening: Decimal, previous: Decimal) -> list[str]:
        tests = (
            (opening, self.from_open, "the start of the day"),
            (previous, self.from_previous, "the previous value"),
        )
        return [
            f"more than {plain(limit * HUNDRED)}% from {words}"
            for reference, limit, words in tests
            if abs(level - reference) > limit * reference
        ]
