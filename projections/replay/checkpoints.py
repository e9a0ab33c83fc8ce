"""The disposable cache: each index's state and levels at the end of each quarter, and on the eve
of the last days that were checked for publication.

A checkpoint counts only if this engine made it from this database, and no entry since then affects
its day or an earlier one. A restored ledger has the same entries but is another database, because
the cache may have been made while the first was damaged. Any trouble with the file is treated
as an empty cache.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, Self, TypeVar

import msgspec

from ledger.view import View, remembered
from projections.replay import ENGINE
from projections.replay.engine.run import RunState
from projections.replay.feed import quarter_end
from projections.replay.results import Close
from rules.calendars import DAY, add_months
from rules.problems import Refusal

_T = TypeVar("_T")
_BUSY_SECONDS = 2
_SET_UP = """
PRAGMA synchronous = OFF;
PRAGMA journal_mode = MEMORY;
CREATE TABLE IF NOT EXISTS checkpoints (index_id TEXT, day TEXT, engine INTEGER,
    entry INTEGER, entry_hash TEXT, closes BLOB, state BLOB, PRIMARY KEY (index_id, day));
CREATE TABLE IF NOT EXISTS eves (index_id TEXT, day TEXT, engine INTEGER,
    entry INTEGER, entry_hash TEXT, closes BLOB, state BLOB, PRIMARY KEY (index_id, day));
CREATE TABLE IF NOT EXISTS comparisons (index_id TEXT PRIMARY KEY, engine INTEGER,
    entry INTEGER, entry_hash TEXT, found BLOB);
