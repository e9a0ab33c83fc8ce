"""The rates that overlays read, and the intraday values that are kept."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar, Literal, Self

from attrs import evolve, frozen

from ledger.events.fact import Difference, Fact, Filing, Known, key_of
from ledger.events.indices import index_problems
from ledger.events.market import pair_problems
from ledger.events.reference import credit, source_problems
from rules.bounds import ABOVE_ZERO, Bound, date_problems, id_problems
from rules.numbers import plain
from rules.problems import Problem

INTEREST = Bound(
    "above -0.1 and below 1",
    lambda rate: Decimal("-0.1") < rate < 1,
    "Write a fraction such as 0.039, or a percentage with its sign, such as 3.9%.",
)


@frozen(kw_only=True)
class ForwardRate(Fact):
    """At the close of `day`, one `base` buys `forward` of `quote` for delivery in a month."""

    kind: ClassVar[str] = "forward_rate"
    is_input: ClassVar[bool] = True
    day: date
    base: str
    quote: str
    forward: Decimal
    source: str = ""

    def filing(self) -> Filing:
        key = key_of(self.day, f"{self.base}/{self.quote}", self.source)
        return Filing(key=key, day=self.day, subject=self.source)

    def describe(self) -> str:
        rate = f"{self.base}/{self.quote} {plain(self.forward)}"
        return f"{rate} one month from {self.day}{credit(self.source)}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from date_problems("date", self.day)
        yield from pair_problems(self.base, self.quote)
        yield from ABOVE_ZERO.problems("forward", self.forward)
        yield from source_problems(self.source)


@frozen(kw_only=True)
class InterestRate(Fact):
    """A benchmark's rate for a year, as a fraction, from `day` until its next one."""

    kind: ClassVar[str] = "interest_rate"
    is_input: ClassVar[bool] = True
    day: date
    benchmark: str
    rate: Decimal

    def filing(self) -> Filing:
        return Filing(key=key_of(self.day, self.benchmark), day=self.day, subject=self.benchmark)

    def describe(self) -> str:
        return f"{self.benchmark} is {plain(self.rate)} on {self.day}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from date_problems("date", self.day)
        yield from id_problems("the name of an interest rate", self.benchmark)
        yield from INTEREST.problems("rate", self.rate)


@frozen(kw_only=True)
class IntradayRecord(Fact):
    """An open quotation or a settlement value. No calculation reads it."""

    kind: ClassVar[str] = "intraday_value"
    index: str
    day: date
    type: Literal["open_quotation", "settlement"]
    variant: str
    currency: str
    time: datetime
    level: Decimal
    indicative: tuple[str, ...]
    """Why the value is only indicative; empty if it is firm."""
    ticks_sha256: str
    computed_from: int
    """With `--known-at` this entry, the same ticks give the same value."""

    def filing(self) -> Filing:
        key = key_of(self.index, self.day, self.type, self.variant, self.currency)
        return Filing(key=key, day=self.day, index=self.index)

    def describe(self) -> str:
        return (
            f"{self.index} {self.variant} {self.currency}: {self.type.replace('_', ' ')} of "
            f"{self.day} is {self.level:f}{' (indicative)' if self.indicative else ''}, "
            f"from ticks {self.ticks_sha256[:12]}"
        )

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from index_problems(known, self.index)

    def against(self, held: Self) -> Difference:
        if evolve(self, computed_from=held.computed_from) == held:
            return Difference(None, {})
        return super().against(held)


KINDS = (ForwardRate, InterestRate, IntradayRecord)
