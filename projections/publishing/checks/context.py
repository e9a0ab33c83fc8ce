"""What the checks read beside a replay. Each thing is read once, for all the indices of a run."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property

from attrs import frozen

from ledger.calendars import from_holidays_library
from ledger.directory import Directory
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.control import FileWarning
from ledger.events.fact import Recorded
from ledger.events.indices import IndexRecord
from ledger.events.messages import Reading
from ledger.events.reference import CalendarRecord
from ledger.view import View
from ledger.warnings.dates import YearCheck
from projections.indices import calendar_of
from projections.publishing.checks.valuation import BookDay
from projections.queries.messages import MessageEvent, message_events
from projections.replay.results import Cause, Day
from rules.actions.terms import Action
from rules.calendars import DAY, Calendar, add_months
from rules.definition import Definition
from rules.numbers import plain
from rules.problems import Problem
from rules.publication import MAX_DUPLICATE_DAYS

_MARGIN = timedelta(days=MAX_DUPLICATE_DAYS)
_PAGE = 500


@frozen
class IndexDay:
    """One day of one index, as it comes before the checks."""

    day: Day
    definition: Definition
    calendar: Calendar
    eve: date
    """The calculation day before."""
    due: Sequence[Action]
    """Its members' actions that are dated after the eve and up to this day."""
    books: Sequence[BookDay]

    @property
    def leavers(self) -> set[str]:
        moves = (move for step in self.books[0].steps for move in step.moves)
        return {move.security for move in moves if not move.after}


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


class Context:
    def __init__(self, view: View, first: date, last: date) -> None:
        self.view = view
        self.first, self.last = first, last
        recorded = view.all(ActionRecord, first=first - _MARGIN, last=last + _MARGIN)
        self._all = _Timeline(found.fact.action for found in recorded)
        self._by_id = {action.id: action for action in self._all.actions}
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
    def unapplied_messages(self) -> list[MessageEvent]:
        if not any(self.view.all(Reading)):
            return []
        return message_events(self.view, statuses=("held", "conflict", "skipped"))

    @cached_property
    def file_warnings(self) -> list[FileWarning]:
        return [found.fact for found in self.view.all(FileWarning)]

    @cached_property
    def wrong_years(self) -> list[tuple[date, Action, Problem]]:
        """The actions that seem meant for these days, but are dated in another year. Each is
        tested as it was when it was recorded, and comes with the day that was meant."""
        found, view = [], self.view
        batch, check = range(0), None
        for each in sorted(self._in_other_years(), key=lambda each: each.entry):
            if each.entry > view.entry:
                continue  # It is only a what-if, and its author has been warned.
            if check is None or each.entry not in batch:
                batch, check = _year_check(view, each.entry)
            action = each.fact.action
            meant = check.meant(action)
            if meant and meant >= self.first - _MARGIN and (doubt := check.doubt(action)):
                found.append((meant, action, doubt))
        return found

    def _in_other_years(self) -> Iterator[Recorded[ActionRecord]]:
        """Those of a year ago, of the years before any index, and of years to come. Any
        other changes a published level, and is stopped as an error."""
        view, first = self.view, self.first - _MARGIN
        base_dates = (found.fact.definition.base_date for found in view.all(IndexRecord))
        a_year_ago = add_months(first, -12)
        prehistory = min(a_year_ago, *base_dates) - DAY
        yield from view.all(ActionRecord, last=prehistory)
        yield from view.all(ActionRecord, first=a_year_ago, last=add_months(self.last, -12))
        yield from view.all(ActionRecord, first=add_months(first, 12))

    def action(self, cause: Cause) -> Action | None:
        """The terms behind an adjustment, unless a basket or a decision caused it."""
        if cause.security and cause.id not in self._by_id:
            found = self.view.get(ActionRecord, cause.id)
            return found.fact.action if found else None
        return self._by_id[cause.id] if cause.security else None

    def corrected_by(self, change: Action) -> list[Action]:
        """A change of dividend, the changes before it, and last the dividend itself."""
        history = [change]
        while found := self.view.get(ActionRecord, history[-1].corrects or ""):
            if found.fact.action in history:
                break
            history.append(found.fact.action)
        return history

    def due(self, day: Day, eve: date) -> list[Action]:
        leavers = {step.cause.security for step in day.applied}
        return [
            action
            for action in self._all.between(eve + DAY, day.date)
            if (action.security in day.members or action.security in leavers)
            and self.concerns(action, day.index)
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
            if not action.provisional and self.concerns(action, index)
        ]

    def exchange_calendar(self, security: str, day: date) -> Calendar | None:
        """The trading days of a security's exchange, if it names one that has a calendar."""
        name = self.directory.on(security, day).exchange if security in self.directory else None
        if name and name not in self._calendars:
            is_recorded = self.view.get(CalendarRecord, name)
            found = calendar_of(self.view, name) if is_recorded else from_holidays_library(name)
            self._calendars[name] = found
        return self._calendars[name] if name else None

    def trades(self, security: str, day: date) -> bool | None:
        """Whether a stock's own exchange is open; None if that is not known."""
        calendar = self.exchange_calendar(security, day)
        return calendar.is_open(day) if calendar else None

    def concerns(self, action: Action, index: str) -> bool:
        is_meant = not action.indices or index in action.indices
        return is_meant and (index, action.id) not in self._exempt


def _year_check(view: View, entry: int) -> tuple[range, YearCheck]:
    """The batch that an entry is in, and the test of its ex-dates as the ledger then stood."""
    envelope = view.read(entry).envelope
    then, batch = view.earlier(envelope.batch_end), range(envelope.batch, envelope.batch_end + 1)
    return batch, YearCheck(then, _ActionDays(then, batch, entry))


class _ActionDays:
    """The days of a batch's actions, read a page at a time from one entry outwards. In a long
    history, the first few pages settle that it is one."""

    def __init__(self, view: View, batch: range, entry: int) -> None:
        self._view = view
        self._unread = sorted(batch[::_PAGE], key=lambda first: -abs(first - entry))
        self._days: set[date] = set()

    def __iter__(self) -> Iterator[date]:
        yield from self._days
        while self._unread:
            after = self._unread.pop() - 1
            rows = self._view.earlier(after + _PAGE).history(after=after)
            days = {
                date.fromisoformat(r.day) for r in rows if r.kind == ActionRecord.kind and r.day
            }
            self._days |= days
            yield from days
