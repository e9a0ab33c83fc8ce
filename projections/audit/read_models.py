"""The ledger and what follows from it as plain tables, and how new entries change each of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any, get_type_hints

import attrs
from attrs import field, frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.fact import Fact
from ledger.events.market import Closes, Quote
from ledger.events.publishing import Publication
from ledger.events.reference import SecurityRecord
from ledger.integrity.seals import seal_of
from ledger.lookup import LookupRow
from ledger.view import View
from projections.audit.log import LogRow, log
from projections.corrections.restatements import Restatement, restatements
from projections.dissemination import terminated_on
from projections.indices import definition_of, last_day, lineage, methodology
from projections.published import as_close
from projections.queries.adjustments import AdjustmentRow, adjustments
from projections.queries.levels import Level, level_rows, levels
from projections.queries.weights import Weight, weights
from projections.replay import ENGINE
from rules.actions.terms import Action
from rules.securities import Security

Record = Mapping[str, object]


@frozen
class Position:
    """What the tables were made from. It is kept beside them, as the one row of `vintage`."""

    entry: int
    recorded_at: datetime
    seal: str
    engine: int
    indices: Sequence[str]
    prices: bool

    @classmethod
    def of(cls, view: View, indices: Sequence[str], *, prices: bool) -> "Position":
        recorded_at = view.read(view.entry).envelope.recorded_at
        return cls(view.entry, recorded_at, str(seal_of(view)), ENGINE, indices, prices)

    def leads_to(self, view: View) -> bool:
        """Whether this engine made the tables, from entries that the view begins with."""
        is_current = self.engine == ENGINE and self.entry > 0
        return is_current and self.seal == str(seal_of(view.earlier(self.entry)))


@frozen
class Change:
    """New rows for a table, in place of those that meet every condition in `replacing`."""

    rows: Iterable[Record] = ()
    replacing: Mapping[str, object] = field(factory=dict)
    """Each key is SQL with one `?`, such as `date >= ?`. With none, every row is replaced."""


_PUBLISHED = {"entry": int, "computed_from": int, "engine": int, "superseded_by": int}


def columns() -> dict[str, dict[str, Any]]:
    """The tables, with the type of each column."""
    hints = get_type_hints
    return {
        "vintage": hints(Position),
        "entries": hints(LogRow),
        "indices": hints(_Index),
        "securities": hints(Security),
        "actions": {"entry": int} | hints(Action),
        "levels": hints(Level),
        "publications": hints(Level) | _PUBLISHED,
        "restatements": hints(Restatement),
        "adjustments": hints(AdjustmentRow),
        "weights": {"date": date, "index": str} | hints(Weight),
        "prices": {"date": date, "security": str, "source": str} | hints(Quote),
    }


class CatchUp:
    """What takes the tables from one position to a later one. With no first one, they are empty."""

    def __init__(self, view: View, start: Position | None, end: Position) -> None:
        self._view, self._start, self._end = view, start, end
        self._after = start.entry if start else 0
        self._known: Collection[str] = start.indices if start else ()

    def changes(self) -> Iterator[tuple[str, Change]]:
        """Each change, with the name of its table."""
        view, since = self._view, self._after + 1
        yield "vintage", Change([_fields(self._end)])
        yield "entries", Change(map(_fields, log(view, since=since)), {"entry >= ?": since})
        yield "indices", Change(_fields(_index(view, index)) for index in self._end.indices)
        if self._first_day(SecurityRecord):
            directory = Directory.of(view)
            yield "securities", Change(_fields(directory.on(security)) for security in directory)
        if self._first_day(ActionRecord):
            yield "actions", Change(_actions(view))
        if not self._end.prices:
            yield "prices", Change()
        elif day := self._first_day(Closes) if self._start and self._start.prices else date.min:
            yield "prices", Change(_prices(view, day), {"date >= ?": day})
        for index in set(self._known) - set(self._end.indices):
            for table in ("levels", "publications", "restatements", "adjustments", "weights"):
                yield table, Change((), {"index_id = ?": index})
        for index in self._end.indices:
            yield from self._changes_of(index)

    def _changes_of(self, index: str) -> Iterator[tuple[str, Change]]:
        view, whole = self._view, {"index_id = ?": index}
        moved, has_closes = self._first_moved(index), last_day(view, index) is not None
        if moved:
            later = whole | {"date >= ?": moved}
            first = None if moved == date.min else moved
            rows = levels(view, index, first=first) if has_closes else ()
            yield "levels", Change(map(_fields, rows), later)
            if lineage(view, index) == [index]:
                made = adjustments(view, index, first=first) if has_closes else ()
                yield "adjustments", Change(map(_fields, made), later)
                yield "weights", Change(_weights(view, index), whole)
        if day := min(filter(None, (moved, self._first_day(Publication, index))), default=None):
            published = _publications(view, index, day)
            yield "publications", Change(published, whole | {"date >= ?": day})
        if moved or self._new_by_index[index]:
            wrong = restatements(view, index, decided=True)
            yield "restatements", Change(map(_fields, wrong), whole)

    def _first_moved(self, index: str) -> date | None:
        """The first day whose level may have changed, come or gone."""
        if index not in self._known:
            return date.min
        days = [self._view.first_affected(self._after, *lineage(self._view, index))]
        ends = {_end(view, index) for view in (self._view.earlier(self._after), self._view)}
        if len(ends) > 1:
            days.append(min(ends))
        return min(filter(None, days), default=None)

    def _first_day(self, kind: type[Fact], index: str | None = None) -> date | None:
        """Of the new entries of a kind; None if there are none. A withdrawal has no day."""
        rows = (row for row in self._new_by_index[index] if row.kind == kind.kind)
        return min((date.fromisoformat(r.day) if r.day else date.min for r in rows), default=None)

    @cached_property
    def _new_by_index(self) -> Mapping[str | None, list[LookupRow]]:
        rows = defaultdict(list)
        for row in self._view.history(after=self._after):
            rows[row.index_id].append(row)
        return rows


@frozen
class _Index:
    id: str
    name: str | None
    base_date: date
    rulebook: str
    underlying: str | None


def _fields(row: Any) -> dict[str, object]:
    names = getattr(row, "__struct_fields__", None) or attrs.fields_dict(type(row))
    return {name: getattr(row, name) for name in names}


def _end(view: View, index: str) -> date:
    return min(last_day(view, index) or date.min, terminated_on(view, index) or date.max)


def _index(view: View, index: str) -> _Index:
    definition, beneath = definition_of(view, index), lineage(view, index)[1:]
    rulebook = methodology(view, index).on(date.max).rulebook.name
    return _Index(index, definition.name, definition.base_date, rulebook, next(iter(beneath), None))


def _actions(view: View) -> Iterator[Record]:
    return ({"entry": found.entry} | _fields(found.fact.action) for found in view.all(ActionRecord))


def _publications(view: View, index: str, first: date) -> Iterator[Record]:
    history = view.history(Publication.kind, index=index)
    successors = {row.replaces: row.entry for row in history}
    numbers = [row.entry for row in history if row.day and row.day >= first.isoformat()]
    origins, closes = [], []
    for entry in view.entries(numbers):
        if isinstance(fact := entry.fact, Publication):
            closes.append(as_close(fact))
            origin = (entry.number, fact.computed_from, fact.engine, successors.get(entry.number))
            origins += [dict(zip(_PUBLISHED, origin, strict=True))] * len(fact.levels)
    for row, source in zip(level_rows(view, index, closes), origins, strict=True):
        yield _fields(row) | source


def _weights(view: View, index: str) -> Iterator[Record]:
    if day := last_day(view, index):
        for member in weights(view, index, day):
            yield {"date": day, "index": index} | _fields(member)


def _prices(view: View, first: date) -> Iterator[Record]:
    for found in view.all(Closes, first=first):
        for security, quote in found.fact.quotes().items():
            place = {"date": found.fact.day, "security": security, "source": found.fact.source}
            yield place | quote._asdict()
