"""The ranges that inputs must lie in."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.calendars import FIRST_YEAR, LAST_YEAR
from rules.numbers import MAX_DIGITS, is_within_limits, plain
from rules.problems import Problem

MAX_ID_LENGTH = 120
_AS_FRACTION = "Write a fraction such as 0.25, or a percentage with its sign, such as 25%."


@frozen
class Bound:
    words: str
    holds: Callable[[Decimal], bool]
    remedy: str = "Correct the value."

    def problems(self, name: str, value: Decimal | None) -> Iterator[Problem]:
        if value is None:
            return
        if not is_within_limits(value):
            yield Problem(
                f"{name} is {str(value)[:40]}, which is not a usable number",
                f"Give a finite number with at most {MAX_DIGITS} digits on each side of its point.",
            )
        elif not self.holds(value):
            yield Problem(f"{name} is {plain(value)}, but must be {self.words}", self.remedy)


ANY_NUMBER = Bound("a number", lambda value: True)
ABOVE_ZERO = Bound("above zero", lambda value: value > 0)
ZERO_OR_MORE = Bound("zero or more", lambda value: value >= 0)
FACTOR = Bound("above 0 and at most 1", lambda value: 0 < value <= 1, _AS_FRACTION)
PART = Bound("from 0 to 1", lambda value: 0 <= value <= 1, _AS_FRACTION)
PROPER_PART = Bound("above 0 and below 1", lambda value: 0 < value < 1, _AS_FRACTION)


def date_problems(name: str, day: date | None) -> Iterator[Problem]:
    if day is not None and not FIRST_YEAR <= day.year <= LAST_YEAR:
        yield Problem(
            f"{name} is {day}, outside the years {FIRST_YEAR} to {LAST_YEAR}", "Check the year."
        )


def id_problems(name: str, text: str) -> Iterator[Problem]:
    if not (0 < len(text) <= MAX_ID_LENGTH and text.isprintable() and text == text.strip()):
        yield Problem(
            f"{text[:MAX_ID_LENGTH]!r} cannot be used as {name}",
            f"Use 1 to {MAX_ID_LENGTH} printable characters, with no space at either end.",
        )
