"""The `eventsourcing` library's PostgreSQL recorder, fitted to hold a ledger."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from uuid import uuid4

import psycopg
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg import Connection
from psycopg.rows import DictRow, dict_row
from psycopg.sql import Identifier
from psycopg.types.array import ListBinaryDumper
from psycopg.types.composite import CompositeInfo, register_composite

from ledger import lookup
from ledger.stores.postgres_url import PostgresURL
from ledger.stores.store import LOCK_SECONDS, ROWS_AT_ONCE, TABLES, Row, in_chunks
from ledger.stores.stream import Stream

# With row security off, a policy that would hide entries from a role raises an error instead.
_SESSION = f"""
    SET lock_timeout = '{LOCK_SECONDS}s';
    SET jit = off;
    SET row_security = off;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'
"""
REFUSAL = "BEGIN RAISE EXCEPTION 'the ledger is append-only'; END"
# Worded as the server words them, so that an audit can compare.
GUARDS = {
    table: f"CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON {table} "
    "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    for table in TABLES
}
_SCHEMA = (
    *(statement.replace(" TEXT", ' TEXT COLLATE "C"') for statement in lookup.SCHEMA),
    f"CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${REFUSAL}$$",
    *GUARDS.values(),
    *(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER append_only" for table in TABLES),
)


class Datastore(PostgresDatastore):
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

    def register_type_adapters(self) -> None:
        """As the library does it, except that the schema's name is quoted."""
        with self.get_connection() as connection:
            for name in self.db_type_names - self.psycopg_type_adapters.keys():
                if info := CompositeInfo.fetch(connection, Identifier(self.schema, name)):
                    register_composite(info, connection)
                    self.psycopg_type_adapters[name] = info
                    self.psycopg_python_types[name] = info.python_type

    def close(self) -> None:
        if hasattr(self, "_connection"):
            self._connection.close()

    def _connect(self) -> Connection[DictRow]:
        connection = psycopg.connect(
            self._url.conninfo(), autocommit=True, prepare_threshold=None, row_factory=dict_row
        )
        # The library sends a batch as a list. As text, its bytes would be escaped three times over.
        connection.adapters.register_dumper(list, ListBinaryDumper)
        connection.execute(_SESSION)
        if not self._url.names_a_schema:
            # A role's own search path must not lead it to another ledger than its colleagues'.
            connection.execute("SET search_path = public")
        return connection


class Recorder(PostgresAggregateRecorder):
    """The library's recorder for single streams, with the lookup and triggers beside it.

    It takes no table lock, so a writer needs no grant but SELECT and INSERT.
    """

    def create_tables(self) -> None:
        with self.datastore.cursor() as cursor:
            for statement in self.sql_create_statements:
                cursor.execute(statement)
            cursor.execute("; ".join(_SCHEMA))
            # The store's identity. A table's oid alone can recur on another server.
            cursor.execute(f"COMMENT ON TABLE stored_events IS 'Exdate ledger {uuid4()}'")

    def insert_rows(self, rows: Iterable[Row]) -> None:
        """Call it inside a transaction, which the library's own insert then joins."""
        self.datastore.register_type_adapters()
        stream, inserted = Stream(self), 0
        with self.datastore.cursor() as cursor:
            for some in in_chunks(rows):
                stream.put(entry for entry, _ in some)
                with cursor.copy("COPY lookup FROM STDIN") as copy:
                    for _, row in some:
                        copy.write_row(row)
                inserted += len(some)
            if inserted > ROWS_AT_ONCE:  # The next query may come before autovacuum does.
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(TABLES)}")
