"""A recorded calendar's days, and where it differs from the library's."""

import datetime
from collections.abc import Iterator
from datetime import date

from attrs import frozen

from ledger.calendars import look_up_calendar
from ledger.events.market import Closes
from ledger.events.reference import CalendarDay, CalendarRecord, own_days
from ledger.view import View
from projections.indices import calendar_of
from rules.calendars import DAY, every_day
from rules.problems import Refusal, suggestion

_STATES = {True: "open", False: "closed"}


@frozen
class CalendarRow:
    """A closed weekday, an open day of the weekend, or a day that the desk has entered."""

    date: date
    weekday: str
    state: str
    entry: int
    """The calendar's own entry, or the desk's for this day."""


@frozen
class CalendarDifference:
    """A day on which the ledger and the library disagree, or years that the ledger lacks."""

    calendar: str
    date: date
    through: datetime.date | None
    ledger: str
    library: str
    closes: int | None
    """How many securities have a close on that day, as evidence."""
    kept_by: int | None
    """The desk's own entry for that day, which no update changes."""


def calendar_days(
    view: View, calendar: str, *, first: date | None = None, last: date | None = None
) -> list[CalendarRow]:
    """The days on which a recorded calendar departs from its ordinary week."""
    entry = _entry_of(view, calendar)
    days, own = calendar_of(view, calendar), own_days(view.all(CalendarDay), calendar)
    for limit in filter(None, (first, last)):
        days.require_covers(limit)
    return [
        CalendarRow(day, f"{day:%A}", _STATES[days.is_open(day)], own.get(day, entry))
        for day in every_day(first or days.first_day, last or days.last_day)
        if day in own or days.is_open(day) == (day.weekday() in days.weekend)
    ]


def calendar_differences(view: View, *, calendar: str | None = None) -> list[CalendarDifference]:
    """Where a recorded calendar, or each of them, differs from the installed library's."""
    names = _recorded(view) if calendar is None else [calendar]
    return [difference for name in names for difference in _differences(view, name)]


def _differences(view: View, name: str) -> Iterator[CalendarDifference]:
    _entry_of(view, name)
    recorded, library, own = (
        calendar_of(view, name),
        look_up_calendar(name),
        own_days(view.all(CalendarDay), name),
    )
    for first, last in [
        (library.first_day, recorded.first_day - DAY),
        (recorded.last_day + DAY, library.last_day),
    ]:
        if first < last:
            yield CalendarDifference(name, first, last, "not covered", "covered", None, None)
    for day in filter(recorded.covers, recorded.disagreements(library)):
        sources = view.all(Closes, first=day, last=day)
        priced = {security for closes in sources for security in closes.fact.positions}
        states = _STATES[recorded.is_open(day)], _STATES[library.is_open(day)]
        yield CalendarDifference(name, day, None, *states, len(priced), own.get(day))


def _recorded(view: View) -> list[str]:
    return sorted(found.fact.calendar.name for found in view.all(CalendarRecord))


def _entry_of(view: View, name: str) -> int:
    if found := view.get(CalendarRecord, name):
        return found.entry
    names = _recorded(view)
    raise Refusal.because(
        f"the ledger has no calendar called {name!r}",
        f"{suggestion(name, names)}It has {', '.join(names) or 'none'}. "
        "Record another with `exdate calendar update CALENDAR --reason TEXT`.",
    )
