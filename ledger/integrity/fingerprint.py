"""One digest of all that a store holds up to an entry, so that an audit need not read it again."""

from hashlib import sha256
from typing import Any

from ledger.lookup import COLUMNS, Address, LookupRow
from ledger.progress import report_progress
from ledger.stores.store import STREAM, Damaged, Store

_PAGE = 2000
_ENTRIES = (
    "SELECT topic, state FROM stored_events "
    f"WHERE originator_id = '{STREAM}' AND originator_version BETWEEN ? AND ? "
    "ORDER BY originator_version"
)
_LOOKUP = f"SELECT {COLUMNS} FROM lookup WHERE entry BETWEEN ? AND ? ORDER BY entry"


class Fingerprint:
    """Covers each entry's bytes, its topic and its row of the lookup."""

    def __init__(self) -> None:
        self._digest = sha256()

    def add(self, topic: str, state: bytes, row: tuple[Any, ...]) -> None:
        self._digest.update(repr((topic, len(state), *row)).encode())
        self._digest.update(state)

    def __str__(self) -> str:
        return self._digest.hexdigest()


def unchanged(
    store: Store, last: int, expected: str
) -> tuple[Fingerprint, dict[Address, LookupRow]] | None:
    """If a store's entries up to `last` still have a fingerprint: that fingerprint, to go on
    with, and the latest row of the lookup under each key. No entry is decoded."""
    fingerprint, filed = Fingerprint(), {}
    try:
        for first in range(1, last + 1, _PAGE):
            page = (first, min(first + _PAGE - 1, last))
            entries, rows = store.select(_ENTRIES, page), store.select(_LOOKUP, page)
            if len(entries) != len(rows) or not all(type(state) is bytes for _, state in entries):
                return None
            for (topic, state), row in zip(entries, map(LookupRow._make, rows), strict=True):
                fingerprint.add(topic, state, row)
                filed[row.kind, row.key] = row
            report_progress("Checking the chain", page[1], last)
    except Damaged:
        return None
    filed = {at: row for at, row in filed.items() if row.key is not None}
    return (fingerprint, filed) if str(fingerprint) == expected else None
