"""The notice that tells an index's users of an error, and what the rulebook prescribes for it."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal
from zoneinfo import ZoneInfo

from attrs import frozen

from ledger.entries import Entry
from ledger.events.control import Withdrawal
from ledger.events.indices import Rebase
from ledger.events.publishing import LetStand, Publication
from ledger.view import View
from projections.corrections.causes import subject_of
from projections.corrections.restatements import Restatement, restatements
from projections.dissemination import suspending_entry
from projections.indices import definition_of, methodology
from rules.bounds import date_problems
from rules.corrections import CUT_OFF_ZONE, Prescription, prescription
from rules.problems import Refusal, refuse_any


@frozen
class Correction:
    entry: int
    recorded_at: datetime
    subject: str
    reason: str | None


@frozen
class Notice:
    """What the users of an index are told about an error."""

    index: str
    name: str | None
    decision: Literal["undecided", "restated", "stands", "rebased"]
    decided_at: datetime | None
    reason: str | None
    rebased_from: date | None
    suspended: bool
    corrections: list[Correction]
    prescribed: Prescription | None
    levels: list[Restatement]


def notice(view: View, index: str, *, found_at: datetime | None = None) -> Notice:
    """About the undecided differences or, if there are none, about the latest decision."""
    rows, decided = restatements(view, index), list[Entry]()
    if not rows and (decided := _latest_decision(view, index)):
        days = {_day_decided(view, entry) for entry in decided}
        before = view.earlier(decided[0].envelope.batch - 1)
        rows = [row for row in restatements(before, index, decided=True) if row.date in days]
    if not rows:
        raise Refusal.because(
            f"no published level of {index} is wrong, or was changed by the latest decision",
            "For an earlier error, give --known-at with the entry that decided it.",
        )
    rebase = next((e.fact.effective for e in decided if isinstance(e.fact, Rebase)), None)
    stands = any(isinstance(entry.fact, LetStand) for entry in decided)
    return Notice(
        index,
        definition_of(view, index).name,
        "rebased" if rebase else "stands" if stands else "restated" if decided else "undecided",
        decided[0].envelope.recorded_at if decided else None,
        decided[0].envelope.reason if decided else None,
        rebase,
        suspending_entry(view, index) is not None,
        [
            Correction(e.number, e.envelope.recorded_at, subject_of(e), e.envelope.reason)
            for e in view.entries(sorted({number for row in rows for number in row.entries}))
        ],
        prescribed(view, index, rows, found_at=found_at),
        rows,
    )


def prescribed(
    view: View, index: str, rows: Sequence[Restatement], *, found_at: datetime | None = None
) -> Prescription | None:
    """What the rulebook prescribes for the error behind some rows of `restatements`.

    It counts as found when its first correction was recorded, unless `found_at` says otherwise.
    """
    entries = [number for row in rows for number in row.entries]
    return prescribed_for(view, index, rows[0].date, entries, found_at) if rows else None


def prescribed_for(
    view: View, index: str, first: date, corrections: Sequence[int], found: datetime | None = None
) -> Prescription | None:
    if found is None and corrections:
        found = view.read(min(corrections)).envelope.recorded_at
    if found is None:
        return None
    refuse_any(date_problems("the day it was found", found.date()))
    rules, local = methodology(view, index), found.astimezone(ZoneInfo(CUT_OFF_ZONE))
    return prescription(rules.on(local.date()).rulebook, rules.calendar, first, local)


def _latest_decision(view: View, index: str) -> list[Entry]:
    """The index's entries in the last batch that restated some of its days or let them stand."""
    numbers = [row.entry for row in view.history(Publication.kind, index=index) if row.replaces]
    numbers += [row.entry for row in view.history(LetStand.kind, index=index)]
    if not numbers:
        return []
    envelope = view.read(max(numbers)).envelope
    rows = view.earlier(envelope.batch_end).history(index=index, after=envelope.batch - 1)
    return list(view.entries([row.entry for row in rows]))


def _day_decided(view: View, entry: Entry) -> date | None:
    if isinstance(entry.fact, Withdrawal) and entry.envelope.supersedes:
        entry = view.read(entry.envelope.supersedes)
    return entry.fact.day if isinstance(entry.fact, Publication | LetStand) else None
