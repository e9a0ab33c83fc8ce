"""Keeps the read models in a SQLite file, for `sqlite-utils`, Datasette or plain SQL.

The file is a projection of the ledger. It records its position in the same transaction as its
rows, so a later run has only the entries since then to deal with.
"""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from attrs import frozen
from sqlite_utils import Database

from ledger.view import View
from projections.audit.read_models import CatchUp, Change, Position, columns
from projections.indices import index_ids
from projections.published import named_indices
from rules.problems import Refusal

_RENAMED = {"index": "index_id"}
"""SQL keeps the word for itself."""
_SEARCHED_BY = ("entry", "index_id", "security", "date")


@frozen
class WrittenTable:
    """A table, and how many rows it now has."""

    table: str
    rows: int


def write_tables(
    view: View,
    file: str | Path | None = None,
    *,
    indices: str | Sequence[str] = (),
    prices: bool = False,
) -> list[WrittenTable]:
    """Bring the read models up to a view, all at once, in the cache or in a file of their own.

    Only the rows that later entries can change are worked out again. Tables from another ledger,
    another engine or a later entry are built afresh.
    """
    path = view.store.cache_path if file is None else Path(file)
    if file is None:
        path.parent.mkdir(parents=True, exist_ok=True)
    end = Position.of(view, named_indices(view, indices) or index_ids(view), prices=prices)
    try:
        held = _position_in(path, is_cache=path.resolve() == view.store.cache_path.resolve())
        start = held if held and held.leads_to(view) else None
        # Staged apart, because the replay behind the rows writes its checkpoints to the cache.
        with TemporaryDirectory() as folder:
            staged = Path(folder, "staged.db")
            outdated = _stage(staged, CatchUp(view, start, end).changes())
            with closing(Database(path)) as database:
                _apply(database, staged, outdated, start)
                return [WrittenTable(name, database.table(name).count) for name in columns()]
    except sqlite3.Error as error:
        raise Refusal.because(
            f"the tables cannot be written to {path}: {error}",
            "Check the path and its permissions, or name another file.",
        ) from None


def _position_in(path: Path, *, is_cache: bool) -> Position | None:
    if not path.exists():
        return None
    uri = f"{path.resolve().as_uri()}?mode=rw"
    with closing(sqlite3.connect(uri, uri=True)) as connection:
        database = Database(connection)
        names = database.table_names()
        if names and "vintage" not in names and not is_cache:
            raise Refusal.because(
                f"{path} is a database that `exdate tables` did not write", "Name a new file."
            )
        return _position(database)


def _position(database: Database) -> Position | None:
    """None unless every table is there, with the columns that this release gives it."""
    if any(database.table(name).columns_dict != kinds for name, kinds in _schema().items()):
        return None
    try:
        [row] = database.table("vintage").rows
        return msgspec.convert(
            row | {"indices": json.loads(row["indices"])}, Position, strict=False
        )
    except (TypeError, ValueError):
        return None


def _stage(path: Path, changes: Iterable[tuple[str, Change]]) -> list[tuple[str, Change]]:
    """Write the new rows to a database of their own, and give the changes back without them."""
    outdated = []
    with closing(Database(path)) as staged, staged.atomic():
        _create_tables(staged)
        for name, change in changes:
            staged.table(name).insert_all(map(_stored, change.rows))
            outdated.append((name, Change((), change.replacing)))
    return outdated


def _apply(
    database: Database, staged: Path, outdated: list[tuple[str, Change]], start: Position | None
) -> None:
    database.attach("staged", staged)
    with database.atomic():
        if start is None:
            _create_tables(database)
        elif _position(database) != start:
            raise Refusal.because("another command changed the tables meanwhile", "Try again.")
        for name, change in outdated:
            where = " AND ".join(change.replacing) or "true"
            values = list(map(_value, change.replacing.values()))
            database.execute(f"DELETE FROM main.{name} WHERE {where}", values)
        for name, kinds in _schema().items():
            database.execute(f"INSERT INTO main.{name} SELECT * FROM staged.{name}")
            for column in sorted(kinds.keys() & _SEARCHED_BY):
                database.table(name).create_index([column], if_not_exists=True)


def _create_tables(database: Database) -> None:
    for name, kinds in _schema().items():
        database.table(name).create(kinds, replace=True)


def _schema() -> dict[str, dict[str, type]]:
    return {
        table: {_RENAMED.get(column, column): _type(kind) for column, kind in kinds.items()}
        for table, kinds in columns().items()
    }


def _stored(row: Mapping[str, object]) -> dict[str, object]:
    return {_RENAMED.get(column, column): _value(value) for column, value in row.items()}


def _type(kind: object) -> type:
    """Decimals are text, so that no digit is lost."""
    return int if kind in (int, bool, int | None, bool | None) else str


def _value(value: object) -> object:
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.isoformat() if isinstance(value, date) else value
