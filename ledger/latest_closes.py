"""The day that a ledger's closes have reached."""

from datetime import date

from ledger.events.market import Closes
from ledger.view import View
from rules.calendars import DAY


def last_with_closes(view: View, source: str | None = None) -> date | None:
    """The last day whose closes, from one source or from any, have not all been withdrawn."""
    day = view.last_day(Closes, subject=source)
    while day and not any(
        found.fact.securities for found in view.all(Closes, subject=source, first=day, last=day)
    ):
        day = view.last_day(Closes, subject=source, last=day - DAY)
    return day
