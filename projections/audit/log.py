"""The entries themselves, oldest first: who recorded what, when and why."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

import msgspec
from attrs import frozen

from ledger.entries import Entry
from ledger.events import KINDS
from ledger.events.audit import Minute
from ledger.events.control import Verdict, Withdrawal
from ledger.events.market import Closes
from ledger.events.publishing import Publication
from ledger.journal import Moment
from ledger.lookup import LookupRow
from ledger.view import View
from projections.audit.mentions import Topic, mentions
from rules.problems import Problem, refuse_any, suggestion

_ENDINGS = ("", "_amended", "_withdrawn")


@frozen
class LogRow:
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


@frozen
class LogFilter:
    """An entry is shown if it passes every test that is given."""

    security: str | None = None
    index: str | None = None
    action: str | None = None
    actor: str | None = None
    """Its author or its approver."""
    types: tuple[str, ...] = ()
    entry: int | None = None
    batch: int | None = None
    since: Moment | None = None
    first: date | None = None
    last: date | None = None

    @property
    def names(self) -> dict[Topic, str]:
        names: dict[Topic, str | None] = {
            "security": self.security,
            "index": self.index,
            "action": self.action,
        }
        return {topic: name for topic, name in names.items() if name is not None}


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
    labels = (types,) if isinstance(types, str) else tuple(types)
    wanted = LogFilter(security, index, action, actor, labels, entry, batch, since, first, last)
    refuse_any(_type_problems(wanted.types))
    return (
        log_row(entry, row, wanted)
        for entry, row in _about(view, wanted)
        if _passes(entry, row, wanted)
    )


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
    )


def _about(view: View, wanted: LogFilter) -> Iterator[tuple[Entry, LookupRow]]:
    """The entries that name what is wanted, and those that follow from them."""
    trails = [_Trail(topic, name) for topic, name in wanted.names.items()]
    rows = view.history()
    if not trails:
        rows = [row for row in rows if _may_pass(row, wanted)]
    for entry, row in zip(view.entries([row.entry for row in rows]), rows, strict=True):
        taken = [trail.takes(entry) for trail in trails]
        if all(taken):
            yield entry, row


class _Trail:
    """The entries about one security, index or action."""

    def __init__(self, topic: Topic, name: str) -> None:
        self._topic, self._name = topic, name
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
            or (self._bytes in entry.state and mentions(fact, self._topic, self._name))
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
