"""A ledger in one SQLite file."""

import glob
import os
import re
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from stat import S_ISREG
from typing import Any, Literal, TypeVar

from eventsourcing.persistence import IntegrityError, PersistenceError
from eventsourcing.sqlite import SQLiteDatastore

from ledger.entries import Entry
from ledger.stores.sqlite_recorder import SCHEMA, Recorder
from ledger.stores.store import LOCK_SECONDS, Damaged, Overtaken, Row, Store, in_chunks, is_ledger
from ledger.stores.stream import Stream
from rules.problems import Refusal

_T = TypeVar("_T")
_WHILE_WRITING = (
    "synchronous = FULL",
    "fullfsync = ON",  # On macOS, fsync is not enough.
    # With the defaults, a large batch writes each page of the lookup's indexes many times over.
    "cache_size = -65536",
    "temp_store = MEMORY",
)
_NO_ACCESS = (sqlite3.SQLITE_PERM, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR)
"""The second is what a query gives when a table or a column is gone."""
_READ_ATTEMPTS = 20
_PAUSE_SECONDS = 0.02


class SQLiteStore(Store):
    holds_bytes = "instr(state, ?) > 0"

    def __init__(self, path: Path, mode: Literal["ro", "rw", "rwc"]) -> None:
        self.name = str(path)
        self.location = str(path.absolute())
        self.cache_path = path.absolute().with_name(f"{path.name}.cache")
        self._path = path.resolve()
        self._mode = mode
        self._connect()

    @classmethod
    def open(cls, location: str) -> "SQLiteStore":
        path = Path(location)
        with _explained(location):
            if not _is_file(path):
                raise Refusal.because(
                    f"there is no ledger at {_printable(location)}",
                    "Check --ledger and EXDATE_LEDGER, or start a ledger with `exdate init`.",
                )
            can_write = all(os.access(p, os.W_OK) for p in (path, path.resolve().parent))
            store = SQLiteStore(path, "rw") if can_write else _ReadOnlyStore(path, "ro")
            if not store._read(store._holds_a_ledger):
                raise _not_a_ledger(location)
        return store

    @classmethod
    def create(cls, location: str, rows: Iterable[Row]) -> "SQLiteStore":
        path = Path(location)
        # SQLite would play the log of a deleted ledger into a new file of the same name.
        log = Path(f"{path}-wal")
        has_stray_log = log.exists()
        if path.exists() or _is_url(location):
            raise _cannot_create(location)
        # Built under another name, so that the ledger appears whole or not at all.
        unfinished = path.with_name(f".{path.name}.{os.urandom(4).hex()}.new")
        try:
            with _explained(location), closing(cls(unfinished, "rwc")) as store:
                store._recorder.create_table()
                store.select(f"PRAGMA user_version = {int.from_bytes(os.urandom(4)) >> 1 or 1}")
                for some in in_chunks(rows):
                    store._insert(some)
                store.select("PRAGMA wal_checkpoint(TRUNCATE)")
            with _explained(location):
                if has_stray_log:
                    log.replace(f"{log}.stray")
                _put_in_place(unfinished, path)
        except Refusal:
            if path.exists():  # Someone else was quicker.
                raise _cannot_create(location) from None
            raise
        finally:
            _remove_unfinished(path, unfinished)
        return cls.open(location)

    @cached_property
    def identity(self) -> str:
        [(number,)] = self.select("PRAGMA user_version")
        return str(number)

    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        def fetch() -> list[tuple[Any, ...]]:
            with self._datastore.get_connection(commit=False) as connection:
                cursor = connection.cursor().sqlite_cursor
                cursor.row_factory = None
                return cursor.execute(query, values).fetchall()

        with _explained(self.name):
            return self._read(fetch)

    def append(self, rows: Sequence[Row]) -> None:
        with _explained(self.name):
            self._insert(rows)

    def faults(self) -> list[str]:
        present = {sql for (sql,) in self.select("SELECT sql FROM sqlite_master")}
        altered = [
            "the {} {} is missing or altered".format(*statement.lower().split()[1:3])
            for statement in SCHEMA
            if statement not in present
        ]
        checked = [line for (line,) in self.select("PRAGMA integrity_check(5)") if line != "ok"]
        return [*altered, *(f"SQLite finds the file damaged: {line}" for line in checked)]

    def close(self) -> None:
        self._datastore.close()

    def _connect(self, *settings: str) -> None:
        self._uri = "&".join([f"{self._path.as_uri()}?mode={self._mode}", *settings])
        self._datastore = SQLiteDatastore(
            self._uri, lock_timeout=LOCK_SECONDS, originator_id_type="text"
        )
        self._recorder = Recorder(self._datastore)
        self._stream = Stream(self._recorder)

    def _read(self, read: Callable[[], _T]) -> _T:
        return read()

    def _holds_a_ledger(self) -> bool:
        """The library would switch any database to WAL mode, so this looks before it does."""
        with closing(sqlite3.connect(self._uri, timeout=LOCK_SECONDS, uri=True)) as probe:
            tables = {name for (name,) in probe.execute("SELECT name FROM sqlite_master")}
            return is_ledger(tables, lambda query: probe.execute(query).fetchall())

    def _get(self, after: int, last: int) -> list[Entry]:
        with _explained(self.name):
            return self._read(lambda: self._stream.get(after, last))

    def _insert(self, rows: Sequence[Row]) -> None:
        with self._datastore.get_connection(commit=True) as connection:
            for setting in _WHILE_WRITING:
                connection.cursor().execute(f"PRAGMA {setting}")
        try:
            self._stream.put((entry for entry, _ in rows), lookup_rows=[row for _, row in rows])
        except IntegrityError:
            raise Overtaken from None


