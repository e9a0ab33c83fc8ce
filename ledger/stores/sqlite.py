"""A ledger in one SQLite file."""

import glob
import os
import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from eventsourcing.persistence import IntegrityError, PersistenceError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteAggregateRecorder,
    SQLiteApplicationRecorder,
    SQLiteCursor,
    SQLiteDatastore,
)

from ledger import lookup
from ledger.stores.store import (
    LOCK_SECONDS,
    Overtaken,
    Row,
    Store,
    in_lots,
    is_ledger,
    stored_events,
)
from rules.problems import Refusal

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
# INSERT OR REPLACE deletes without firing a delete trigger, so inserts are guarded too.
_OVERWRITES = {
    "stored_events": "rowid = NEW.rowid OR "
    "(originator_id = NEW.originator_id AND originator_version = NEW.originator_version)",
    "lookup": "entry = NEW.entry",
}
_SCHEMA = (
    *lookup.SCHEMA,
    *(
        f"CREATE TRIGGER {table}_no_{change} BEFORE {when} {_REFUSE}"
        for table, overwrites in _OVERWRITES.items()
        for change, when in {
            "update": f"UPDATE ON {table}",
            "delete": f"DELETE ON {table}",
            "overwrite": f"INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {overwrites})",
        }.items()
    ),
)
_WHILE_WRITING = (
    "synchronous = FULL",
    "fullfsync = ON",  # On macOS, fsync is not enough.
    # With the defaults, a large batch writes each page of the lookup's indexes many times over.
    "cache_size = -65536",
    "temp_store = MEMORY",
)


class _Recorder(SQLiteApplicationRecorder):
    """The library's recorder, with the lookup in the same transaction and triggers on both."""

    def construct_create_table_statements(self) -> list[str]:
        return [*super().construct_create_table_statements(), *_SCHEMA]

    def _insert_events(
        self, c: SQLiteCursor, stored_events: Sequence[StoredEvent], **kwargs: Any
    ) -> None:
        # In one statement: our superclass takes one for each event, to learn ids that we never use.
        SQLiteAggregateRecorder._insert_events(self, c, stored_events)
        c.executemany("INSERT INTO lookup VALUES (?,?,?,?,?,?,?,?)", kwargs["lookup_rows"])


class SQLiteStore(Store):
    def __init__(self, path: Path, uri: str) -> None:
        self.name = str(path)
        self.location = str(path.absolute())
        self.cache_path = path.absolute().with_name(f"{path.name}.cache")
        self._datastore = SQLiteDatastore(uri, lock_timeout=LOCK_SECONDS, originator_id_type="text")
        self._recorder = _Recorder(self._datastore)

    @classmethod
    def open(cls, location: str) -> Self:
        path = Path(location)
        if not path.is_file():
            raise Refusal.because(
                f"there is no ledger at {_printable(location)}",
                "Check --ledger and EXDATE_LEDGER, or start a ledger with `exdate init`.",
            )
        uri = _uri(path)
        # The library would switch any database to WAL mode, so look before it does.
        with _explained(location), closing(sqlite3.connect(uri, LOCK_SECONDS, uri=True)) as probe:
            tables = {name for (name,) in probe.execute("SELECT name FROM sqlite_master")}
            if not is_ledger(tables, lambda query: probe.execute(query).fetchall()):
                raise _not_a_ledger(location)
        return cls(path, uri)

    @classmethod
    def create(cls, location: str, rows: Iterable[Row]) -> Self:
        path = Path(location)
        # SQLite would play the log of a deleted ledger into a new file of the same name.
        log = Path(f"{path}-wal")
        has_stray_log = log.exists()
        if path.exists() or _is_url(location):
            raise _cannot_create(location)
        # Built under another name, so that the ledger appears whole or not at all.
        draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.new")
        try:
            with _explained(location), closing(cls(draft, f"{draft.absolute().as_uri()}")) as store:
                store._recorder.create_table()
                for some in in_lots(rows):
                    store._insert(some)
                store.select("PRAGMA wal_checkpoint(TRUNCATE)")
            with _explained(location):
                if has_stray_log:
                    log.replace(f"{log}.stray")
                _publish(draft, path)
        except Refusal:
            if path.exists():  # Someone else was quicker.
                raise _cannot_create(location) from None
            raise
        finally:
            _remove_drafts(path, draft)
        return cls.open(location)

    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        with _explained(self.name), self._datastore.get_connection(commit=False) as connection:
            cursor = connection.cursor().sqlite_cursor
            cursor.row_factory = None
            return cursor.execute(query, values).fetchall()

    def append(self, rows: Sequence[Row]) -> None:
        with _explained(self.name):
            self._insert(rows)

    def faults(self) -> list[str]:
        present = {sql for (sql,) in self.select("SELECT sql FROM sqlite_master")}
        altered = [
            "the {} {} is missing or altered".format(*statement.lower().split()[1:3])
            for statement in _SCHEMA
            if statement not in present
        ]
        checked = [line for (line,) in self.select("PRAGMA integrity_check(5)") if line != "ok"]
        return [*altered, *(f"SQLite finds the file damaged: {line}" for line in checked)]

    def close(self) -> None:
        self._datastore.close()

    def _insert(self, rows: Sequence[Row]) -> None:
        with self._datastore.get_connection(commit=True) as connection:
            for setting in _WHILE_WRITING:
                connection.cursor().execute(f"PRAGMA {setting}")
        try:
            self._recorder.insert_events(stored_events(rows), lookup_rows=[row for _, row in rows])
        except IntegrityError:
            raise Overtaken from None


def _uri(path: Path) -> str:
    path = path.resolve()
    if os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
        return f"{path.as_uri()}?mode=rw"
    # A reader of a WAL database makes two files beside it, unless they are there or not needed.
    return f"{path.as_uri()}?mode=ro{'' if Path(f'{path}-wal').exists() else '&immutable=1'}"


def _remove_drafts(path: Path, own: Path) -> None:
    """Once the ledger is there, the drafts of killed processes are of no use either."""
    pattern = f".{glob.escape(path.name)}.????????.new" if path.exists() else glob.escape(own.name)
    for leftover in path.parent.glob(f"{pattern}*"):
        with suppress(OSError):
            leftover.unlink()


def _publish(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:
        if path.exists():
            raise
        draft.rename(path)  # A file system without hard links.
    if os.name == "posix":
        folder = os.open(path.absolute().parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (PersistenceError, sqlite3.Error, OSError) as error:
        if "not a database" in str(error):
            raise _not_a_ledger(name) from None
        raise Refusal.because(
            f"the ledger {name} cannot be used: {error}",
            "Nothing was recorded. Check the folder, its permissions and its free space, and try "
            "again. If the file is damaged, restore it from an export.",
        ) from None


def _not_a_ledger(name: str) -> Refusal:
    return Refusal.because(
        f"{name} is not an Exdate ledger",
        "Check --ledger and EXDATE_LEDGER. If it is an export, see `exdate restore`.",
    )


def _cannot_create(location: str) -> Refusal:
    if _is_url(location):
        return Refusal.because(
            f"{_printable(location)} is no place for a ledger",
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
