"""What the checks read beside a replay. Each thing is read once, for all the indices of a run."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from attrs import frozen

from ledger.calendars import look_up_calendar
from ledger.directory import Directory
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.messages import Reading
from ledger.events.reference import CalendarRecord
from ledger.view import View
from projections.indices import calendar_of
from projections.replay.results import Day
from rules.actions.terms import Action
from rules.calendars import DAY, Calendar
from rules.definition import Definition
from rules.numbers import plain
from rules.problems import Refusal
from rules.publication import MAX_DUPLICATE_DAYS

if TYPE_CHECKING:
    from projections.queries.messages import MessageEvent

_MARGIN = timedelta(days=MAX_DUPLICATE_DAYS)


@frozen
class Case:
    """One day of one index, as it comes before the checks."""

    day: Day
    definition: Definition
    calendar: Calendar
    eve: date
    """The calculation day before."""
    due: Sequence[Action]
    """Its members' actions that are dated after the eve and up to this day."""


def dated(action: Action) -> date:
    return action.ex_date or action.announced or date.max


def terms(action: Action) -> str:
    """What of an action decides a price, as evidence."""
    figures = (action.amount, action.new, action.old, action.price, action.fraction)
    given = (action.id, action.type, action.ex_date, action.currency)
    return " ".join([*map(str, given), *("-" if n is None else plain(n) for n in figures)])


class _Timeline:
    def __init__(self, actions: Iterable[Action]) -> None:
        self.actions = sorted(actions, key=dated)
        self._days = list(map(dated, self.actions))

    def between(self, first: date, last: date) -> list[Action]:
        return self.actions[bisect_left(self._days, first) : bisect_right(self._days, last)]


class Evidence:
    def __init__(self, view: View, first: date, last: date) -> None:
        self.view = view
        self.first, self.last = first, last
        recorded = view.all(ActionRecord, first=first - _MARGIN, last=last + _MARGIN)
        self._all = _Timeline(found.fact.action for found in recorded)
        by_security = defaultdict(list)
        for action in self._all.actions:
            by_security[action.security].append(action)
        self._timelines = {security: _Timeline(own) for security, own in by_security.items()}
        self._exempt = {(found.fact.index, found.fact.action) for found in view.all(Exemption)}
        self._calendars: dict[str, Calendar | None] = {}

    @cached_property
    def directory(self) -> Directory:
        return Directory.of(self.view)

    @cached_property
    def open_messages(self) -> "list[MessageEvent]":
        if self.view.last_day(Reading) is None:  # Then their readers need not be imported.
            return []
        from projections.queries.messages import held_messages

        return held_messages(self.view, first=self.first - _MARGIN, last=self.last)

    def due(self, day: Day, eve: date) -> list[Action]:
        leavers = {step.cause.security for step in day.applied}
        return [
            action
            for action in self._all.between(eve + DAY, day.date)
            if (action.security in day.members or action.security in leavers)
            and self._concerns(action, day.index)
        ]

    def actions_of(self, index: str, security: str, first: date, last: date) -> list[Action]:
        """A security's firm actions that are dated in a range and concern an index."""
        timeline = self._timelines.get(security)
        if first < self.first - _MARGIN:
            recorded = self.view.all(ActionRecord, subject=security, first=first, last=last)
            timeline = _Timeline(found.fact.action for found in recorded)
        return [
            action
            for action in (timeline.between(first, last) if timeline else ())
            if not action.provisional and self._concerns(action, index)
        ]

    def exchange_calendar(self, security: str, day: date) -> Calendar | None:
        """The trading days of a security's exchange, if it names one that has a calendar."""
        name = self.directory.on(security, day).exchange
        if name and name not in self._calendars:
            is_recorded = self.view.get(CalendarRecord, name)
            try:
                found = calendar_of(self.view, name) if is_recorded else look_up_calendar(name)
                self._calendars[name] = found
            except Refusal:
                self._calendars[name] = None
        return self._calendars[name] if name else None

    def _concerns(self, action: Action, index: str) -> bool:
        is_meant = not action.indices or index in action.indices
        return is_meant and (index, action.id) not in self._exempt
