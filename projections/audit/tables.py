"""Writes the read models into a SQLite file, for `sqlite-utils`, Datasette or plain SQL."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import frozen
from sqlite_utils import Database

from ledger.view import View
from projections.audit.read_models import ReadModel, read_models
from projections.indices import index_ids
from projections.published import named_indices
from rules.problems import Refusal

_RENAMED = {"index": "index_id"}
"""SQL keeps the word for itself."""
_SEARCHED_BY = ("entry", "index_id", "security", "date")


@frozen
class WrittenTable:
    table: str
    rows: int


def write_tables(
    view: View,
    file: str | Path | None = None,
    *,
    indices: str | Sequence[str] = (),
    prices: bool = False,
) -> list[WrittenTable]:
    """Replace the read models, all at once, in the cache or in a file of their own."""
    path = view.store.cache_path if file is None else Path(file)
    if file is None:
        path.parent.mkdir(parents=True, exist_ok=True)
    models = read_models(view, named_indices(view, indices) or index_ids(view), prices=prices)
    try:
        if path.exists() and path.resolve() != view.store.cache_path.resolve():
            _require_ours(path)
        # Built apart, because the replay behind them writes its checkpoints to the cache.
        with TemporaryDirectory() as folder, closing(Database(Path(folder, "new.db"))) as new:
            for name, model in models.items():
                _fill(new, name, model)
            _copy(Path(folder, "new.db"), path)
            return [WrittenTable(name, new.table(name).count) for name in models]
    except sqlite3.Error as error:
        raise Refusal.because(
            f"the tables cannot be written to {path}: {error}",
            "Check the path and its permissions, or name another file.",
        ) from None


def _require_ours(path: Path) -> None:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
        names = Database(connection).table_names()
    if names and "vintage" not in names:
        raise Refusal.because(
            f"{path} is a database that `exdate tables` did not write", "Name a new file."
        )


def _fill(database: Database, name: str, model: ReadModel) -> None:
    columns = {_RENAMED.get(column, column): _type(kind) for column, kind in model.columns.items()}
    table = database.table(name).create(columns)
    with database.atomic():
        table.insert_all(
            {_RENAMED.get(column, column): _value(value) for column, value in row.items()}
            for row in model.rows
        )
    for column in _SEARCHED_BY:
        if column in columns:
            table.create_index([column])


def _copy(source: Path, target: Path) -> None:
    with closing(Database(target)) as database:
        database.attach("new", source)
        schema = database.execute("SELECT type, name, sql FROM new.sqlite_master").fetchall()
        with database.atomic():
            for kind, name, statement in schema:
                if kind == "table":
                    database.execute(f"DROP TABLE IF EXISTS main.{name}")
                database.execute(statement)
                if kind == "table":
                    database.execute(f"INSERT INTO main.{name} SELECT * FROM new.{name}")


def _type(kind: object) -> type:
    """Decimals are text, so that no digit is lost."""
    return int if kind in (int, bool, int | None, bool | None) else str


def _value(value: object) -> object:
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.isoformat() if isinstance(value, date) else value
