"""What the journal needs from a database."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from eventsourcing.persistence import StoredEvent

from ledger.entries import Entry
from ledger.lookup import LookupRow

STREAM = "ledger"
"""The one stream. An entry's number is its version in it."""

Row = tuple[Entry, LookupRow]


class Overtaken(Exception):
    """Another writer appended first, and nothing of this batch was stored."""


class Store(ABC):
    """A database that only ever gains rows. Its failures are raised as `Refusal`."""

    name: str
    """How to call it in a message. Never holds a password."""
    location: str
    """How another process opens it. May hold a password."""
    role: str | None = None
    cache_path: Path
    """Where this machine keeps the disposable cache."""

    @classmethod
    @abstractmethod
    def open(cls, location: str) -> Self: ...

    @classmethod
    @abstractmethod
    def create(cls, location: str, rows: Iterable[Row]) -> Self: ...

    @abstractmethod
    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Run a query in the SQL that both stores share, with `?` for each value."""

    @abstractmethod
    def append(self, rows: Sequence[Row]) -> None:
        """Store all the rows durably, or none."""

    @abstractmethod
    def close(self) -> None: ...


def stored_events(rows: Sequence[Row]) -> list[StoredEvent]:
    return [
        StoredEvent(STREAM, entry.number, entry.envelope.type, entry.state) for entry, _ in rows
    ]
