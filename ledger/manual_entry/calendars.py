"""Changing a recorded calendar."""

from datetime import date

from ledger.drafts import Draft
from ledger.events.reference import CalendarDay
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason


def set_calendar_day(
    journal: Journal, calendar: str, day: date, reason: str, *, is_open: bool, dry_run: bool = False
) -> Receipt:
    """Record an unplanned closure, or an extra calculation day."""
    draft = Draft(CalendarDay(calendar=calendar, day=day, is_open=is_open), supersedes=True)
    return record(journal, lambda view: [draft], reason=require_reason(reason), dry_run=dry_run)
