"""What `undo` records, beside the facts that it restores."""

from typing import ClassVar

from attrs import frozen

from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, Filing


@frozen
class Undo(Fact):
    """Takes back the batch from `first` to `last`. The next entries restore what held before."""

    kind: ClassVar[str] = "undo"
    first: int
    last: int

    def filing(self) -> Filing:
        return Filing(key=str(self.first))

    def describe(self) -> str:
        if self.first == self.last:
            return f"undo of entry {self.first}"
        return f"undo of entries {self.first} to {self.last}"


@frozen
class Retraction(Withdrawal):
    """Withdraws what was recorded by mistake. Unlike a cancelled action, which a repeated file
    must not bring back, it leaves its key free to be recorded again."""

    kind: ClassVar[str] = "retraction"

    def describe(self) -> str:
        return f"{' '.join([self.of, *self.key.split()])} is taken back"


KINDS = (Undo, Retraction)
