"""What the ledger holds, as rows: indices, securities, actions, prices and rules."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import attrs
from attrs import frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.market import Closes
from ledger.view import View
from projections.indices import Methodology, definition_of, index_ids, last_day
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.actions.wording import in_words, term_text
from rules.definition import Definition
from rules.numbers import plain
from rules.problems import Refusal, suggestion
from rules.rulebooks import preset
from rules.securities import Security


@frozen
class IndexRow:
    index: str
    name: str | None
    rulebook: str | None
    method: str
    currency: str
    variants: str
    calendar: str | None
    base_date: date
    last_day: date | None


@frozen
class ActionRow:
    id: str
    type: str
    security: str
    ex_date: date | None
    announced: date | None
    status: str
    entry: int
    terms: str


@frozen
class Price:
    date: date
    security: str
    close: Decimal
    open: Decimal | None
    volume: Decimal | None
    turnover: Decimal | None
    source: str


@frozen
class Setting:
    setting: str
    value: str
    is_house_rule: bool


def indices(view: View) -> list[IndexRow]:
    """Every index, by its latest definition."""
    rows = []
    for index in index_ids(view):
        d, last = definition_of(view, index), last_day(view, index)
        if isinstance(d, Definition):
            method = d.weighting + (", standard formula" if d.formula == "standard" else "")
            books = (" ".join(d.currencies), " ".join(d.variants))
            rows.append(
                IndexRow(
                    index, d.name, d.rulebook.name, method, *books, d.calendar, d.base_date, last
                )
            )
        else:
            method = f"{d.overlay.type} on {d.overlay.underlying}"
            books = (str(d.overlay.currency), str(d.overlay.variant))
            rows.append(IndexRow(index, d.name, None, method, *books, None, d.base_date, last))
    return rows


def securities(view: View, day: date = date.max) -> list[Security]:
    """Every security, with its particulars on a day."""
    directory = Directory.of(view)
    return [directory.on(security, day) for security in directory]


def actions(
    view: View,
    *,
    security: str | None = None,
    type: str | None = None,
    first: date | None = None,
    last: date | None = None,
    with_cancelled: bool = False,
) -> list[ActionRow]:
    """The actions by day, as they now stand."""
    if type is not None and type not in ACTION_TYPES:
        raise Refusal.because(f"there is no action type {type!r}", suggestion(type, ACTION_TYPES))
    directory = Directory.of(view)
    subject = None if security is None else _identified(directory, security)
    found = [
        (each.entry, each.fact.action, "provisional" if each.fact.action.provisional else "final")
        for each in view.all(ActionRecord, subject=subject)
    ]
    if with_cancelled:
        found += [(entry, action, "cancelled") for entry, action in _cancelled(view, subject)]
    rows = [
        ActionRow(
            a.id, a.type, a.security, a.ex_date, a.announced, status, entry, _words(a, directory)
        )
        for entry, a, status in found
        if type in (None, a.type) and (first or date.min) <= _day(a) <= (last or date.max)
    ]
    return sorted(rows, key=lambda row: (_day(row), row.id))


def _day(action: Action | ActionRow) -> date:
    return action.ex_date or action.announced or date.max


def _words(action: Action, directory: Directory) -> str:
    return in_words(action, directory.currencies.get(action.security, ""))


def _cancelled(view: View, security: str | None) -> Iterator[tuple[int, Action]]:
    latest = {row.key: row for row in view.history(ActionRecord.kind, subject=security)}
    for row in latest.values():
        if row.day is None and row.replaces:
            fact = view.read(row.replaces).fact
            if isinstance(fact, ActionRecord):
                yield row.entry, fact.action


def prices(
    view: View,
    security: str,
    *,
    first: date | None = None,
    last: date | None = None,
    source: str | None = None,
) -> Iterator[Price]:
    """A security's closes as recorded, from one source or from all."""
    name = _identified(Directory.of(view), security)
    for closes in (each.fact for each in view.all(Closes, subject=source, first=first, last=last)):
        quote = closes.quote(name)
        if quote and quote.close is not None:
            opened, volume, turnover = (None if n is None else _tidy(n) for n in quote[1:])
            yield Price(
                closes.day, name, _tidy(quote.close), opened, volume, turnover, closes.source
            )


def _tidy(number: Decimal) -> Decimal:
    """Without the zeros that it got from sharing a column with finer figures."""
    return Decimal(plain(number))


def _identified(directory: Directory, name: str) -> str:
    return name if name in directory else directory.identify(name)


def rules(view: View | None, name: str, day: date = date.max) -> list[Setting]:
    """The settings of an index's rulebook on a day or, without a view, of a preset."""
    rulebook = preset(name) if view is None else Methodology(view, name).on(day).rulebook
    return [
        Setting(setting, value, setting in rulebook.house_rules)
        for setting, value in _settings(rulebook, "")
        if not setting.startswith(("sections", "house_rules"))
    ]


def _settings(group: attrs.AttrsInstance, path: str) -> Iterator[tuple[str, str]]:
    for name, value in attrs.asdict(group, recurse=False).items():
        if attrs.has(value.__class__):
            yield from _settings(value, f"{path}{name}.")
        elif isinstance(value, tuple):
            yield path + name, ", ".join(map(str, value))
        else:
            yield path + name, "none" if value is None else term_text(value)
