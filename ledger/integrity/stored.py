"""Reads a store's two tables as they are, taking nothing in them on trust."""

from collections.abc import Iterable, Iterator
from typing import Any

from ledger.entries import Envelope
from ledger.integrity.chain import Checked, Fault, Trusted, followed
from ledger.journal import Moment
from ledger.lookup import COLUMNS, LookupRow
from ledger.progress import report_progress
from ledger.stores.store import STREAM, Damaged, Store
from rules.problems import Refusal

_PAGE = 500
_ENTRIES = (
    "SELECT originator_version, topic, state FROM stored_events "
    f"WHERE originator_id = '{STREAM}' AND originator_version BETWEEN ? AND ?"
)
_EXTENT = (
    "SELECT count(*), (SELECT max(originator_version) FROM stored_events "
    "WHERE originator_version <= 2 * (SELECT count(*) FROM stored_events)) FROM stored_events"
)
"""The count of rows, and the last number unless it is wild. They differ where rows are gone."""
_LOOKUP = f"SELECT {COLUMNS} FROM lookup WHERE entry BETWEEN ? AND ?"


class Misfiled(Fault):
    """The lookup does not say what the entries do."""


def stored_rows(
    store: Store, until: Moment | None = None, after: Trusted | None = None
) -> Iterator[Checked]:
    """A store's chain, to its end or to the last whole batch up to a moment."""
    topics: dict[int, str] = {}
    is_whole = True
    for found in followed(_states(store, topics, after.last.number + 1 if after else 1), after):
        if isinstance(found, Fault):
            is_whole = False
            yield found
            continue
        envelope = found[0].envelope
        if until is not None and _is_after(envelope, until):
            if envelope.number == 1:
                raise _nothing_at(until)
            return
        if (topic := topics.pop(envelope.number)) != envelope.type:
            cause = f"its topic is {topic!r}, but its type is {envelope.type!r}"
            yield Fault(envelope.number, cause)
        yield found
        if envelope.number == until:
            return
    if is_whole and isinstance(until, int):
        raise _nothing_at(until)


def as_filed(store: Store, checked: Iterable[Checked], first: int = 1) -> Iterator[Checked]:
    """Passes a chain on, with `Misfiled` wherever the store's lookup differs.

    What the lookup should hold is known only as far as the chain is whole.
    """
    checked, filed = iter(checked), _numbered(store, _LOOKUP, first, None)
    for found in checked:
        yield found
        if isinstance(found, Fault):
            break
        try:
            held, row = next(filed), found[1]
        except Fault as fault:
            yield Misfiled(fault.entry, f"in the lookup, {fault.cause}")
            break
        if held != row:
            yield Misfiled(row.entry, _misfiling(held, row))
    else:
        yield from _filed_besides(store)
    yield from checked


def _states(store: Store, topics: dict[int, str], first: int) -> Iterator[bytes | Fault]:
    """Each entry's bytes. Its topic goes into `topics`."""
    try:
        [(count, highest)] = _selected(store, 1, _EXTENT)
        last = max(count, int(highest or 0))
        for number, found in enumerate(_numbered(store, _ENTRIES, first, last), first):
            if found is None:
                yield Fault(number, "it is missing, or a row that is no entry was added")
            else:
                topics[number] = found[1]
                yield found[2]
            if number % _PAGE == 0 or number == last:
                report_progress("Checking the chain", number, last)
    except Fault as fault:
        yield fault


def _filed_besides(store: Store) -> Iterator[Fault]:
    # One query, so that a writer cannot get in between the counts.
    query = "SELECT (SELECT count(*) FROM stored_events), count(*), min(entry) FROM lookup"
    try:
        [(entries, filed, first)] = _selected(store, 1, query)
    except Fault as fault:
        yield Misfiled(1, f"in the lookup, {fault.cause}")
        return
    if first is not None and first < 1:
        yield Misfiled(1, f"the lookup lists an entry {first} before it")
    elif filed > entries:
        yield Fault(entries + 1, "it is missing: the lookup lists more entries than are stored")


def _numbered(
    store: Store, query: str, first: int, last: int | None
) -> Iterator[tuple[Any, ...] | None]:
    """The row of each number from `first`, or None where there is not exactly one."""
    size = _PAGE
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
    except Damaged as refusal:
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
