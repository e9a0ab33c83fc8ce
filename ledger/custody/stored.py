"""Reads a store's two tables as they are, taking nothing in them on trust."""

from collections.abc import Iterable, Iterator
from typing import Any

from ledger.custody.chain import Chain, Fault
from ledger.entries import Envelope
from ledger.journal import Moment
from ledger.lookup import COLUMNS, LookupRow
from ledger.progress import report_progress
from ledger.stores.store import STREAM, Row, Store
from rules.problems import Refusal

_PAGE = 500
_ENTRIES = (
    "SELECT originator_version, topic, state FROM stored_events "
    f"WHERE originator_id = '{STREAM}' AND originator_version BETWEEN ? AND ?"
)
_LOOKUP = f"SELECT {COLUMNS} FROM lookup WHERE entry BETWEEN ? AND ?"
_REBUILD = "`exdate export` and `exdate restore` build the lookup afresh."


class Misfiled(Fault):
    """The lookup does not say what the entries do."""


def stored_rows(store: Store, until: Moment | None = None) -> Iterator[Row]:
    """A store's chain, to its end or to the last whole batch up to a moment."""
    [(count,)] = _selected(store, 1, "SELECT count(*) FROM stored_events")
    chain = Chain()
    for number, found in enumerate(_numbered(store, _ENTRIES, count), 1):
        if found is None:
            raise Fault(number, "it is missing, or a row that is no entry was added to the table")
        _, topic, state = found
        entry, row = chain.follow(state)
        if topic != entry.envelope.type:
            raise Fault(number, f"its topic is {topic!r}, but its type is {entry.envelope.type!r}")
        if until is not None and _is_after(entry.envelope, until):
            if number == 1:
                raise _nothing_at(until)
            return
        yield entry, row
        if number == until:
            return
        if number % _PAGE == 0 or number == count:
            report_progress("Checking the chain", number, count)
    chain.finish()
    if isinstance(until, int):
        raise _nothing_at(until)


def as_filed(store: Store, rows: Iterable[Row]) -> Iterator[Row]:
    """Passes a chain's rows on, and raises `Misfiled` where the store's lookup differs."""
    filed = _numbered(store, _LOOKUP, None)
    for entry, row in rows:
        try:
            found = next(filed)
        except Fault as fault:
            raise Misfiled(fault.entry, f"in the lookup, {fault.cause}", _REBUILD) from None
        if found != row:
            raise Misfiled(entry.number, _misfiling(found, row), _REBUILD)
        yield entry, row


def require_nothing_else_filed(store: Store) -> None:
    # One query, so that a writer cannot get in between the counts.
    [(entries, filed, first)] = _selected(
        store, 1, "SELECT (SELECT count(*) FROM stored_events), count(*), min(entry) FROM lookup"
    )
    if first != 1:
        raise Misfiled(1, f"the lookup lists an entry {first} before it", _REBUILD)
    if filed > entries:
        raise Fault(entries + 1, "it is missing: the lookup lists more entries than are stored")


def _numbered(store: Store, query: str, last: int | None) -> Iterator[tuple[Any, ...] | None]:
    """The row of each number from 1, or None where there is not exactly one."""
    first, size = 1, _PAGE
    while last is None or first <= last:
        end = first + size - 1 if last is None else min(first + size - 1, last)
        try:
            rows = _selected(store, first, query, first, end)
        except Fault:
            if size == 1:
                raise
            size = 1  # To find which of them it is.
            continue
        by_number: dict[int, tuple[Any, ...] | None] = {}
        for row in rows:
            by_number[row[0]] = None if row[0] in by_number else row
        yield from map(by_number.get, range(first, end + 1))
        first = end + 1


def _selected(store: Store, entry: int, query: str, *values: int) -> list[tuple[Any, ...]]:
    try:
        return store.select(query, values)
    except Refusal as refusal:
        raise Fault(entry, f"it cannot be read: {refusal.problems[0].cause}") from None


def _is_after(envelope: Envelope, moment: Moment) -> bool:
    return envelope.batch_end > moment if isinstance(moment, int) else envelope.recorded_at > moment


def _nothing_at(moment: Moment) -> Refusal:
    return Refusal.because(
        f"the ledger has nothing as known at {moment}", "Give an entry or a time from `exdate log`."
    )


def _misfiling(found: tuple[Any, ...] | None, row: LookupRow) -> str:
    if found is None:
        return "the lookup does not list it, which hides it from every calculation"
    name, held, due = next(c for c in zip(row._fields, found, row, strict=True) if c[1] != c[2])
    return f"the lookup gives its {name} as {held!r}, but the entry makes it {due!r}"
