"""Changing a recorded calendar."""

from datetime import date

from ledger.calendars import look_up_calendar
from ledger.drafts import Draft
from ledger.events.reference import CalendarDay, CalendarRecord, own_days
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from rules.problems import Refusal


def set_calendar_day(
    journal: Journal, calendar: str, day: date, reason: str, *, is_open: bool, dry_run: bool = False
) -> Receipt:
    """Record an unplanned closure, or an extra calculation day."""
    draft = Draft(CalendarDay(calendar=calendar, day=day, is_open=is_open), supersedes=True)
    return record(journal, lambda view: [draft], reason=require_reason(reason), dry_run=dry_run)


def update_calendar(
    journal: Journal,
    calendar: str,
    reason: str,
    *,
    first: date | None = None,
    extend_only: bool = False,
    dry_run: bool = False,
) -> Receipt:
    """Record a calendar as the library now has it. The desk's own days stay as they are.

    Years that the ledger lacks are always added. Recorded days are corrected from `first` on, or
    with `extend_only` not at all.
    """
    if first and extend_only:
        raise Refusal.because(
            "--extend-only corrects no day, so there is none to correct from",
            "Give --from or --extend-only, and not both.",
        )
    library = look_up_calendar(calendar)

    def plan(view: View) -> list[Draft]:
        found = view.get(CalendarRecord, calendar)
        updated = found.fact.calendar.extended(library) if found else library
        if not extend_only:
            own = own_days(view.all(CalendarDay), calendar)
            wrong = set(updated.disagreements(library)) - own.keys()
            updated = updated.with_days_reversed(day for day in wrong if day >= (first or day))
        return [Draft(CalendarRecord(updated), supersedes=True)]

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)
