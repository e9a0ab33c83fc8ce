"""A ledger in a PostgreSQL database, for a desk of several people."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Any, Self

import psycopg
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg import Connection, errors
from psycopg.rows import DictRow, dict_row, tuple_row

from ledger import lookup
from ledger.stores.postgres_url import PostgresURL
from ledger.stores.store import (
    LOCK_SECONDS,
    ROWS_AT_ONCE,
    STREAM,
    TABLES,
    Overtaken,
    Row,
    Store,
    in_lots,
    stored_events,
)
from rules.problems import Refusal

_SESSION = f"""
    SET lock_timeout = '{LOCK_SECONDS}s';
    SET jit = off;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'
"""
_SCHEMA = (
    *(statement.replace(" TEXT", ' TEXT COLLATE "C"') for statement in lookup.SCHEMA),
    "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
    "AS $$ BEGIN RAISE EXCEPTION 'the ledger is append-only'; END $$",
    *(
        f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change(); "
        f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER append_only"
        for table in TABLES
    ),
)
_NOTHING_RECORDED = (
    "Nothing was recorded. Check the URL, the password, the role's grants and the server."
)
_IN_DOUBT = "The batch is there whole or not at all. When the server is back, see `exdate log`."


class _Datastore(PostgresDatastore):
    """The library's datastore on one connection. Its pool would hide why a connection failed."""

    def __init__(self, url: PostgresURL) -> None:
        super().__init__("", "", "", "", "", originator_id_type="text")
        self._url = url
        self._connection = self._connect()
        [found] = self._connection.execute("SELECT session_user AS role, current_schema AS schema")
        self.role: str = found["role"]
        self.schema = found["schema"] or ""

    @property
    def is_dropped(self) -> bool:
        return self._connection.broken

    @contextmanager
    def get_connection(self) -> Iterator[Connection[DictRow]]:
        if self.is_dropped:
            self._connection = self._connect()
            self.psycopg_type_adapters.clear()
        yield self._connection

    def close(self) -> None:
        if hasattr(self, "_connection"):
            self._connection.close()

    def _connect(self) -> Connection[DictRow]:
        connection = psycopg.connect(
            self._url.conninfo(), autocommit=True, prepare_threshold=None, row_factory=dict_row
        )
        connection.execute(_SESSION)
        if not self._url.names_a_schema:
            # A role's own search path must not lead it to another ledger than its colleagues'.
            connection.execute("SET search_path = public")
        return connection


class _Recorder(PostgresAggregateRecorder):
    """The library's recorder for single streams, with the lookup and triggers beside it.

    It takes no table lock, so a writer needs no grant but SELECT and INSERT.
    """

    def create_tables(self) -> None:
        with self.datastore.cursor() as cursor:
            for statement in self.sql_create_statements:
                cursor.execute(statement)
            cursor.execute("; ".join(_SCHEMA))

    def insert_rows(self, rows: Iterable[Row]) -> None:
        self.datastore.register_type_adapters()
        inserted = 0
        with self.datastore.cursor() as cursor:
            for some in in_lots(rows):
                self._insert_stored_events(cursor, stored_events(some))
                with cursor.copy("COPY lookup FROM STDIN") as copy:
                    for _, row in some:
                        copy.write_row(row)
                inserted += len(some)
            if inserted > ROWS_AT_ONCE:  # The next query may come before autovacuum does.
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(TABLES)}")


class PostgresStore(Store):
    def __init__(self, location: str) -> None:
        url = PostgresURL.parse(location)
        self.name = url.name
        self.location = location
        with self._explained():
            self._datastore = _Datastore(url)
            self._recorder = _Recorder(self._datastore)
        self.role = self._datastore.role
        self.cache_path = url.cache_path()

    @classmethod
    def open(cls, location: str) -> Self:
        with ExitStack() as on_failure:
            store = on_failure.enter_context(closing(cls(location)))
            if store._tables() != set(TABLES):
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

    def select(self, query: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        query = query.replace("%", "%%").replace("?", "%s")
        with self._explained():
            try:
                return self._fetch(query, values)
            except psycopg.Error:
                if not self._datastore.is_dropped:
                    raise
                return self._fetch(query, values)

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
                if not self._holds(rows[-1]):
                    raise

    def close(self) -> None:
        self._datastore.close()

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

    def _holds(self, row: Row) -> bool:
        entry, _ = row
        stored = self._recorder.select_events(STREAM, gt=entry.number - 1, limit=1)
        return [event.state for event in stored] == [entry.state]

    def _tables(self) -> set[str]:
        found = self.select("SELECT tablename FROM pg_tables WHERE schemaname = current_schema")
        return {name for (name,) in found} & set(TABLES)

    @contextmanager
    def _explained(self, remedy: str = _NOTHING_RECORDED) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            cause = error.diag.message_primary or str(error).partition("\n")[0]
            raise Refusal.because(
                f"the ledger {self.name} cannot be used: {cause}", remedy
            ) from None
