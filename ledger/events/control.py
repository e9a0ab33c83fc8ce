"""Events about the ledger itself."""

from datetime import date
from typing import ClassVar

from attrs import frozen

from ledger.events.fact import Fact, Filing, key_of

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
    by_role: bool = False
    """Whether the second actor must also connect as another PostgreSQL role."""

    def filing(self) -> Filing:
        return Filing(key="")

    def describe(self) -> str:
        need = "need" if self.required else "no longer need"
        role = ", under another database role" if self.by_role else ""
        return f"entries {need} a second actor's approval{role}"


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


@frozen
class FilesRequest(Fact):
    """Goes with proposed publications: their author asked for the users' files as well."""

    kind: ClassVar[str] = "files_request"
    folder: str

    def describe(self) -> str:
        return f"the users' files are to be written to {self.folder}"


@frozen(kw_only=True)
class FileWarning(Fact):
    """A doubt about how a file was read. The file's figures no longer show it, so it is kept, and
    stops the publication of what it concerns until a person accepts it."""

    kind: ClassVar[str] = "file_warning"
    sha256: str
    cause: str
    remedy: str
    place: str
    day: date | None = None
    """The first day that the file is about, unless it is about every day."""
    securities: tuple[str, ...] = ()
    indices: tuple[str, ...] = ()
    """With no securities and no indices, the file may concern any index."""
    daily: bool = False
    """Whether the file holds only closes or rates, so that tomorrow's is likely to be the same."""

    def filing(self) -> Filing:
        return Filing(key=key_of(self.sha256, self.cause), day=self.day)

    def describe(self) -> str:
        return f"{self.place}: {self.cause}"


KINDS = (Format, Withdrawal, FourEyes, Proposal, Verdict, FilesRequest, FileWarning)
