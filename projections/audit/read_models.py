"""The ledger and what follows from it as plain tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any, get_type_hints

import attrs
from attrs import frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.market import Closes, Quote
from ledger.events.publishing import Publication
from ledger.integrity.seals import seal_of
from ledger.view import View
from projections.audit.log import LogRow, log
from projections.corrections.restatements import Restatement, restatements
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
class ReadModel:
    columns: Mapping[str, Any]
    """The type of each."""
    rows: Iterable[Record]


def read_models(view: View, indices: Sequence[str], *, prices: bool) -> dict[str, ReadModel]:
    baskets = [index for index in indices if lineage(view, index) == [index]]
    directory = Directory.of(view)
    models = {
        "vintage": _model(_Vintage, [_vintage(view)]),
        "entries": _model(LogRow, log(view)),
        "indices": _model(_Index, (_index(view, index) for index in indices)),
        "securities": _model(Security, map(directory.on, directory)),
        "actions": ReadModel({"entry": int} | _columns(Action), _actions(view)),
        "levels": _model(Level, (row for index in indices for row in levels(view, index))),
        "publications": ReadModel(_columns(Level) | _PUBLISHED, _publications(view, indices)),
        "restatements": _model(
            Restatement, (row for i in indices for row in restatements(view, i, decided=True))
        ),
        "adjustments": _model(
            AdjustmentRow, (row for i in baskets for row in adjustments(view, i))
        ),
        "weights": ReadModel(
            {"date": date, "index": str} | _columns(Weight), _weights(view, baskets)
        ),
    }
    quoted = {"date": date, "security": str, "source": str} | _columns(Quote)
    return models | {"prices": ReadModel(quoted, _prices(view) if prices else ())}


@frozen
class _Vintage:
    entry: int
    recorded_at: datetime
    seal: str
    engine: int


@frozen
class _Index:
    id: str
    name: str | None
    base_date: date
    rulebook: str
    underlying: str | None


_PUBLISHED = {"entry": int, "computed_from": int, "engine": int, "superseded_by": int}


def _columns(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _fields(row: Any) -> dict[str, object]:
    names = getattr(row, "__struct_fields__", None) or attrs.fields_dict(type(row))
    return {name: getattr(row, name) for name in names}


def _model(kind: type, rows: Iterable[object]) -> ReadModel:
    return ReadModel(_columns(kind), map(_fields, rows))


def _vintage(view: View) -> _Vintage:
    recorded_at = view.read(view.entry).envelope.recorded_at
    return _Vintage(view.entry, recorded_at, str(seal_of(view)), ENGINE)


def _index(view: View, index: str) -> _Index:
    definition, beneath = definition_of(view, index), lineage(view, index)[1:]
    rulebook = methodology(view, index).on(date.max).rulebook.name
    return _Index(index, definition.name, definition.base_date, rulebook, next(iter(beneath), None))


def _actions(view: View) -> Iterator[Record]:
    return ({"entry": found.entry} | _fields(found.fact.action) for found in view.all(ActionRecord))


def _publications(view: View, indices: Sequence[str]) -> Iterator[Record]:
    for index in indices:
        history = view.history(Publication.kind, index=index)
        successors = {row.replaces: row.entry for row in history}
        entries = view.entries([row.entry for row in history])
        origins, closes = [], []
        for entry in entries:
            if isinstance(fact := entry.fact, Publication):
                closes.append(as_close(fact))
                origin = (
                    entry.number,
                    fact.computed_from,
                    fact.engine,
                    successors.get(entry.number),
                )
                origins += [dict(zip(_PUBLISHED, origin, strict=True))] * len(fact.levels)
        for row, source in zip(level_rows(view, index, closes), origins, strict=True):
            yield _fields(row) | source


def _weights(view: View, indices: Sequence[str]) -> Iterator[Record]:
    for index in indices:
        if day := last_day(view, index):
            for member in weights(view, index, day):
                yield {"date": day, "index": index} | _fields(member)


def _prices(view: View) -> Iterator[Record]:
    for found in view.all(Closes):
        for security, quote in found.fact.quotes().items():
            place = {"date": found.fact.day, "security": security, "source": found.fact.source}
            yield place | quote._asdict()
