"""The check for a stale rate in an overlay's own formula: an interest rate, or a hedge's spot."""

from collections.abc import Iterator
from datetime import date

from ledger.events.fact import key_of
from ledger.view import View
from projections.indices import definition_of, lineage, methodology
from projections.overlays.series import overlay_days
from projections.publishing.checks.findings import Finding
from projections.series import series
from rules.overlays.definition import OverlayDefinition
from rules.overlays.step import Figure


def stale_rates(view: View, index: str, first: date, last: date) -> Iterator[Finding]:
    """Of an overlay, and of the overlays beneath it."""
    calendar = methodology(view, index).calendar
    for name in lineage(view, index)[:-1]:
        limit = definition_of(view, name, last).publication.stale_rate_days
        for day, figure in _figures(view, name, first, last):
            if figure.dated and calendar.shift(figure.dated, limit + 1) <= day:
                yield Finding(
                    check="stale_rate",
                    evidence=key_of(figure.label, figure.remark),
                    day=day,
                    words=f"a rate of {name} is stale on {day}: {figure.label} {figure}",
                    remedy="Import the day's rate.",
                )


def _figures(view: View, index: str, first: date, last: date) -> Iterator[tuple[date, Figure]]:
    definition = definition_of(view, index)
    assert isinstance(definition, OverlayDefinition)
    beneath = series(view, definition.overlay.underlying, last=last)
    for day in overlay_days(view, definition, beneath):
        if day.step and day.close.date >= first:
            yield from ((day.close.date, figure) for figure in day.step.figures)
