"""Records of governance: what people decided and why. No calculation reads them."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import ClassVar

from attrs import frozen

from ledger.events.actions import ActionRecord
from ledger.events.fact import Fact, Filing, Known
from ledger.events.indices import OverlayRecord, index_problems
from rules.bounds import date_problems, id_problems
from rules.problems import Problem


class Matter(StrEnum):
    """What a minute is about."""

    decision = "decision"
    deviation = "deviation"
    disregarded = "disregarded"
    complaint = "complaint"


@frozen(kw_only=True)
class Minute(Fact):
    """Its entry holds the reason, and the name and hash of any document."""

    kind: ClassVar[str] = "minute"
    matter: Matter
    text: str
    day: date | None = None
    index: str | None = None
    security: str | None = None
    action: str | None = None
    entries: tuple[int, ...] = ()
    present: tuple[str, ...] = ()

    def filing(self) -> Filing:
        return Filing(day=self.day, subject=self.security, index=self.index)

    def describe(self) -> str:
        about = [self.index, self.security, self.action, *(f"entry {n}" for n in self.entries)]
        subjects = f" on {', '.join(filter(None, about))}" if any(about) else ""
        present = f" (present: {', '.join(self.present)})" if self.present else ""
        return f"{self.matter}{subjects}: {self.text}{present}"

    def problems(self, known: Known) -> Iterator[Problem]:
        if not self.text.strip():
            yield Problem("the minute has no text", "Say what was decided or done.")
        yield from date_problems("the day", self.day)
        if self.index is not None and known.get(OverlayRecord, self.index) is None:
            yield from index_problems(known, self.index)
        if self.security is not None:
            yield from known.security_problems(self.security)
        if self.action is not None and known.get(ActionRecord, self.action) is None:
            yield Problem(
                f"there is no action {self.action!r} in force",
                "See `exdate actions`. For a cancelled one, give its entry with --entry.",
            )
        for name in self.present:
            yield from id_problems("a name", name)


KINDS = (Minute,)
