"""Runs every check over the days of a replay."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.view import View
from projections.indices import methodology
from projections.publishing.checks.actions import doubtful_actions, duplicates, wrong_years
from projections.publishing.checks.attribution import unexplained_change
from projections.publishing.checks.baskets import wild_weights
from projections.publishing.checks.closed_days import closed_days_before
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from projections.publishing.checks.held import file_warnings, held_announcements
from projections.publishing.checks.missing import missing_figures
from projections.publishing.checks.prices import PriceChecks
from projections.publishing.checks.rates import RateChecks
from projections.publishing.checks.valuation import Valuer
from projections.replay.days import replay_watched
from projections.replay.engine.run import Run
from projections.replay.results import Day

_ON_EVERY_DAY = (missing_figures, unexplained_change, wild_weights, file_warnings)
_AFTER_THE_BASE_DATE = (
    duplicates,
    doubtful_actions,
    wrong_years,
    held_announcements,
    closed_days_before,
)
"""Nothing is carried into the base date, so nothing before it matters."""


def checked_days(
    view: View, baskets: Sequence[str], first: date, last: date
) -> Iterator[tuple[Day, list[Finding]]]:
    """The days of some basket indices, by date, each with what the checks find."""
    context = Context(view, first, last)
    prices, rates = PriceChecks(context), RateChecks(context)
    methodologies = {index: methodology(view, index) for index in baskets}
    valuers = {index: Valuer(context.directory.currencies) for index in baskets}
    # The first day is measured from the close before it.
    start = min(rules.calendar.shift(first, -1) for rules in methodologies.values())

    def at_open(run: Run) -> None:
        valuers[run.index].open(run)

    for day in replay_watched(view, baskets, start, last, at_open):
        rules = methodologies[day.index]
        definition, eve = rules.on(day.date), rules.calendar.shift(day.date, -1)
        books = valuers[day.index].close(day, definition.rulebook.rounding.price)
        if day.date < first:
            continue
        today = IndexDay(day, definition, rules.calendar, eve, context.due(day, eve), books)
        found = [finding for check in _ON_EVERY_DAY for finding in check(today, context)]
        if day.date > rules.launch.base_date:
            found += (*prices.findings(today), *rates.findings(today))
            found += (
                finding for check in _AFTER_THE_BASE_DATE for finding in check(today, context)
            )
        yield day, found
