"""The databases that can hold a ledger."""

from collections.abc import Iterable
from os import PathLike, fspath

from ledger.stores.store import Row, Store
from rules.problems import Refusal

Location = str | PathLike[str]
_POSTGRES_SCHEMES = ("postgresql://", "postgres://")


def open_store(location: Location) -> Store:
    return _store_type(fspath(location)).open(fspath(location))


def create_store(location: Location, rows: Iterable[Row]) -> Store:
    """A new store that holds `rows`. If they raise or the process dies, there is no store."""
    return _store_type(fspath(location)).create(fspath(location), rows)


def role_at(location: Location) -> str | None:
    """The database role that a new ledger there would be made as, if the store has roles."""
    return _store_type(fspath(location)).role_at(fspath(location))


def _store_type(location: str) -> type[Store]:
    if location.startswith(_POSTGRES_SCHEMES):
        try:
            from ledger.stores.postgres import PostgresStore
        except ImportError as error:
            raise Refusal.because(
                f"a PostgreSQL ledger needs psycopg, which is missing or too old ({error})",
                "Install Exdate with its extra: pip install '.[postgres]' in its folder.",
            ) from None
        return PostgresStore
    from ledger.stores.sqlite import SQLiteStore

    return SQLiteStore
