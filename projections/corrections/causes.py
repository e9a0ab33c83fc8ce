"""Which entries made a published level wrong, and how much of the difference is each one's.

An entry's part is the step in the level between the ledger just before it and just after it, so
the parts add up to the whole. Entries that changed nothing are ruled out by halves.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate

from attrs import frozen

from ledger.entries import Entry
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.publishing import ClosingLevel
from ledger.lookup import LookupRow
from ledger.view import View
from projections.claims import closing_levels
from projections.corrections.differences import Gap, WrongDay, gaps
from projections.indices import lineage
from projections.series import series
from rules.problems import Refusal

MAX_REPLAYS = 64
"""Entries that this many replays cannot tell apart share one part."""

_Levels = list[tuple[ClosingLevel, ...]]
"""Of each wrong day, in one vintage."""


@frozen
class Part:
    entries: tuple[int, ...]
    gap: Gap


@frozen
class _Step:
    rows: Sequence[LookupRow]
    before: _Levels
    after: _Levels


def parts(
    view: View, index: str, wrong: Sequence[WrongDay], *, exact: bool = False
) -> Iterator[list[Part]]:
    """For each wrong day, the parts of its difference in the order they were recorded."""
    steps = sorted(_steps(view, index, wrong), key=lambda step: step.rows[0].entry)
    for n, day in enumerate(wrong):
        yield [
            Part(tuple(row.entry for row in step.rows if _reaches(row, day)), gap)
            for step in steps
            for gap in gaps(step.before[n], step.after[n], None if exact else day.places)
        ]


def subject_of(entry: Entry) -> str:
    """What an entry changed, in a few words."""
    fact = entry.fact
    if isinstance(fact, ActionRecord):
        change = "amended" if entry.envelope.supersedes else "recorded late"
        return f"{fact.action.type} {fact.action.id} of {fact.action.security} {change}"
    if isinstance(fact, Withdrawal) and fact.of == ActionRecord.kind:
        return f"action {fact.key} cancelled"
    words = fact.describe()
    return words if fact.kind in words or isinstance(fact, Withdrawal) else f"{fact.kind} {words}"


def _steps(view: View, index: str, wrong: Sequence[WrongDay]) -> Iterator[_Step]:
    suspects = _suspects(view, index, wrong) if wrong else []
    whole = _Step(suspects, [day.published for day in wrong], [day.corrected for day in wrong])
    waiting, replays = deque([whole] if suspects else []), 0
    while waiting:
        step = waiting.popleft()
        if step.before == step.after:
            continue
        cuts = sorted(range(1, len(step.rows)), key=lambda cut: abs(2 * cut - len(step.rows)))
        for cut in cuts[: MAX_REPLAYS - replays]:
            replays += 1
            if between := _levels(view.earlier(step.rows[cut - 1].entry), index, wrong):
                waiting.append(_Step(step.rows[:cut], step.before, between))
                waiting.append(_Step(step.rows[cut:], between, step.after))
                break
        else:
            yield step


def _suspects(view: View, index: str, wrong: Sequence[WrongDay]) -> list[LookupRow]:
    """The inputs that a wrong day reads, and that were recorded after it was published."""
    concerns = {None, *lineage(view, index)}
    days = [day.day.isoformat() for day in wrong]
    oldest_from = list(accumulate((day.computed_from for day in reversed(wrong)), min))[::-1]
    return [
        row
        for row in view.inputs(after=oldest_from[0])
        if row.affects
        and row.affects <= days[-1]
        and row.index_id in concerns
        and row.entry > oldest_from[bisect_left(days, row.affects)]
    ]


def _reaches(row: LookupRow, day: WrongDay) -> bool:
    return row.entry > day.computed_from and date.fromisoformat(str(row.affects)) <= day.day


def _levels(view: View, index: str, wrong: Sequence[WrongDay]) -> _Levels | None:
    """None if the index could not be calculated just then, as in the middle of an import."""
    older = [day.day for day in wrong if day.computed_from < view.entry]
    try:
        closes = series(view, index, older[0], older[-1])
        known = {close.date: closing_levels(close.books) for close in closes}
    except Refusal:
        return None
    return [
        known.get(day.day, ()) if day.computed_from < view.entry else day.published for day in wrong
    ]
