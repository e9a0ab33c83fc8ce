"""A ledger in a PostgreSQL database, for a desk of several people."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from typing import Any, Self, TypeVar

import psycopg
from psycopg import errors
from psycopg.rows import tuple_row

from ledger.entries import Entry
from ledger.stores.postgres_recorder import GUARDS, REFUSAL, Datastore, Recorder
from ledger.stores.postgres_url import PostgresURL
from ledger.stores.store import TABLES, Damaged, Overtaken, Row, Store, is_ledger
from ledger.stores.stream import Stream
from rules.problems import Refusal

_T = TypeVar("_T")
_DAMAGE = (
    *(errors.DataCorrupted, errors.IndexCorrupted),
    *(errors.UndefinedTable, errors.UndefinedColumn, errors.UndefinedFunction),
)
_NOTHING_RECORDED = "Nothing was recorded. Check the URL, the password and the server."
_GRANTS = (
    "Nothing was recorded. Ask the database's owner to check the role's grants. Reading needs "
    "USAGE on the schema and SELECT on stored_events and lookup, recording also needs INSERT on "
    "both, and starting a ledger needs CREATE on the schema."
)
_IN_DOUBT = (
    "The command recorded all of its entries or none. When the server is back, see `exdate log`."
)


class PostgresStore(Store):
    holds_bytes = "position(? IN state) > 0"

    def __init__(self, location: str) -> None:
        url = PostgresURL.parse(location)
        self.name = url.name
        self.location = location
        with self._explained():
            self._datastore = Datastore(url)
        self.role = self._datastore.role
        self.cache_path = url.cache_path()

    @classmethod
    def open(cls, location: str) -> Self:
        with ExitStack() as on_failure:
            store = on_failure.enter_context(closing(cls(location)))
            if not is_ledger(store._tables(), store.select):
                raise Refusal.because(
                    f"there is no ledger in {store.name}",
                    "Check --ledger and EXDATE_LEDGER, or start a ledger with `exdate init`.",
                )
            on_failure.pop_all()
        return store

    @classmethod
    def create(cls, location: str, rows: Iterable[Row]) -> Self:
        with closing(cls(location)) as store, store._explained():
            taken = Refusal.because(
                f"{store.name} already holds a ledger, or a table with the name of one of its own",
                "Use it as it is, or name another database with --ledger.",
            )
            if store._tables():
                raise taken
            with store._datastore.transaction(commit=True):
                try:
                    store._recorder.create_tables()
                except (errors.UniqueViolation, errors.DuplicateTable):  # Made just now.
                    raise taken from None
                store._recorder.insert_rows(rows)
        return cls.open(location)

    @classmethod
    def role_at(cls, location: str) -> str | None:
        with closing(cls(location)) as store:
            return store.role

    @cached_property
    def identity(self) -> str:
        [(table, comment)] = self.select(
            "SELECT oid, obj_description(oid, 'pg_class') FROM pg_class "
            "WHERE oid = CAST('stored_events' AS regclass)"
        )
        return f"{table} {comment}"

    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        query = query.replace("%", "%%").replace("?", "%s")
        return self._read(lambda: self._fetch(query, values))

    def append(self, rows: Sequence[Row]) -> None:
        with self._explained():
            try:
                self._insert(rows)
                return
            except psycopg.Error:
                if not self._datastore.is_dropped:
                    raise
        # The commit may have gone through unheard. Sending the batch again waits for that to be
        # settled, and can only clash with itself or with another writer's.
        with self._explained(_IN_DOUBT):
            try:
                self._insert(rows)
            except Overtaken:
                last, _ = rows[-1]
                stored = Stream(self._recorder).get(last.number - 1, last.number)
                if [entry.state for entry in stored] != [last.state]:
                    raise

    def faults(self) -> list[str]:
        enabled = self.select(
            "SELECT pg_get_triggerdef(guard.oid, true) FROM pg_trigger guard "
            "JOIN pg_proc ON pg_proc.oid = tgfoid WHERE tgenabled IN ('A', 'O') AND prosrc = ?",
            (REFUSAL,),
        )
        return [
            f"the trigger append_only on {table} is missing, disabled or altered"
            for table, guard in GUARDS.items()
            if (guard,) not in enabled
        ]

    def close(self) -> None:
        self._datastore.close()

    @cached_property
    def _recorder(self) -> Recorder:
        return Recorder(self._datastore)

    def _read(self, read: Callable[[], _T]) -> _T:
        with self._explained():
            try:
                return read()
            except psycopg.Error:
                if not self._datastore.is_dropped:
                    raise
                return read()

    def _get(self, after: int, last: int) -> list[Entry]:
        return self._read(lambda: Stream(self._recorder).get(after, last))

    def _fetch(self, query: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
        with self._datastore.get_connection() as connection:
            cursor = connection.cursor(binary=True, row_factory=tuple_row)
            return cursor.execute(query, values).fetchall()

    def _insert(self, rows: Sequence[Row]) -> None:
        try:
            with self._datastore.transaction(commit=True) as cursor:
                # A writer that vanishes in mid-batch must not hold up the others for ever.
                cursor.execute("SET LOCAL idle_in_transaction_session_timeout = '60s'")
                self._recorder.insert_rows(rows)
        except errors.UniqueViolation:
            raise Overtaken from None

    def _tables(self) -> set[str]:
        if not self._datastore.schema:
            raise Refusal.because(
                f"in {self.name}, the schema does not exist or the role {self.role} may not use it",
                "Check the schema's name in the URL, and the role's grants: it needs USAGE on it.",
            )
        found = self.select("SELECT tablename FROM pg_tables WHERE schemaname = current_schema")
        return {name for (name,) in found} & set(TABLES)

    @contextmanager
    def _explained(self, remedy: str = _NOTHING_RECORDED) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            if interrupt := _interrupt_behind(error):
                raise interrupt from None
            cause = error.diag.message_primary or str(error).partition("\n")[0]
            if isinstance(error, _DAMAGE):
                raise Damaged.store(self.name, cause) from None
            if isinstance(error, errors.InsufficientPrivilege):
                remedy = _GRANTS
            raise Refusal.because(
                f"the ledger {self.name} cannot be used: {cause}", remedy
            ) from None


def _interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Ctrl-C can trip the driver up, and then again while it cleans up."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error
