"""What the ledger holds, as rows: indices, securities, actions, prices and rules."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from operator import attrgetter

import attrs
from attrs import frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.market import Closes
from ledger.view import View
from projections.indices import Methodology, definition_of, index_ids, last_day
from projections.queries.levels import require_range
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.actions.wording import in_words, term_text
from rules.definition import Definition
from rules.numbers import plain
from rules.overlays.definition import OverlayDefinition
from rules.problems import Refusal, suggestion
from rules.rulebooks import preset, presets


@frozen
class IndexRow:
    """An index, and the last day that it can be calculated for."""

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
class SecurityRow:
    """A security's particulars."""

    security: str
    currency: str
    name: str | None
    ticker: str | None
    isin: str | None
    country: str | None
    company: str | None
    sector: str | None
    exchange: str | None
    type: str | None
    incorporation: str | None
    listing_country: str | None
    listed: date | None


@frozen
class ActionRow:
    """A corporate action, with its terms in words."""

    id: str
    type: str
    security: str
    ex_date: date | None
    announced: date | None
    status: str
    entry: int
    terms: str


@frozen
class PriceRow:
    """A security's close on one day, from one source."""

    date: date
    security: str
    close: Decimal
    open: Decimal | None
    volume: Decimal | None
    turnover: Decimal | None
    source: str


@frozen
class SettingRow:
    """One setting of a rulebook."""

    setting: str
    value: str
    is_house_rule: bool


def indices(view: View) -> list[IndexRow]:
    """Every index, by its latest definition."""
    return [_index_row(definition_of(view, id), last_day(view, id)) for id in index_ids(view)]


def _index_row(definition: Definition | OverlayDefinition, last: date | None) -> IndexRow:
    rulebook = calendar = None
    if isinstance(definition, Definition):
        rulebook, calendar = definition.rulebook.name, definition.calendar
        formula = ", standard formula" if definition.formula == "standard" else ""
        method = definition.weighting + formula
        currency, variants = " ".join(definition.currencies), " ".join(definition.variants)
    else:
        overlay = definition.overlay
        method = f"{overlay.type} on {overlay.underlying}"
        currency, variants = str(overlay.currency), str(overlay.variant)
    return IndexRow(
        index=definition.id,
        name=definition.name,
        rulebook=rulebook,
        method=method,
        currency=currency,
        variants=variants,
        calendar=calendar,
        base_date=definition.base_date,
        last_day=last,
    )


def securities(view: View, *, day: date | None = None) -> list[SecurityRow]:
    """Every security, with its latest particulars or those of a day."""
    directory = Directory.of(view)
    particulars = attrgetter("id", *list(attrs.fields_dict(SecurityRow))[1:])
    return [SecurityRow(*particulars(directory.on(id, day or date.max))) for id in directory]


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
        raise Refusal.because(
            f"there is no action type {type!r}",
            f"{suggestion(type, ACTION_TYPES)}See `exdate announce --help`.",
        )
    require_range(first, last)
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
) -> Iterator[PriceRow]:
    """A security's closes as recorded, from one source or from all."""
    require_range(first, last)
    name = _identified(Directory.of(view), security)
    for closes in (each.fact for each in view.all(Closes, subject=source, first=first, last=last)):
        quote = closes.quote(name)
        if quote and quote.close is not None:
            opened, volume, turnover = (None if n is None else _tidy(n) for n in quote[1:])
            yield PriceRow(
                closes.day, name, _tidy(quote.close), opened, volume, turnover, closes.source
            )


def _tidy(number: Decimal) -> Decimal:
    """Without the zeros that it got from sharing a column with finer figures."""
    return Decimal(plain(number))


def _identified(directory: Directory, name: str) -> str:
    return name if name in directory else directory.identify(name)


def rulebooks() -> list[str]:
    """The names of the rulebooks that a definition can choose."""
    return sorted(presets())


def rulebook_settings(view: View | None, name: str, *, day: date | None = None) -> list[SettingRow]:
    """The settings that an index follows, latest or on a day; or those of a rulebook, which needs
    no view."""
    if view is None or (name in presets() and name not in index_ids(view)):
        rulebook = preset(name)
    elif name in index_ids(view):
        rulebook = Methodology(view, name).on(day or date.max).rulebook
    else:
        raise Refusal.because(
            f"there is no rulebook or index {name!r}",
            f"{suggestion(name, [*presets(), *index_ids(view)])}See `exdate indices`. "
            f"The rulebooks are: {', '.join(rulebooks())}.",
        )
    return [
        SettingRow(setting, value, setting in rulebook.house_rules)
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
