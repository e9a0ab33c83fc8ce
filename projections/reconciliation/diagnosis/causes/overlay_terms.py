"""The other side gives an overlay another term."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from attrs import evolve

from ledger.events.indices import OverlayRecord
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.causes.settings import as_toml
from projections.reconciliation.diagnosis.hypotheses import Hypothesis, Unknown
from projections.reconciliation.diagnosis.screening import Window
from rules.calendars import DAY
from rules.overlays.definition import OverlayDefinition

_FIGURES = ("rate", "points", "target", "cap", "spread")
_CHOICES = {"day_count": (360, 365), "lag": (1, 2, 3, 4), "withheld_tax": (True, False)}
_ORDINALS = ("first", "second", "third", "fourth", "last")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
Terms = dict[str, Any]


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    day = window.days[window.found.noticed]
    for name in window.baseline.lineage[:-1]:
        recorded = (found.fact.definition for found in window.view.all(OverlayRecord, index=name))
        index = [each for each in recorded if (each.effective or day) <= day][-1]
        for term in _FIGURES:
            is_implied = term == "spread" and index.overlay.interest
            if getattr(index.overlay, term) is not None or is_implied:
                yield _figure(window, index, term)
        for term, choices in _CHOICES.items():
            if (ours := getattr(index.overlay, term)) is not None:
                yield from (_choice(window, index, {term: c}) for c in choices if c != ours)
        if index.overlay.type == "dividend_points":
            yield from (_choice(window, index, terms) for terms in _settlements(window, index))


def _settlements(window: Window, index: OverlayDefinition) -> Iterator[Terms]:
    """The timetables that could give the days after which the other side's count falls."""
    levels = window.differences.outside.levels
    settled = [day for day, following in pairwise(window.days) if levels[following] < levels[day]]
    if not settled:
        return
    months = tuple(sorted({day.month for day in settled}))
    has_our_months = set(months) <= set(index.overlay.settlement_months or ())
    other_months = {} if has_our_months else {"settlement_months": months}
    # A settlement day that is a holiday moves to the day before.
    days = (settled[0], settled[0] + DAY, settled[-1])
    for phrase in dict.fromkeys(phrase for day in days for phrase in _phrases(day)):
        yield other_months | {"settlement_day": phrase}


def _phrases(day: date) -> Iterator[str]:
    weekday = _WEEKDAYS[day.weekday()]
    yield f"{_ORDINALS[(day.day - 1) // 7]} {weekday}"
    if (day + 7 * DAY).month != day.month:
        yield from (f"last {weekday}", "last day")


def _figure(window: Window, index: OverlayDefinition, term: str) -> Hypothesis:
    figure = float(getattr(index.overlay, term) or 0)
    unknown = Unknown(neutral=figure, guess=figure * 0.9)
    return _hypothesis(window, index, lambda x: {term: x}, unknown)


def _choice(window: Window, index: OverlayDefinition, terms: Terms) -> Hypothesis:
    return _hypothesis(window, index, lambda _: terms, None)


def _hypothesis(
    window: Window,
    index: OverlayDefinition,
    terms: Callable[[Decimal], Terms],
    unknown: Unknown | None,
) -> Hypothesis:
    def words(figure: Decimal) -> str:
        new = " and ".join(f"overlay.{k} = {as_toml(v)}" for k, v in terms(figure).items())
        ours = (getattr(index.overlay, term) for term in terms(figure))
        old = " and ".join(as_toml(value) for value in ours if value is not None)
        return f"the series fits with {new} in the definition of {index.id}{old and f', not {old}'}"

    return Hypothesis(
        cause="setting",
        unknown=unknown,
        words=words,
        correction=lambda _, x: corrections.new_definition(
            index.id, [OverlayRecord(evolve(index, overlay=evolve(index.overlay, **terms(x))))]
        ),
        prior=-3,
        promise=window.evidence,
        is_global=True,
    )
