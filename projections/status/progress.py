"""How far an index is calculated and published."""

from collections.abc import Iterator
from datetime import date
from typing import Self

from attrs import frozen

from ledger.view import View
from projections.dissemination import suspending_entry, terminated_on
from projections.indices import definition_of, last_day, lineage, methodology
from projections.published import awaiting_approval, published_through
from projections.status.rows import StatusRow, attention, command
from rules.calendars import DAY, Calendar

RECENT_DAYS = 10
"""The calculation days that are looked at, so that a long backlog takes no longer."""


@frozen
class Progress:
    index: str
    basket: str
    """The index itself, or the one with a basket that it is built on."""
    calendar: Calendar
    base_date: date
    calculated: date | None
    published: date | None
    end: date | None

    @classmethod
    def of(cls, view: View, index: str) -> Self:
        base_date, end = definition_of(view, index).base_date, terminated_on(view, index)
        calendar, last = methodology(view, index).calendar, last_day(view, index)
        if last and end and end < last:
            last = calendar.on_or_before(end)
        calculated = last if last and last >= base_date else None
        basket, published = lineage(view, index)[-1], published_through(view, index)
        return cls(index, basket, calendar, base_date, calculated, published, end)

    @property
    def next_day(self) -> date:
        """The first calculation day that has no closes yet."""
        return self.calendar.shift(self.calculated, 1) if self.calculated else self.base_date

    @property
    def has_ended(self) -> bool:
        return self.end is not None and self.end < self.next_day

    @property
    def has_unpublished_days(self) -> bool:
        return (self.calculated or date.min) > (self.published or date.min)

    @property
    def is_finished(self) -> bool:
        return self.has_ended and not self.has_unpublished_days

    @property
    def recent(self) -> date:
        """The first of the recent days that is not yet published."""
        earliest = self.calendar.shift(self.next_day, -RECENT_DAYS)
        return max(earliest, self.base_date, (self.published or date.min) + DAY)


def progress_rows(view: View, progress: Progress, *, is_blocked: bool) -> Iterator[StatusRow]:
    index, calculated = progress.index, progress.calculated
    words = [_calculated(progress, is_blocked), _published(progress)]
    if progress.end:
        words.append(f"terminated, with {progress.end} as its last day")
    suspension = suspending_entry(view, index)
    is_due = progress.has_unpublished_days and not (suspension or is_blocked)
    if is_due and (pending := awaiting_approval(view, index)):
        words.append(f"proposal {pending.batch} awaits approval")
        is_due = False
    step = ("publish", index) if is_due else ("levels", index, "--from", calculated)
    what_next = command(*step) if calculated else command("indices")
    yield StatusRow(index, attention(is_due), "levels", calculated, ", ".join(words), what_next)
    if suspension and not progress.is_finished:
        entry = view.read(suspension)
        suspended = entry.fact.filing().index
        yield StatusRow(
            index,
            "now",
            "dissemination",
            None,
            f"suspended by entry {suspension}: {entry.envelope.reason}",
            command("dissemination", "resume", suspended, "--reason", "TEXT"),
        )


def _calculated(progress: Progress, is_blocked: bool) -> str:
    if progress.calculated is None:
        return f"starts on {progress.base_date}"
    return f"{'has closes' if is_blocked else 'calculated'} through {progress.calculated}"


def _published(progress: Progress) -> str:
    return f"published through {progress.published}" if progress.published else "nothing published"
