"""The other side uses another tax rate or rulebook setting."""

from collections.abc import Iterator
from decimal import Decimal
from functools import reduce
from typing import Any, Literal, get_args, get_origin, get_type_hints

import attrs
from attrs import evolve

from ledger.events.indices import IndexRecord
from ledger.events.market import Closes, Rates
from ledger.events.reference import TaxRate
from ledger.view import View
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.causes.recorded_actions import Suspect, suspects
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import Hypothesis, Unknown
from projections.reconciliation.diagnosis.screening import Window
from rules.actions.catalogue import DIVIDEND_TYPES, EXCHANGE_TYPES
from rules.actions.terms import Action
from rules.definition import Definition
from rules.numbers import plain
from rules.problems import refuse_any
from rules.rulebooks import presets
from rules.rulebooks.settings import Exits

_SECTIONS = {
    **dict.fromkeys(DIVIDEND_TYPES, "dividends"),
    **dict.fromkeys(("delisting", "bankruptcy", "removal"), "exits"),
    **dict.fromkeys(("shares_change", "free_float_change"), "capital_changes"),
    **dict.fromkeys(EXCHANGE_TYPES, "takeovers"),
    "dividend_change": "dividend_changes",
    "stock_dividend": "stock_dividends",
    "rights": "rights",
    "buyback": "buybacks",
    "spin_off": "spin_offs",
    "suspension": "suspensions",
}
"""The table of a rulebook that governs each type of action."""
_FIRST_DAYS = 3
Path = tuple[str, ...]


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    found = suspects(window)
    by_section = {_SECTIONS.get(s.action.type): s for s in reversed(found)}
    for section, suspect in by_section.items():
        if section:
            yield from _rulebook_settings(window, section, suspect)
    if found:
        yield from _methods(window, found[0])
    yield from _tax_rates(window, found)
    yield from _rebalance_fee(window)
    yield from _weighting(window)
    yield from _sources(window)


def _rulebook_settings(window: Window, section: str, suspect: Suspect) -> Iterator[Hypothesis]:
    ours = getattr(window.rules.on(suspect.session.date).rulebook, section)
    theirs = [getattr(rulebook, section) for rulebook in presets().values()]
    for path, value in _alternatives(ours, theirs, ("rulebook", section)):
        # The table of exits has a part for each kind, and only the action's own can matter.
        if section != "exits" or path[2].removeprefix("full_cap_") == _kind_of(suspect.action):
            yield _setting(window, path, value, suspect)


def _kind_of(exit: Action) -> str:
    kind = exit.cause or exit.type
    return kind if kind in attrs.fields_dict(Exits) else "delisting"


def _alternatives(ours: Any, theirs: list[Any], path: Path) -> Iterator[tuple[Path, Any]]:
    """Each setting's other words, and the values that the other rulebooks give it."""
    for name, hint in get_type_hints(type(ours)).items():
        own, others = getattr(ours, name), [getattr(each, name) for each in theirs if each]
        if attrs.has(type(own)):
            yield from _alternatives(own, others, (*path, name))
            continue
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        for value in dict.fromkeys([*choices, *others]):
            if value != own and not attrs.has(type(value)):
                yield (*path, name), value


