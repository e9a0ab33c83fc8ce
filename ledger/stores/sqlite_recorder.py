"""The `eventsourcing` library's SQLite recorder, fitted to hold a ledger."""

from collections.abc import Sequence
from typing import Any

from eventsourcing.persistence import StoredEvent
from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteApplicationRecorder, SQLiteCursor

from ledger import lookup

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
# INSERT OR REPLACE deletes without firing a delete trigger, so inserts are guarded too.
_OVERWRITES = {
    "stored_events": "rowid = NEW.rowid OR "
    "(originator_id = NEW.originator_id AND originator_version = NEW.originator_version)",
    "lookup": "entry = NEW.entry",
}
SCHEMA = (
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


class Recorder(SQLiteAggregateRecorder):
    """The library's recorder for single streams, with the lookup and triggers beside it."""

    def construct_create_table_statements(self) -> list[str]:
        # The application recorder's table has row ids, which suit rows as large as a day's closes.
        return [*SQLiteApplicationRecorder(self.datastore).create_table_statements, *SCHEMA]

    def _insert_events(
        self, c: SQLiteCursor, stored_events: Sequence[StoredEvent], **kwargs: Any
    ) -> None:
        """The only protected hook of the library that Exdate uses.

        The lookup must be written in the same transaction as the entries, and this recorder's
        public method opens and commits a transaction of its own.
        """
        super()._insert_events(c, stored_events)
        c.executemany("INSERT INTO lookup VALUES (?,?,?,?,?,?,?,?)", kwargs["lookup_rows"])
