"""What the journal needs from a database."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Self

from ledger.entries import Entry, damaged
from ledger.lookup import LookupRow
from ledger.stores.stream import STREAM as STREAM
from rules.problems import Refusal

TABLES = ("stored_events", "lookup")
LOCK_SECONDS = 120
"""How long a writer waits for another to finish."""
ROWS_AT_ONCE = 2000
_ENTRIES_AT_ONCE = 500

Row = tuple[Entry, LookupRow]


class Overtaken(Exception):
    """Another writer appended first, and nothing of this batch was stored."""


class Damaged(Refusal):
    """The database is within reach, and what it holds cannot be read.

    A missing permission, a lock or a lost connection says nothing about the entries, and is raised
    as a plain `Refusal`.
    """

    @classmethod
    def store(cls, name: str, cause: object) -> Refusal:
        return cls.because(
            f"the ledger {name} is damaged: {cause}",
            "Nothing was recorded. `exdate verify` says what can be saved. If it cannot open the "
            "ledger either, restore it from an export: `exdate restore FILE --ledger NEW`.",
        )


class Store(ABC):
    """A database that only ever gains rows. Its failures are raised as `Refusal`."""

    name: str
    """How to call it in a message. Never holds a password."""
    location: str
    """How another process opens it. May hold a password."""
    role: str | None = None
    cache_path: Path
    """Where this machine keeps the disposable cache."""
    holds_bytes: str
    """The SQL that tests whether an entry's `state` holds the bytes given for its `?`."""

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

    @property
    @abstractmethod
    def identity(self) -> str:
        """Tells this database from another with the same entries, such as a restored one."""

    @abstractmethod
    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Run a query in the SQL that both stores share, with `?` for each value."""

    def entries(self, after: int, last: int) -> Iterator[Entry]:
        """Every entry after one number, up to and including another."""
        for start in range(after, last, _ENTRIES_AT_ONCE):
            end = min(start + _ENTRIES_AT_ONCE, last)
            found = {entry.number: entry for entry in self._get(start, end)}
            for number in range(start + 1, end + 1):
                if number not in found:
                    raise damaged(number, "it is missing")
                yield found[number]

    @abstractmethod
    def append(self, rows: Sequence[Row]) -> None:
        """Store all the rows durably, or none."""

    @abstractmethod
    def faults(self) -> list[str]:
        """What is wrong with the database itself, in words: such as a missing trigger."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _get(self, after: int, last: int) -> list[Entry]: ...


def is_ledger(tables: set[str], select: Callable[[str], Sequence[object]]) -> bool:
    """One that has lost its lookup still counts, so that it can be audited and exported."""
    if tables >= set(TABLES):
        return True
    query = f"SELECT 1 FROM stored_events WHERE CAST(originator_id AS TEXT) = '{STREAM}' LIMIT 1"
    return "stored_events" in tables and bool(select(query))


def in_chunks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while some := list(islice(remaining, ROWS_AT_ONCE)):
        yield some
