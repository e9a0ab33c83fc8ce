"""How an overlay gets from one close to the next."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.numbers import ZERO, brief, kept


@frozen
class UnderlyingMove:
    """What the underlying did between two closes."""

    since: date
    day: date
    before: Decimal
    after: Decimal

    @property
    def days(self) -> int:
        """Calendar days, so three across a weekend."""
        return (self.day - self.since).days

    def terms(self, level: Decimal, day_count: int) -> dict[str, Decimal | int]:
        """What every formula that accrues by the day has in common."""
        return {
            "previous level": level,
            "underlying": self.after,
            "previous underlying": self.before,
            "days": self.days,
            "day count": day_count,
        }


@frozen
class Figure:
    """An input or an intermediate result that the formula alone would not explain."""

    label: str
    value: Decimal
    remark: str
    dated: date | None = None
    """For a rate that is carried when a day has none, the day it is from."""

    def __str__(self) -> str:
        return f"{brief(self.value)}, {self.remark}"


@frozen
class Step:
    """One day's result with its working. It is put into words only when somebody asks."""

    result: Decimal
    rule: str
    template: str
    """The formula, with each term's name in braces."""
    terms: Mapping[str, Decimal | int]
    figures: tuple[Figure, ...] = ()
    ends_at_zero: bool = True

    @property
    def terminates(self) -> bool:
        """Whether the index is used up: no return can be applied to a level of zero or less."""
        return self.ends_at_zero and self.result <= 0

    @property
    def level(self) -> Decimal:
        return ZERO if self.terminates else kept(self.result)

    def carried_to(self, day: date) -> int:
        """How many of its rates are from before a day."""
        return sum(figure.dated < day for figure in self.figures if figure.dated)

    def formula(self) -> str:
        return self.template.replace("{", "").replace("}", "")

    def working(self) -> str:
        numbers = {name: brief(Decimal(term)) for name, term in self.terms.items()}
        return f"{self.template.format_map(numbers)} = {brief(self.result)}"
