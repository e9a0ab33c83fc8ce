"""What reviews read, and what they decided. Capital data and scores reach no level directly."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar

from attrs import frozen

from ledger.events.fact import Fact, Filing, Known, key_of
from ledger.events.indices import index_problems
from ledger.events.reference import country_problems
from rules.bounds import (
    ABOVE_ZERO,
    ANY_NUMBER,
    FACTOR,
    PART,
    ZERO_OR_MORE,
    date_problems,
    id_problems,
)
from rules.numbers import plain
from rules.problems import Problem
from rules.review_records import Capital, Dates, Line, Occasion, Overrides, Stake


@frozen
class CapitalRecord(Fact):
    kind: ClassVar[str] = "capital"
    capital: Capital

    def filing(self) -> Filing:
        security, day = self.capital.security, self.capital.day
        return Filing(key=key_of(security, day), day=day, subject=security)

    def describe(self) -> str:
        capital = self.capital
        floated = "" if capital.free_float is None else f", free float {plain(capital.free_float)}"
        return f"{capital.security} on {capital.day}: {plain(capital.shares)} shares{floated}"

    def problems(self, known: Known) -> Iterator[Problem]:
        capital = self.capital
        yield from known.security_problems(capital.security)
        yield from date_problems("date", capital.day)
        yield from ABOVE_ZERO.problems("shares", capital.shares)
        yield from PART.problems("free_float", capital.free_float)
        yield from PART.problems("locked_in", capital.locked_in)
        yield from PART.problems("foreign_limit", capital.foreign_limit)
        yield from ZERO_OR_MORE.problems("partly_paid", capital.partly_paid)
        for country in capital.other_listings:
            yield from country_problems(country)


@frozen
class StakeRecord(Fact):
    kind: ClassVar[str] = "shareholder"
    stake: Stake

    def filing(self) -> Filing:
        stake = self.stake
        key = key_of(stake.security, stake.day, stake.holder)
        return Filing(key=key, day=stake.day, subject=stake.security)

    def describe(self) -> str:
        stake = self.stake
        return f"{stake.holder} holds {plain(stake.part)} of {stake.security} on {stake.day}"

    def problems(self, known: Known) -> Iterator[Problem]:
        stake = self.stake
        yield from known.security_problems(stake.security)
        yield from date_problems("date", stake.day)
        yield from id_problems("a holder's name", stake.holder)
        yield from FACTOR.problems("stake", stake.part)


@frozen(kw_only=True)
class Score(Fact):
    """A supplied figure to rank or weigh by."""

    kind: ClassVar[str] = "score"
    name: str
    security: str
    day: date
    value: Decimal

    def filing(self) -> Filing:
        key = key_of(self.name, self.security, self.day)
        return Filing(key=key, day=self.day, subject=self.security)

    def describe(self) -> str:
        return f"{self.name} of {self.security} is {plain(self.value)} on {self.day}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from known.security_problems(self.security)
        yield from id_problems("the name of a score", self.name)
        yield from date_problems("date", self.day)
        yield from ANY_NUMBER.problems("value", self.value)


@frozen(kw_only=True)
class Exclusion(Fact):
    """A security's stay on an exclusion list, both days included."""

    kind: ClassVar[str] = "exclusion"
    name: str
    security: str
    since: date
    until: date | None = None

    def filing(self) -> Filing:
        key = key_of(self.name, self.security, self.since)
        return Filing(key=key, day=self.since, subject=self.security)

    def describe(self) -> str:
        until = f" to {self.until}" if self.until else ""
        return f"{self.security} is on the list {self.name} from {self.since}{until}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from known.security_problems(self.security)
        yield from id_problems("the name of a list", self.name)
        yield from date_problems("from", self.since)
        yield from date_problems("to", self.until)
        if self.until is not None and self.until < self.since:
            yield Problem(f"to is {self.until}, before from", "Check the two dates.")


@frozen(kw_only=True)
class ReviewDecision(Fact):
    """The grounds for a basket: the selection list, and all that is needed to work it out again."""

    kind: ClassVar[str] = "review"
    index: str
    effective: date
    """Later than `dates.effective` if the review was postponed once it had been decided."""
    occasion: Occasion
    dates: Dates
    based_on: int
    """The entry up to which the proposal read the ledger."""
    engine: int
    overrides: Overrides
    lines: tuple[Line, ...]

    def filing(self) -> Filing:
        # Several fast entries can wait for the same review.
        listing = (self.dates.selection,) if self.occasion == "fast_entry" else ()
        key = key_of(self.index, self.effective, *listing)
        return Filing(key=key, day=self.effective, index=self.index)

    def describe(self) -> str:
        count = Counter(line.decision for line in self.lines)
        return (
            f"{self.index} from {self.effective} ({self.occasion}): {count['add']} in, "
            f"{count['delete']} out, as known at entry {self.based_on}"
        )

    def problems(self, known: Known) -> Iterator[Problem]:
        return index_problems(known, self.index)


@frozen(kw_only=True)
class ReviewMove(Fact):
    """A review is postponed, or cancelled."""

    kind: ClassVar[str] = "review_move"
    index: str
    scheduled: date
    """The day on which it was first meant to take effect."""
    effective: date | None
    """None if it is cancelled."""

    def filing(self) -> Filing:
        return Filing(key=key_of(self.index, self.scheduled), day=self.scheduled, index=self.index)

    def reaches_back_to(self) -> date | None:
        """Any change that waits for the review follows it, however long it has waited."""
        return date.min

    def describe(self) -> str:
        fate = f"postponed to {self.effective}" if self.effective else "cancelled"
        return f"{self.index}: the review of {self.scheduled} is {fate}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from index_problems(known, self.index)
        yield from date_problems("the new day", self.effective)


KINDS = (CapitalRecord, StakeRecord, Score, Exclusion, ReviewDecision, ReviewMove)
