"""Runs every check over the days of a replay."""

from collections.abc import Iterator
from datetime import date

from ledger.view import View
from projections.indices import Methodology, methodology
from projections.publishing.checks.actions import duplicates, held
from projections.publishing.checks.evidence import Case, Evidence
from projections.publishing.checks.findings import Finding
from projections.publishing.checks.missing import missing_figures
from projections.publishing.checks.prices import PriceMoves
from projections.publishing.checks.rates import RateMoves
from projections.replay.results import Day


class Screen:
    """Takes the days from `first` to `last` in order of date, of any number of indices."""

    def __init__(self, view: View, first: date, last: date) -> None:
        self._evidence = Evidence(view, first, last)
        self._prices = PriceMoves(self._evidence)
        self._rates = RateMoves(self._evidence)
        self._rules: dict[str, Methodology] = {}

    def findings(self, day: Day) -> Iterator[Finding]:
        evidence = self._evidence
        if day.index not in self._rules:
            self._rules[day.index] = methodology(evidence.view, day.index)
        rules = self._rules[day.index]
        eve = rules.calendar.shift(day.date, -1)
        case = Case(day, rules.on(day.date), rules.calendar, eve, evidence.due(day, eve))
        yield from missing_figures(case, evidence)
        # Nothing is carried into the base date, so nothing before it matters.
        if day.date > rules.launch.base_date:
            yield from self._prices.findings(case)
            yield from self._rates.findings(case)
            yield from duplicates(case, evidence)
            yield from held(case, evidence)
