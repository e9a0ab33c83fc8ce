"""Closes and actions whose dates do not fit the ledger's calendars, or the day it has reached."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property

from ledger.calendars import look_up_calendar
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.fact import key_of
from ledger.events.indices import IndexRecord
from ledger.events.market import Closes
from ledger.events.publishing import Publication
from ledger.events.reference import CalendarDay, CalendarRecord
from ledger.latest_closes import last_with_closes
from ledger.view import View
from ledger.what_if import WhatIf
from rules.actions.terms import Action
from rules.calendars import SATURDAY, Calendar
from rules.plausibility.actions import day_meant, weekend_doubt, year_doubt
from rules.plausibility.prices import closed_day_doubt, gap_doubt
from rules.problems import Problem


def closed_days(view: View, drafts: Sequence[Draft]) -> Iterator[Problem]:
    """Closes for a weekend on which no index is calculated. On a holiday other markets may trade,
    so that is left to `publish`, which knows whose closes they are."""
    days = {(d.fact.day, d.fact.source): (d.fact, d) for d in drafts if isinstance(d.fact, Closes)}
    calendars = _Calendars(view, drafts)
    for (day, _), (closes, draft) in sorted(days.items()):
        if day.weekday() >= SATURDAY and calendars.by_name and not calendars.is_any_open(day):
            doubt = closed_day_doubt(day, min(calendars.by_name))
            yield draft.placed(doubt, min(closes.positions, default=""))


def distant_days(view: View, drafts: Sequence[Draft]) -> Iterator[Problem]:
    """Closes far beyond their source's last. Until it publishes, a desk loads days in any order."""
    days = {(d.fact.source, d.fact.day): d for d in drafts if isinstance(d.fact, Closes)}
    if not (days and view.last_day(Publication)):
        return
    for source in sorted({source for source, _ in days}):
        if last := last_with_closes(view, source):
            for day in sorted(day for of, day in days if of == source and day > last):
                if doubt := gap_doubt(day, last):
                    yield days[source, day].placed(doubt)
                last = day


def misdated_actions(view: View, drafts: Sequence[Draft]) -> Iterator[Problem]:
    actions = [(d.fact.action, d) for d in drafts if isinstance(d.fact, ActionRecord)]
    if not actions:
        return
    closes = [draft.fact.day for draft in drafts if isinstance(draft.fact, Closes)]
    years = YearCheck(view, {action.day for action, _ in actions if action.day}, closes)
    calendars = _Calendars(view, drafts)
    for action, draft in actions:
        if doubt := weekend_doubt(action, calendars.is_any_open) or years.doubt(action):
            yield draft.placed(doubt)


class YearCheck:
    """Tests the year of one batch's actions, given the days of all its actions and closes."""

    def __init__(self, view: View, actions: Iterable[date], closes: Sequence[date] = ()) -> None:
        self._view, self._actions = view, actions
        self._first_close = min(closes, default=date.max)
        self._today = max(filter(None, [last_with_closes(view), *closes]), default=None)

    def meant(self, action: Action) -> date | None:
        return day_meant(action, self._today) if self._today else None

    def doubt(self, action: Action) -> Problem | None:
        day, today = action.ex_date, self._today
        if not (day and today and year_doubt(action, today, self._actions, is_past_open=False)):
            return None
        has_closes = self._first_close <= day or bool(self._view.last_day(Closes, last=day))
        is_open = has_closes and (self._view.last_day(Publication) or date.min) < day
        return year_doubt(action, today, self._actions, is_past_open=is_open)


class _Calendars:
    """Those of the indices as they will stand with a batch, read only if a day is asked about."""

    def __init__(self, view: View, drafts: Sequence[Draft]) -> None:
        self._view, self._drafts = view, drafts

    @cached_property
    def _after(self) -> View:
        kinds = IndexRecord | CalendarRecord | CalendarDay
        return WhatIf(self._view, [d.fact for d in self._drafts if isinstance(d.fact, kinds)])

    @cached_property
    def by_name(self) -> dict[str, Calendar]:
        names = sorted({found.fact.definition.calendar for found in self._after.all(IndexRecord)})
        # A calendar that an import is about to record for the first time is not among its drafts.
        recorded = {name: self._after.get(CalendarRecord, name) for name in names}
        return {n: r.fact.calendar if r else look_up_calendar(n) for n, r in recorded.items()}

    def is_any_open(self, day: date) -> bool:
        return any(
            calendar.is_open(day)
            or bool(
                (extra := self._after.get(CalendarDay, key_of(name, day))) and extra.fact.is_open
            )
            for name, calendar in self.by_name.items()
        )
