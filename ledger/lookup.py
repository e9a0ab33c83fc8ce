"""The ledger's own lookup: one row for each entry, written in the same transaction.

It holds nothing that the entries do not, so `verify` can work it out again and compare.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ledger.events import KINDS
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact

ALWAYS = date.min.isoformat()
REACH_BACK = ("action", "review_move")
"""The kinds that a calculation may read before the day that their row gives."""
Address = tuple[str, str | None]


class LookupRow(NamedTuple):
    entry: int
    kind: str
    key: str | None
    day: str | None
    subject: str | None
    index_id: str | None
    replaces: int | None
    affects: str | None
    """The first day whose level this entry can change; None if it can change none."""


COLUMNS = ", ".join(LookupRow._fields)
SCHEMA = (
    "CREATE TABLE lookup (entry INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT, day TEXT, "
    "subject TEXT, index_id TEXT, replaces INTEGER, affects TEXT)",
    "CREATE INDEX lookup_by_key ON lookup (kind, key)",
    "CREATE INDEX lookup_by_day ON lookup (kind, day)",
    "CREATE INDEX lookup_by_subject ON lookup (kind, subject, day) WHERE subject IS NOT NULL",
    "CREATE INDEX lookup_by_index ON lookup (kind, index_id, day) WHERE index_id IS NOT NULL",
    "CREATE INDEX lookup_replaced ON lookup (replaces) WHERE replaces IS NOT NULL",
)


def address(fact: Fact) -> Address:
    """The kind and key that a fact is filed under. A withdrawal is filed with what it ends."""
    return (fact.of, fact.key) if isinstance(fact, Withdrawal) else (fact.kind, fact.filing().key)


def keys_by_kind(addresses: Iterable[Address]) -> dict[str, list[str]]:
    """Each key once, and in order, so that a long list is looked up page by neighbouring page."""
    keys = defaultdict(set)
    for kind, key in addresses:
        if key is not None:
            keys[kind].add(key)
    return {kind: sorted(some) for kind, some in keys.items()}


def lookup_row(number: int, fact: Fact, earlier: LookupRow | None) -> LookupRow:
    """The row for an entry, given the latest earlier row with the same address."""
    replaced = None if fact.layered else earlier
    days = [replaced.day] if replaced else []
    if isinstance(fact, Withdrawal):
        kind, key = address(fact)
        subject, index = (earlier.subject, earlier.index_id) if earlier else (None, None)
        day = None
    else:
        filing = fact.filing()
        kind, key, subject, index = fact.kind, filing.key, filing.subject, filing.index
        day = filing.day.isoformat() if filing.day else None
        if day or earlier or not fact.introduces:
            days.append(day)
    is_input = kind in KINDS and KINDS[kind].is_input
    affects = min(day or ALWAYS for day in days) if is_input and days else None
    replaces = replaced.entry if replaced else None
    return LookupRow(number, kind, key, day, subject, index, replaces, affects)


def reaching_back(row: LookupRow, *facts: Fact) -> LookupRow:
    """A row with the first day that its fact, or the one that it replaces, can really change.

    The stored `affects` is part of the format, and goes by the day that a fact is filed under.
    """
    days = [day.isoformat() for fact in facts if (day := fact.reaches_back_to())]
    return row._replace(affects=min(filter(None, [row.affects, *days]), default=None))