def _methods(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    index = window.rules.launch
    other = "divisor" if index.formula == "standard" else "standard"
    yield _setting(window, ("formula",), other, suspect)
    yield _setting(window, ("cash_pocket",), not index.cash_pocket, suspect)
    for name, rulebook in presets().items():
        calendar = rulebook.notice_calendar
        if name != index.rulebook.name:
            # A calendar that the ledger has not recorded cannot be counted on.
            known = calendar if calendar in window.rules.calendars else None
            yield _setting(window, ("rulebook",), evolve(rulebook, notice_calendar=known), suspect)


def _weighting(window: Window) -> Iterator[Hypothesis]:
    other = {"free_float": "full_cap", "full_cap": "free_float"}.get(window.rules.launch.weighting)
    if other and window.found.shape == "drift" and window.found.onset <= _FIRST_DAYS:
        yield _setting(window, ("weighting",), other, None)


def _sources(window: Window) -> Iterator[Hypothesis]:
    """The ledger may hold the very closes or rates that the other side uses."""
    day = window.days[window.found.onset]
    ours = window.rules.on(day).sources
    for name, kind in (("closes", Closes), ("fx", Rates)):
        recorded = {
            str(f.fact.filing().subject) for f in window.view.all(kind, first=day, last=day)
        }
        for source in sorted(recorded - {getattr(ours, name)}):
            yield _setting(window, ("sources", name), source, None)


def _setting(window: Window, path: Path, value: Any, suspect: Suspect | None) -> Hypothesis:
    """`suspect` is the action that shows it, if one does."""
    index = window.rules.launch.id
    day = suspect.session.date if suspect else window.days[window.found.onset]
    was, name = as_toml(_get(window.rules.on(day), path)), suspect.name if suspect else "the series"
    key = ".".join(("rules", *path[1:]) if path[0] == "rulebook" and path[1:] else path)
    return (suspect.hypothesis if suspect else Hypothesis)(
        cause="setting",
        prior=-5.5 if path == ("rulebook",) else -4.5,
        words=lambda _: (
            f"{name} fits with {key} = {as_toml(value)} in the definition of {index}, not {was}"
        ),
        correction=lambda view, _: _redefined(view, index, path, value),
        promise=window.evidence,
        is_global=True,
    )


def _rebalance_fee(window: Window) -> Iterator[Hypothesis]:
    index, effective = window.rules.launch, {basket.effective for basket in window.baskets}
    fee = index.rebalance_fee or Decimal(0)
    for session in window.step_sessions:
        if session.date in effective:
            yield Hypothesis(
                cause="setting",
                unknown=Unknown(neutral=float(fee), guess=float(fee) + 0.001, most=1),
                words=lambda x: (
                    f"the reviews fit with rebalance_fee = {plain(x)} in the definition of "
                    f"{index.id}, not {plain(fee)}"
                ),
                correction=lambda view, x: _redefined(view, index.id, ("rebalance_fee",), x),
                prior=-5,
                promise=window.evidence,
                is_global=True,
            )


def _redefined(view: View, index: str, path: Path, value: Any) -> Correction:
    definitions: list[Definition] = [
        _set(found.fact.definition, path, value) for found in view.all(IndexRecord, index=index)
    ]
    refuse_any(problem for definition in definitions for problem in definition.problems())
    return corrections.new_definition(index, map(IndexRecord, definitions))


def _tax_rates(window: Window, found: list[Suspect]) -> Iterator[Hypothesis]:
    """The rate in force was always wrong, or the country has changed it since."""
    source, seen = window.rules.launch.sources.tax, set()
    recorded = [each.fact for each in window.view.all(TaxRate) if each.fact.source == source]
    for suspect in (each for each in found if each.action.type in DIVIDEND_TYPES):
        day = suspect.session.date
        country = window.directory.on(suspect.action.security, day).country
        begun = (tax for tax in recorded if tax.country == country and (tax.since or day) <= day)
        for tax in {tax.applies_to: tax for tax in begun}.values():
            if tax not in seen:
                seen.add(tax)
                yield _tax_rate(window, tax, tax, suspect, -3)
                yield _tax_rate(window, tax, evolve(tax, since=day), suspect, -8)


def _tax_rate(
    window: Window, recorded: TaxRate, new: TaxRate, suspect: Suspect, prior: float
) -> Hypothesis:
    rate, kind = float(recorded.rate), f" ({recorded.applies_to})" if recorded.applies_to else ""
    since = f" from {new.since}" if new.since else ""
    return suspect.hypothesis(
        "tax_rate",
        prior,
        unknown=Unknown(neutral=rate, guess=rate + 0.05, most=1),
        words=lambda x: (
            f"the tax rate of {recorded.country}{kind}{since} fits at {plain(x)}, "
            f"not {plain(recorded.rate)}"
        ),
        correction=lambda _, x: corrections.new_tax_rate(evolve(new, rate=x)),
        promise=window.evidence,
        is_global=True,
    )


def _get(settings: Any, path: Path) -> Any:
    return reduce(getattr, path, settings)


def _set(settings: Any, path: Path, value: Any) -> Any:
    name, *rest = path
    inner = _set(getattr(settings, name), tuple(rest), value) if rest else value
    return evolve(settings, **{name: inner})


def as_toml(value: Any) -> str:
    match value:
        case None:
            return "unset"
        case bool():
            return str(value).lower()
        case Decimal():
            return plain(value)
        case int():
            return str(value)
        case tuple():
            return f"[{', '.join(map(as_toml, value))}]"
    return f'"{getattr(value, "name", value)}"'
