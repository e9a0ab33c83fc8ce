"""What the journal needs from a database."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Self

from eventsourcing.persistence import StoredEvent

from ledger.entries import Entry
from ledger.lookup import LookupRow

STREAM = "ledger"
"""The one stream. An entry's number is its version in it."""

TABLES = ("stored_events", "lookup")
LOCK_SECONDS = 120
"""How long a writer waits for another to finish."""
ROWS_AT_ONCE = 2000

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

    @classmethod
    def role_at(cls, location: str) -> str | None:
        """The role that a store made there would have."""
        return None

    @abstractmethod
    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Run a query in the SQL that both stores share, with `?` for each value."""

    @abstractmethod
    def append(self, rows: Sequence[Row]) -> None:
        """Store all the rows durably, or none."""

    @abstractmethod
    def faults(self) -> list[str]:
        """What is wrong with the database itself, in words: a guard that is gone, say."""

    @abstractmethod
    def close(self) -> None: ...


def is_ledger(tables: set[str], select: Callable[[str], Sequence[object]]) -> bool:
    """One that has lost its lookup still counts, so that it can be audited and exported."""
    if tables >= set(TABLES):
        return True
    query = f"SELECT 1 FROM stored_events WHERE CAST(originator_id AS TEXT) = '{STREAM}' LIMIT 1"
    return "stored_events" in tables and bool(select(query))


def in_lots(rows: Iterable[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while some := list(islice(remaining, ROWS_AT_ONCE)):
        yield some


def stored_events(rows: Sequence[Row]) -> list[StoredEvent]:
    return [
        StoredEvent(STREAM, entry.number, entry.envelope.type, entry.state) for entry, _ in rows
    ]
