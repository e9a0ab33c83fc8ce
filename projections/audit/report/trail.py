"""The commands behind an index, one row each, short enough to read after twenty years."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import groupby

from attrs import evolve, frozen

from ledger.changes import was_and_now
from ledger.entries import Entry
from ledger.events.market import Closes, Rates
from ledger.events.publishing import Publication
from ledger.lookup import LookupRow
from ledger.view import View

_DESCRIBED_ONE_BY_ONE = 4
_UNFOLDED_UP_TO = 40


@frozen
class Described:
    type: str
    summary: str
    was: str | None
    """What it superseded."""


@frozen
class Step:
    """One command's entries, or those of a run of routine commands."""

    first: int
    last: int
    recorded_from: datetime
    recorded_to: datetime
    actors: tuple[str, ...]
    approvers: tuple[str, ...]
    counts: Counter[str]
    described: tuple[Described, ...]
    """Each entry, if they are few."""
    reasons: tuple[str, ...]
    is_routine: bool
    """It only published new days, or it gave no reason, superseded nothing and was in time."""
    commands: int = 1


def trail(view: View, indices: Collection[str], securities: Collection[str]) -> list[Step]:
    """What was recorded about some indices, their securities, or no index or security at all.

    In a long trail, routine commands are folded together. A correction or a decision never is.
    """
    rows = [row for row in view.history() if _bears_on(row, indices, securities)]
    entries = view.entries([row.entry for row in rows])
    late = set(_late_entries(rows))
    steps = [_step(view, batch, late) for _, batch in groupby(entries, lambda e: e.envelope.batch)]
    return steps if len(steps) <= _UNFOLDED_UP_TO else list(_folded(steps))


def _bears_on(row: LookupRow, indices: Collection[str], securities: Collection[str]) -> bool:
    if row.index_id is not None:
        return row.index_id in indices
    is_a_source = row.kind in (Closes.kind, Rates.kind)
    return is_a_source or not row.subject or row.subject in securities


def _late_entries(rows: Sequence[LookupRow]) -> Iterator[int]:
    """Those that bear on a day which was already published, and so are corrections."""
    published = ""
    for row in rows:
        if row.kind == Publication.kind:
            published = max(published, row.day or "")
        elif published and row.affects and row.affects <= published:
            yield row.entry


def _step(view: View, entries: Iterator[Entry], late: Collection[int]) -> Step:
    counts: Counter[str] = Counter()
    few: list[Entry] = []
    envelopes, corrects = [], False
    for entry in entries:
        counts[entry.label] += 1
        corrects |= entry.envelope.supersedes is not None or entry.number in late
        envelopes.append((entry.envelope.actor, entry.envelope.approved_by, entry.envelope.reason))
        if len(few) <= _DESCRIBED_ONE_BY_ONE:
            few.append(entry)
    actors, approvers, reasons = (_distinct(column) for column in zip(*envelopes, strict=True))
    is_few = len(few) <= _DESCRIBED_ONE_BY_ONE
    return Step(
        few[0].number,
        entry.number,
        entry.envelope.recorded_at,
        entry.envelope.recorded_at,
        actors,
        approvers,
        counts,
        tuple(_described(view, entry) for entry in few) if is_few else (),
        reasons,
        not corrects and (set(counts) == {Publication.kind} or not reasons),
    )


def _described(view: View, entry: Entry) -> Described:
    earlier = entry.envelope.supersedes
    if not (earlier or entry.fact.layered):
        return Described(entry.label, entry.fact.describe(), None)
    was, now = was_and_now(view.earlier(entry.number - 1), entry.fact)
    return Described(entry.label, now, f"entry {earlier}, {was}" if earlier and was else was)


def _folded(steps: Sequence[Step]) -> Iterator[Step]:
    for is_routine, grouped in groupby(steps, lambda step: step.is_routine):
        run = list(grouped)
        if not is_routine or len(run) == 1:
            yield from run
            continue
        yield evolve(
            run[0],
            last=run[-1].last,
            recorded_to=run[-1].recorded_to,
            actors=_distinct([actor for step in run for actor in step.actors]),
            approvers=_distinct([actor for step in run for actor in step.approvers]),
            counts=sum((step.counts for step in run), Counter()),
            described=(),
            reasons=_distinct([reason for step in run for reason in step.reasons]),
            commands=len(run),
        )


def _distinct(words: Sequence[str | None]) -> tuple[str, ...]:
    return tuple(filter(None, dict.fromkeys(words)))
