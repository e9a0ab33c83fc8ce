"""What was published, and what was decided about it. No calculation reads any of these."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from attrs import frozen
from msgspec import Struct

from ledger.events.fact import Fact, Filing, key_of
from rules.definition import Variant
from rules.numbers import brief, plain, rounded

_PLACES_SHOWN = 4


class ClosingLevel(Struct, frozen=True, omit_defaults=True, gc=False):
    """One variant in one currency, with every digit that the calculation kept."""

    variant: Variant
    currency: str
    level: Decimal
    divisor: Decimal | None = None

    def describe(self) -> str:
        return f"{self.variant} {self.currency} {plain(rounded(self.level, _PLACES_SHOWN))}"


Change = tuple[Decimal | None, Decimal | None]
"""A figure before and after. None stands for a line that was not held."""


class LineChange(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an action did to one line. A figure that it left alone is left out."""

    security: str
    price: Change | None = None
    shares: Change | None = None
    free_float: Change | None = None

    def describe(self) -> str:
        changes = {"price": self.price, "shares": self.shares, "free float": self.free_float}
        words = (
            f"{name} {' to '.join('none' if n is None else brief(n) for n in change)}"
            for name, change in changes.items()
            if change
        )
        return f"{self.security} {', '.join(words)}"


class Effect(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an adjustment came to, once for all the books in which that was the same."""

    books: tuple[str, ...]
    """Such as `gross EUR`."""
    lines: tuple[LineChange, ...] = ()
    """Empty where no price or holding changed, and for a basket, whose entry lists its lines."""
    value_change: Decimal | None = None
    """In index currency: what the divisor made up for."""

    def describe(self) -> str:
        changes = [line.describe() for line in self.lines]
        if self.value_change:
            changes.append(f"value changed by {brief(self.value_change)}")
        return f"in {' and '.join(self.books)}, {', '.join(changes) or 'no line changed'}"


class PublishedAdjustment(Struct, frozen=True, omit_defaults=True, gc=False):
    """It holds figures and no prose, so that rewording an explanation cannot fail an audit."""

    entry: int
    type: str
    """An action's type, or `basket`, `rebase` or `methodology`."""
    rule: str
    effects: tuple[Effect, ...]
    action: str | None = None
    security: str | None = None

    @property
    def lines(self) -> list[LineChange]:
        return [line for effect in self.effects for line in effect.lines]

    def describe(self) -> str:
        effects = "; ".join(effect.describe() for effect in self.effects)
        return f"{self.action or self.type} ({self.rule}): {effects}"


@frozen(kw_only=True)
class Publication(Fact):
    """One day of one index: a claim that an audit recomputes. A restatement supersedes it."""

    kind: ClassVar[str] = "publication"
    index: str
    day: date
    computed_from: int
    """The last entry that the calculation knew of."""
    engine: int
    levels: tuple[ClosingLevel, ...]
    adjustments: tuple[PublishedAdjustment, ...] = ()

    def filing(self) -> Filing:
        return Filing(key=key_of(self.index, self.day), day=self.day, index=self.index)

    def describe(self) -> str:
        levels = ", ".join(level.describe() for level in self.levels)
        return f"{self.index} on {self.day}: {levels}"


@frozen(kw_only=True)
class LetStand(Fact):
    """A decision that a day stays as it was published, although it is known to be wrong."""

    kind: ClassVar[str] = "standing"
    index: str
    day: date
    computed_from: int
    engine: int
    corrected: tuple[ClosingLevel, ...]
    """What was then known to be right. A further error is for a further decision."""

    def filing(self) -> Filing:
        return Filing(key=key_of(self.index, self.day), day=self.day, index=self.index)

    def describe(self) -> str:
        levels = ", ".join(level.describe() for level in self.corrected) or "no level"
        return f"{self.index} on {self.day} stays as published; corrected, it has {levels}"


@frozen(kw_only=True)
class Acceptance(Fact):
    """A person's word that what a check found is real. It holds for every index."""

    kind: ClassVar[str] = "acceptance"
    check: str
    evidence: str
    """The figures that the check saw. If they change, the finding is a new one."""
    day: date
    security: str | None = None
    actions: tuple[str, ...] = ()
    words: str

    def filing(self) -> Filing:
        return Filing(key=key_of(self.check, self.evidence), day=self.day, subject=self.security)

    def describe(self) -> str:
        return self.words


@frozen(kw_only=True)
class Dissemination(Fact):
    """Suspends or resumes the publishing of an index, and of those built on it."""

    kind: ClassVar[str] = "dissemination"
    index: str
    suspended: bool

    def filing(self) -> Filing:
        return Filing(key=self.index, index=self.index)

    def describe(self) -> str:
        return f"{self.index} is {'suspended' if self.suspended else 'resumed'}"


@frozen(kw_only=True)
class Termination(Fact):
    kind: ClassVar[str] = "termination"
    index: str
    last_day: date

    def filing(self) -> Filing:
        return Filing(key=self.index, day=self.last_day, index=self.index)

    def describe(self) -> str:
        return f"{self.index} ends at the close of {self.last_day}"


KINDS = (Publication, LetStand, Acceptance, Dissemination, Termination)