class _ReadOnlyStore(SQLiteStore):
    """For a user who may not write, while others may.

    SQLite's readers and writers keep in step through two files beside the database. While a writer
    has those open, this reader joins in. Otherwise it must not make them, since they would lock the
    writers out. It then reads the file with no lock, and reads again if the file has changed.
    """

    def append(self, rows: Sequence[Row]) -> None:
        raise _no_access(self.name, "you may read it, but not write to it")

    def _connect(self, *settings: str) -> None:
        self._connected_to = self._state()
        super()._connect(*settings, f"immutable={int(self._connected_to is not None)}")

    def _read(self, read: Callable[[], _T]) -> _T:
        for attempts_left in reversed(range(_READ_ATTEMPTS)):
            try:
                found = read()
                if self._state() == self._connected_to:
                    return found
            except (PersistenceError, sqlite3.Error, Refusal) as error:
                # A writer that is just starting or ending has only one of its two files in place.
                may_pass = _code(error) in _NO_ACCESS and attempts_left
                if self._state() == self._connected_to and not may_pass:
                    raise
                time.sleep(_PAUSE_SECONDS)
            self.close()
            self._connect()
        raise Refusal.because(f"the ledger {self.name} kept changing as it was read", "Try again.")

    def _state(self) -> tuple[int, ...] | None:
        """What any write to the file changes; None while there is a write-ahead log."""
        if Path(f"{self._path}-wal").exists():
            return None
        status = self._path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns


def _is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this does not take a folder that is closed to us for an empty one."""
    try:
        return S_ISREG(path.stat().st_mode)
    except PermissionError:
        raise
    except (OSError, ValueError):
        return False


def _remove_unfinished(path: Path, own: Path) -> None:
    """Once the ledger is there, the unfinished files of killed processes are of no use either."""
    pattern = f".{glob.escape(path.name)}.????????.new" if path.exists() else glob.escape(own.name)
    for leftover in path.parent.glob(f"{pattern}*"):
        with suppress(OSError):
            leftover.unlink()


def _put_in_place(unfinished: Path, path: Path) -> None:
    try:
        os.link(unfinished, path)
    except OSError:
        if path.exists():
            raise
        unfinished.rename(path)  # A file system without hard links.
    if os.name == "posix":
        folder = os.open(path.absolute().parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (PersistenceError, sqlite3.Error, OSError) as error:
        code = _code(error)
        if code == sqlite3.SQLITE_NOTADB:
            raise _not_a_ledger(name) from None
        if code in _DAMAGE:
            raise Damaged.store(name, error) from None
        if code in _NO_ACCESS or isinstance(error, PermissionError):
            raise _no_access(name, error) from None
        raise Refusal.because(
            f"the ledger {name} cannot be used: {error}",
            "Nothing was recorded. Check the folder, the disk and its free space, and try again.",
        ) from None


def _code(error: BaseException) -> int | None:
    """SQLite's primary result code, also from inside one of the library's errors."""
    cause = error.__cause__ if isinstance(error, PersistenceError) else error
    if not isinstance(cause, sqlite3.DatabaseError):
        return None
    # Python itself raises one with no code, for stored text that is not UTF-8.
    is_bad_text = isinstance(cause, sqlite3.OperationalError)
    code = getattr(cause, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT if is_bad_text else None)
    return code and code & 0xFF


def _no_access(name: str, cause: object) -> Refusal:
    return Refusal.because(
        f"the ledger {name} cannot be used: {cause}",
        "Nothing was recorded. Check that its folder exists, and check the permissions of the "
        "folder, the ledger and any -wal and -shm files beside it.",
    )


def _not_a_ledger(name: str) -> Refusal:
    return Refusal.because(
        f"{name} is not an Exdate ledger",
        "Check --ledger and EXDATE_LEDGER. If it is an export, see `exdate restore`.",
    )


def _cannot_create(location: str) -> Refusal:
    if _is_url(location):
        return Refusal.because(
            f"{_printable(location)} cannot hold a ledger",
            "Give a file path or a postgresql:// URL.",
        )
    return Refusal.because(
        f"{location} already exists", "Use it as it is, or name another file with --ledger."
    )


def _printable(location: str) -> str:
    """A mistyped URL may hold a password."""
    return (
        re.sub(r"([:=]/*).*", r"\1…", location, flags=re.DOTALL) if _is_url(location) else location
    )


def _is_url(location: str) -> bool:
    return bool(re.search(r"://|^postgres(ql)?:|password=", location, re.IGNORECASE))