"""
_DIGEST_SIZE = 32


class Checkpoints:
    def __init__(self, path: Path | None, database: str = "") -> None:
        self._path = path
        self._database = database
        self._connection: sqlite3.Connection | None = None

    @classmethod
    def beside(cls, view: View) -> Self:
        return cls(view.store.cache_path, view.store.identity)

    @classmethod
    def in_memory(cls) -> Self:
        return cls(None)

    def __del__(self) -> None:
        self._disconnect()

    def state_before(self, view: View, index: str, day: date) -> RunState | None:
        for key in self._sound(view, index, date.min, day - DAY, newest_first=True):
            if state := self._read("state", key, RunState):
                return state
        return None

    def closes_from(self, view: View, index: str, first: date, last: date) -> Iterator[Close]:
        """The closes of whole quarters in a row, from the one that holds `first`."""
        expected = quarter_end(first)
        for key in self._sound(view, index, expected, quarter_end(last), newest_first=False):
            closes = self._read("closes", key, list[Close]) if key[1] == str(expected) else None
            if closes is None:
                return
            yield from closes
            expected = quarter_end(expected + DAY)

    def last_quarter(self, view: View, index: str, first: date, last: date) -> date | None:
        """The end of the last of the quarters that `closes_from` has."""
        found, expected = None, quarter_end(first)
        for key in self._sound(view, index, expected, quarter_end(last), newest_first=False):
            if key[1] != str(expected):
                break
            found, expected = expected, quarter_end(expected + DAY)
        return found

    def save(self, view: View, index: str, state: RunState, closes: Sequence[Close]) -> None:
        self._write("checkpoints", view, index, state, closes)

    def eve_before(self, view: View, index: str, day: date) -> tuple[RunState, list[Close]] | None:
        """A state from earlier in a day's own quarter, with that quarter's closes so far."""
        first = add_months(quarter_end(day) + DAY, -3)
        for key in self._sound(view, index, first, day - DAY, newest_first=True, table="eves"):
            state = self._read("state", key, RunState, "eves")
            closes = self._read("closes", key, list[Close], "eves")
            if state and closes:
                return state, closes
        return None

    def save_eve(self, view: View, index: str, state: RunState, closes: Sequence[Close]) -> None:
        """The eve before it is kept too, since a day that the checks stop is tried again."""
        if not view.is_hypothetical:
            self._execute(
                "DELETE FROM eves WHERE index_id = ?1 AND day IS NOT "
                "(SELECT max(day) FROM eves WHERE index_id = ?1 AND day < ?2)",
                (index, str(state.through)),
            )
            self._write("eves", view, index, state, closes)

    def _write(
        self, table: str, view: View, index: str, state: RunState, closes: Sequence[Close]
    ) -> None:
        if not view.is_hypothetical:
            key = (index, str(state.through), ENGINE, view.entry, self._mark(view, view.entry))
            blobs = [_sealed(key, msgspec.json.encode(value)) for value in (closes, state)]
            self._execute(f"REPLACE INTO {table} VALUES (?,?,?,?,?,?,?)", (*key, *blobs))

    def comparison(self, view: View, index: str, kind: type[_T]) -> tuple[int, _T] | None:
        """What the last comparison with an index's publications found, and as of which entry."""
        query = "SELECT * FROM comparisons WHERE index_id = ? AND engine = ?"
        for *key, blob in self._execute(query, (index, ENGINE)):
            if (found := _opened(key, blob, kind)) and self._is_ours(view, *key[2:]):
                return key[2], found
        return None

    def save_comparison(self, view: View, index: str, found: object) -> None:
        if not view.is_hypothetical:
            key = (index, ENGINE, view.entry, self._mark(view, view.entry))
            blob = _sealed(key, msgspec.json.encode(found))
            self._execute("REPLACE INTO comparisons VALUES (?,?,?,?,?)", (*key, blob))

    def _mark(self, view: View, entry: int) -> str:
        return _hash_of(view, entry) + self._database

    def _is_ours(self, view: View, entry: int, mark: str) -> bool:
        try:
            return self._mark(view, entry) == mark
        except Refusal:
            return False

    def _spoiled_from(self, view: View, index: str, entry: int, mark: str) -> date:
        is_ours = self._is_ours(view, entry, mark)
        return (view.first_affected(entry, index) or date.max) if is_ours else date.min

    def _sound(
        self,
        view: View,
        index: str,
        first: date,
        last: date,
        *,
        newest_first: bool,
        table: str = "checkpoints",
    ) -> Iterator[tuple[Any, ...]]:
        keys = self._execute(
            f"SELECT index_id, day, engine, entry, entry_hash FROM {table} "
            "WHERE index_id = ? AND day BETWEEN ? AND ? AND engine = ? "
            f"AND typeof(entry) = 'integer' ORDER BY day {'DESC' if newest_first else 'ASC'}",
            (index, str(first), str(last), ENGINE),
        )
        spoiled_from: dict[tuple[int, str], date] = {}
        for key in keys:
            _, day, _, entry, entry_hash = key
            if (entry, entry_hash) not in spoiled_from:
                spoiled_from[entry, entry_hash] = self._spoiled_from(view, index, entry, entry_hash)
            if day < str(spoiled_from[entry, entry_hash]):
                yield key

    def _read(
        self, column: str, key: tuple[Any, ...], kind: type[_T], table: str = "checkpoints"
    ) -> _T | None:
        query = f"SELECT {column} FROM {table} WHERE index_id = ? AND day = ?"
        return next((_opened(key, blob, kind) for (blob,) in self._execute(query, key[:2])), None)

    def _execute(self, statement: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
        try:
            return (self._connection or self._connect()).execute(statement, values).fetchall()
        except (sqlite3.OperationalError, OSError):
            self._disconnect()
        except sqlite3.DatabaseError:
            self._disconnect()
            if self._path:
                with suppress(OSError):  # It is corrupt: make way for a new one.
                    self._path.unlink()
        return []

    def _connect(self) -> sqlite3.Connection:
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        self._connection = sqlite3.connect(
            self._path or ":memory:",
            timeout=_BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        self._connection.executescript(_SET_UP)
        return self._connection

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()


@remembered
def _hash_of(view: View, entry: int) -> str:
    return view.read(entry).hash


def _sealed(key: Sequence[object], body: bytes) -> bytes:
    """The digest covers the key too, so that no row can pass for another."""
    return sha256(repr(tuple(key)).encode() + body).digest() + body


def _opened(key: Sequence[object], blob: object, kind: type[_T]) -> _T | None:
    if isinstance(blob, bytes) and blob == _sealed(key, blob[_DIGEST_SIZE:]):
        with suppress(msgspec.MsgspecError):
            return msgspec.json.decode(blob[_DIGEST_SIZE:], type=kind)
    return None
