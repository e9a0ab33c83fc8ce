"""Announcements as they arrived, and what was made of them."""

from datetime import date
from typing import ClassVar, Literal

from attrs import frozen

from ledger.events.fact import Fact, Filing
from rules.actions.terms import Action

Word = Literal["complete", "incomplete", "unclear", "withdrawn", "cancelled", "irrelevant"]
"""A source's last word. The issuer withdraws an event; a sender cancels its own notice of one.
An unclear word is a damaged message, or messages whose order cannot be told."""


@frozen(kw_only=True)
class MessageRecord(Fact):
    kind: ClassVar[str] = "message"
    digest: str
    """Of its content, so that a repeat in another wrapping is known for one."""
    event: str
    """Our name for one sender's messages about one event."""
    reference: str
    """The sender's name for that event."""
    summary: str
    text: str

    def filing(self) -> Filing:
        return Filing(key=self.digest, subject=self.reference)

    def describe(self) -> str:
        return f"{self.event}: {self.summary}"


@frozen(kw_only=True)
class Reading(Fact):
    """What one sender's messages about one event come to, and the action that they speak for."""

    kind: ClassVar[str] = "reading"
    event: str
    sender: str
    reference: str
    official_reference: str = ""
    code: str
    """The kind of event, in the standards' four letters."""
    instrument: str
    security: str | None = None
    word: Word
    reasons: tuple[str, ...] = ()
    terms: Action | None = None
    """The action as this sender has it, or last had it."""
    unknown: tuple[str, ...] = ()
    """ISINs that it needs and the ledger lacks."""
    rights: str = ""
    """The ISIN of the rights, which ties their distribution to their exercise."""

    action: str | None = None
    left_as: Action | None = None
    """The action as this entry left it. If it differs now, a person has changed it."""
    by_hand: bool = False
    """Whether a person typed or changed the action, so that no message may amend it. The code
    calls such an action manual, and this is the name under which that is stored."""
    decision: Literal["settled", "dismissed"] | None = None

    @property
    def ex_date(self) -> date | None:
        """The earlier of the sender's and the ledger's: the first day on which they can part."""
        days = [action.ex_date for action in (self.terms, self.left_as) if action]
        return min(filter(None, days), default=None)

    def filing(self) -> Filing:
        return Filing(key=self.event, day=self.ex_date, subject=self.security)

    def describe(self) -> str:
        reasons = f" ({'; '.join(self.reasons)})" if self.reasons and not self.decision else ""
        return f"{self.event}: {self.decision or self.word}{reasons}"


KINDS = (MessageRecord, Reading)
