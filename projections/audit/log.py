"""The entries themselves, oldest first: who recorded what, when and why."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from threading import Event

import msgspec
from attrs import field, frozen

from ledger.entries import Entry
from ledger.events import KINDS
from ledger.events.audit import Minute
from ledger.events.control import Verdict, Withdrawal
from ledger.events.market import Closes
from ledger.events.publishing import Publication
from ledger.integrity.seals import seal_of
from ledger.journal import Journal, Moment
from ledger.lookup import LookupRow
from ledger.view import View
from projections.audit.mentions import Named, mentions
from rules.problems import Problem, Refusal, refuse_any, suggestion

_ENDINGS = ("", "_amended", "_withdrawn")
_POLL_SECONDS = 0.25


@frozen
class LogRow:
    """One entry: who recorded what, when and why."""

    entry: int
    recorded_at: datetime
    actor: str
    type: str
    summary: str
    reason: str | None
    supersedes: int | None
    approved_by: str | None
    role: str | None
    day: date | None
    index: str | None
    batch: int
    file: str | None
    file_sha256: str | None
    hash: str
    recipe: str | None
    """The recipe that read its file."""


def _labels(types: str | Iterable[str]) -> tuple[str, ...]:
    return (types,) if isinstance(types, str) else tuple(types)


@frozen
class LogFilter:
    """An entry is shown if it passes every test that is given."""

    security: str | None = None
    index: str | None = None
    action: str | None = None
    actor: str | None = None
    """Its author or its approver."""
    types: tuple[str, ...] = field(default=(), converter=_labels)
    entry: int | None = None
    batch: int | None = None
    since: Moment | None = None
    first: date | None = None
    last: date | None = None

    @property
    def names(self) -> dict[Named, str]:
        names: dict[Named, str | None] = {
            "security": self.security,
            "index": self.index,
            "action": self.action,
        }
        return {named: name for named, name in names.items() if name is not None}


EVERYTHING = LogFilter()


def log(
    view: View,
    *,
    security: str | None = None,
    index: str | None = None,
    action: str | None = None,
    actor: str | None = None,
    types: str | Iterable[str] = (),
    entry: int | None = None,
    batch: int | None = None,
    since: Moment | None = None,
    first: date | None = None,
    last: date | None = None,
) -> Iterator[LogRow]:
    """The entries that pass every test given, oldest first.

    `since` goes by when an entry was recorded, and `first` and `last` by the day it takes effect.
    """
    wanted = LogFilter(security, index, action, actor, types, entry, batch, since, first, last)
    return _Reader(wanted).catch_up(view)


def follow(
    journal: Journal,
    *,
    after: int = 0,
    stop: Event | None = None,
    security: str | None = None,
    index: str | None = None,
    action: str | None = None,
    actor: str | None = None,
    types: str | Iterable[str] = (),
    entry: int | None = None,
    batch: int | None = None,
    since: Moment | None = None,
    first: date | None = None,
    last: date | None = None,
) -> Iterator[LogRow]:
    """The entries after a number, and then each new one as it is recorded, until `stop` is set.

    It takes the filters of `log`. Every entry comes once and in order, and only when its whole
    batch is stored. To resume later, pass the number of the last entry that you dealt with.
    """
    wanted = LogFilter(security, index, action, actor, types, entry, batch, since, first, last)
    reader, view = _Reader(wanted, after), journal.view()
    if not 0 <= after <= view.entry:
        raise Refusal.because(
            f"the ledger has no entry {after} to follow on from: its last entry is {view.entry}",
            "Check that this is the ledger that you followed before.",
        )
    return (row for later in _views(journal, view, stop) for row in reader.catch_up(later))


def stored_entry(view: View, entry: int) -> bytes:
    """An entry with all its fields, as the line of JSON that was stored and hashed."""
    if not 1 <= entry <= view.entry:
        raise Refusal.because(f"there is no entry {entry}", f"Give one from 1 to {view.entry}.")
    return view.read(entry).state


def _views(journal: Journal, view: View, stop: Event | None) -> Iterator[View]:
    """A view, and a new one whenever the ledger has grown."""
    stop = stop or Event()
    while True:
        seal = seal_of(view)
        yield view
        while journal.head() == view.entry:
            if stop.wait(_POLL_SECONDS):
                return
        if stop.is_set():
            return
        view = journal.view()
        if seal_of(view.earlier(seal.entry)) != seal:
            raise Refusal.because(
                f"{journal.name} no longer has the seal {seal}: it was replaced",
                "Run `exdate verify`, and follow the new ledger from its start.",
            )


class _Reader:
    """Reads the ledger forwards, and remembers how far it is."""

    def __init__(self, wanted: LogFilter, after: int = 0) -> None:
        refuse_any(_type_problems(wanted.types))
        self._wanted, self._after = wanted, after
        self._related = [_Related(named, name) for named, name in wanted.names.items()]
        # Whether an entry is related to a name can depend on any entry before it.
        self._position = 0 if self._related else after

    def catch_up(self, view: View) -> Iterator[LogRow]:
        for entry, row in self._unread(view):
            taken = [each.takes(entry) for each in self._related]
            if all(taken) and row.entry > self._after and _passes(entry, row, self._wanted):
                yield log_row(entry, row, self._wanted)
        self._position = view.entry

    def _unread(self, view: View) -> Iterator[tuple[Entry, LookupRow]]:
        rows = view.history(after=self._position)
        if not self._related:
            rows = [row for row in rows if _may_pass(row, self._wanted)]
        is_every_entry = len(rows) == view.entry - self._position
        entries = (
            view.store.entries(self._position, view.entry)
            if is_every_entry
            else view.entries([row.entry for row in rows])
        )
        return zip(entries, rows, strict=True)


def log_row(entry: Entry, row: LookupRow, wanted: LogFilter = EVERYTHING) -> LogRow:
    envelope, origin = entry.envelope, entry.envelope.origin
    return LogRow(
        entry.number,
        envelope.recorded_at,
        envelope.actor,
        entry.label,
        _summary(entry, wanted),
        envelope.reason,
        envelope.supersedes,
        envelope.approved_by,
        envelope.role,
        _day(row),
        row.index_id,
        envelope.batch,
        origin.file if origin else None,
        origin.sha256 if origin else None,
        entry.hash,
        origin.recipe if origin else None,
    )


class _Related:
    """The entries about one security, index or action."""

    def __init__(self, named: Named, name: str) -> None:
        self._named, self._name = named, name
        self._entries: set[int | None] = set()
        self._batches: set[int] = set()
        # Looking for the bytes is far quicker than taking a fact apart. A proposal escapes its
        # fact a second time, so only the part before any escape is sure to be there.
        self._bytes = msgspec.json.encode(name)[1:-1].partition(b"\\")[0]

    def takes(self, entry: Entry) -> bool:
        fact = entry.fact
        is_taken = (
            entry.envelope.supersedes in self._entries
            or (isinstance(fact, Verdict) and fact.batch in self._batches)
            or (isinstance(fact, Minute) and not self._entries.isdisjoint(fact.entries))
            or (self._bytes in entry.state and mentions(fact, self._named, self._name))
        )
        if is_taken:
            self._entries.add(entry.number)
            self._batches.add(entry.envelope.batch)
        return is_taken


def _may_pass(row: LookupRow, wanted: LogFilter) -> bool:
    """What the lookup can rule out without the entry being read."""
    starts = (wanted.since, wanted.batch)
    return (
        wanted.entry in (None, row.entry)
        and all(row.entry >= start for start in starts if isinstance(start, int))
        and (not wanted.types or any(label.startswith(row.kind) for label in wanted.types))
    )


def _passes(entry: Entry, row: LookupRow, wanted: LogFilter) -> bool:
    envelope, day = entry.envelope, _day(row)
    return (
        _may_pass(row, wanted)
        and wanted.actor in (None, envelope.actor, envelope.approved_by or envelope.actor)
        and wanted.batch in (None, envelope.batch)
        and (not wanted.types or row.kind in wanted.types or entry.label in wanted.types)
        and not (isinstance(wanted.since, datetime) and envelope.recorded_at < wanted.since)
        and (wanted.first is None or (day is not None and day >= wanted.first))
        and (wanted.last is None or (day is not None and day <= wanted.last))
    )


def _summary(entry: Entry, wanted: LogFilter) -> str:
    """Of an entry about many things, the part that was asked for."""
    fact = entry.fact
    if isinstance(fact, Closes) and wanted.security and (quote := fact.quote(wanted.security)):
        return Closes.of(fact.day, {wanted.security: quote}, fact.source).describe()
    if isinstance(fact, Publication) and (wanted.action or wanted.security):
        adjustments = "; ".join(
            adjustment.describe()
            for adjustment in fact.adjustments
            if wanted.action in (None, adjustment.action)
            and wanted.security
            in (None, adjustment.security, *(line.security for line in adjustment.lines))
        )
        return f"{fact.index} on {fact.day}: {adjustments or 'no such adjustment any more'}"
    return fact.describe()


def _day(row: LookupRow) -> date | None:
    day = date.fromisoformat(row.day) if row.day else None
    return None if day == date.max else day


def _type_problems(types: tuple[str, ...]) -> Iterator[Problem]:
    labels = {"action_cancelled", *(kind + ending for kind in KINDS for ending in _ENDINGS)}
    for label in types:
        if label not in labels:
            kinds = ", ".join(sorted(set(KINDS) - {Withdrawal.kind}))
            yield Problem(
                f"there is no type of entry {label!r}",
                f"{suggestion(label, labels)}The types are {kinds}.",
            )
