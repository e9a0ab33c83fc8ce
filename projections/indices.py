"""The indices of a ledger, and the rules that each follows on any day."""

from datetime import date
from functools import cached_property

from attrs import evolve

from ledger.events.fact import Recorded, key_of
from ledger.events.indices import BasketRecord, IndexRecord, OverlayRecord
from ledger.events.market import Closes
from ledger.events.publishing import Publication, Termination
from ledger.events.reference import CalendarDay, CalendarRecord
from ledger.view import View, remembered
from rules.calendars import DAY, LAST_YEAR, Calendar, every_day
from rules.definition import Definition
from rules.overlays.definition import OverlayDefinition
from rules.problems import Refusal, suggestion


class Methodology:
    """A basket index's definition at launch, and its dated changes."""

    def __init__(self, view: View, index: str) -> None:
        records = _records(view, index)
        self.definitions = [record.fact.definition for record in records]
        if not records or self.definitions[0].effective is not None:
            raise _unknown(view, index)
        self.launch = self.definitions[0]
        self.entries = {record.fact.definition.effective: record.entry for record in records}
        names = {name for definition in self.definitions for name in definition.calendars}
        self.calendars = {name: calendar_of(view, name) for name in names}

    def on(self, day: date) -> Definition:
        for definition in reversed(self.definitions):
            if definition.effective and definition.effective <= day:
                return definition
        return self.launch

    @cached_property
    def calendar(self) -> Calendar:
        """The calculation days: the base date, and the open days of the calendar in force."""
        calendar = self.calendars[self.launch.calendar]
        if not calendar.is_open(self.launch.base_date):
            calendar = calendar.with_day(self.launch.base_date, is_open=True)
        for earlier, later in zip(self.definitions, self.definitions[1:], strict=False):
            if later.effective and later.calendar != earlier.calendar:
                calendar = _spliced(calendar, self.calendars[later.calendar], later.effective)
        return calendar

    @property
    def notice_calendar(self) -> Calendar:
        name = self.definitions[-1].rulebook.notice_calendar
        return self.calendars[name] if name else self.calendar


@remembered
def _records(view: View, index: str) -> list[Recorded[IndexRecord]]:
    return list(view.all(IndexRecord, index=index))


@remembered
def _overlay(view: View, index: str) -> OverlayDefinition | None:
    found = view.get(OverlayRecord, index)
    return found.fact.definition if found else None


def _spliced(before: Calendar, after: Calendar, since: date) -> Calendar:
    later_days = set(every_day(since, date(LAST_YEAR, 12, 31)))
    opened = set(filter(after.is_open, later_days))
    return evolve(
        before,
        name=after.name,
        last_year=after.last_year,
        holidays=(before.holidays | later_days) - opened,
        extra_days=(before.extra_days - later_days) | opened,
    )


def index_ids(view: View) -> list[str]:
    """The id of every index, whether it has a basket or is built on another."""
    overlays = {found.fact.definition.id for found in view.all(OverlayRecord)}
    if abandoned := _abandoned(view):
        overlays = {index for index in overlays if lineage(view, index)[-1] not in abandoned}
    return sorted([*basket_index_ids(view), *overlays])


def basket_index_ids(view: View) -> list[str]:
    return sorted({found.fact.definition.id for found in view.all(IndexRecord)} - _abandoned(view))


def _abandoned(view: View) -> set[str]:
    """The indices that were terminated without ever having a basket or a publication."""
    ended = (found.fact.index for found in view.all(Termination))
    return {
        index
        for index in ended
        if not any(view.last_day(kind, index=index) for kind in (BasketRecord, Publication))
    }


def definition_of(view: View, index: str, day: date = date.max) -> Definition | OverlayDefinition:
    """The definition in force on a day."""
    definitions: list[Definition | OverlayDefinition] = [
        *(found.fact.definition for found in _records(view, index)),
        *(found.fact.definition for found in view.all(OverlayRecord, index=index)),
    ]
    in_force = [each for each in definitions if (each.effective or date.min) <= day]
    if not in_force:
        raise _unknown(view, index)
    return in_force[-1]


def lineage(view: View, index: str) -> list[str]:
    """An index, the one it is built on, and so on down to the one with a basket."""
    found = _overlay(view, index)
    return [index, *lineage(view, found.overlay.underlying)] if found else [index]


@remembered
def methodology(view: View, index: str) -> Methodology:
    return Methodology(view, lineage(view, index)[-1])


@remembered
def calendar_of(view: View, name: str) -> Calendar:
    """A recorded calendar, with the closures and extra days that the desk has entered."""
    found = view.get(CalendarRecord, name)
    if found is None:
        raise Refusal.because(f"no index uses a calendar called {name!r}", "See `exdate indices`.")
    calendar = found.fact.calendar
    for exception in (each.fact for each in view.all(CalendarDay)):
        if exception.calendar == name:
            calendar = calendar.with_day(exception.day, is_open=exception.is_open)
    return calendar


@remembered
def last_day(view: View, index: str) -> date | None:
    """The last calculation day that has closes; None if there are none from the base date on."""
    rules = methodology(view, index)
    last = None
    for definition in reversed(rules.definitions):
        source = definition.sources.closes
        day = _last_filed(view, source, last)
        while day and not (rules.calendar.is_open(day) and _has_closes(view, day, source)):
            day = _last_filed(view, source, day - DAY)
        since = definition.effective or definition.base_date
        if day and day >= since:
            return day
        last = since - DAY
    return None


@remembered
def _last_filed(view: View, source: str, last: date | None) -> date | None:
    return view.last_day(Closes, subject=source, last=last)


@remembered
def _has_closes(view: View, day: date, source: str) -> bool:
    """False if they have all been withdrawn."""
    found = view.get(Closes, key_of(day, source))
    return found is not None and bool(found.fact.securities)


def _unknown(view: View, index: str) -> Refusal:
    if view.get(OverlayRecord, index):
        return Refusal.because(
            f"{index} is built on another index, and has no basket of its own",
            f"Ask about {lineage(view, index)[-1]} instead.",
        )
    return Refusal.because(
        f"there is no index {index!r}", f"{suggestion(index, index_ids(view))}See `exdate indices`."
    )
