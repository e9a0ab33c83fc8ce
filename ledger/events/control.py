"""Events about the ledger itself."""

from datetime import date
from typing import ClassVar

from attrs import frozen

from ledger.events.fact import Fact, Filing

FORMAT = 2
"""The newest stored format that this program reads, and the one it writes."""


@frozen
class Format(Fact):
    """The first entry. A release that writes anything new appends another before it does."""

    kind: ClassVar[str] = "format"
    number: int

    def filing(self) -> Filing:
        return Filing(key="")

    def describe(self) -> str:
        return f"ledger in format {self.number}"


@frozen
class Withdrawal(Fact):
    """Supersedes the fact under a kind and key with nothing, as when an action is cancelled."""

    kind: ClassVar[str] = "withdrawal"
    of: str
    key: str

    def describe(self) -> str:
        return f"{self.of} {' '.join(self.key.split())} no longer holds"


@frozen
class FourEyes(Fact):
    kind: ClassVar[str] = "four_eyes"
    required: bool

    def filing(self) -> Filing:
        return Filing(key="")

    def describe(self) -> str:
        return f"entries {'need' if self.required else 'no longer need'} a second actor's approval"


@frozen(kw_only=True)
class Proposal(Fact):
    """An entry that waits for approval, and has no effect until then."""

    kind: ClassVar[str] = "proposal"
    topic: str
    body: str
    """The proposed fact, as JSON."""
    summary: str
    based_on: int | None
    """The entry that held the fact's key when it was proposed."""
    day: date | None = None
    subject: str | None = None
    index: str | None = None

    def filing(self) -> Filing:
        return Filing(day=self.day, subject=self.subject, index=self.index)

    def describe(self) -> str:
        return self.summary


@frozen
class Verdict(Fact):
    kind: ClassVar[str] = "verdict"
    batch: int
    approved: bool

    def filing(self) -> Filing:
        return Filing(key=str(self.batch))

    def describe(self) -> str:
        return f"proposal {self.batch} {'approved' if self.approved else 'rejected'}"


KINDS = (Format, Withdrawal, FourEyes, Proposal, Verdict)
