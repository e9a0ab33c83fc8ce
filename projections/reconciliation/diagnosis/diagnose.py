"""`diagnose`: from one break to the next, each with its likeliest causes."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import evolve, frozen

from ledger.view import View
from projections.indices import definition_of, methodology
from projections.queries.levels import require_book, require_start
from projections.reconciliation.diagnosis.breaks import Break, Differences, Levels, Outside
from projections.reconciliation.diagnosis.findings import Case, LikelyCause, clue, findings_of
from projections.reconciliation.diagnosis.fitting import Fit, Fitter
from projections.reconciliation.diagnosis.screening import Window
from projections.reconciliation.diagnosis.search import likeliest_causes
from projections.reconciliation.diagnosis.trials import Baseline, levels_of
from projections.reconciliation.diagnosis.wrong_file import another_series, at_the_start
from projections.reconciliation.levels import no_common_day, require_levels
from projections.series import series
from rules.bounds import ZERO_OR_MORE
from rules.definition import Definition
from rules.numbers import ZERO, exact, rounded
from rules.problems import refuse_any

_LEAST_TOLERANCE_BP = Decimal("0.05")
"""Two honest calculators differ by nearly as much, and some cause would always fit that."""
_MOST_REFITTED = 3
_MOST_CAUSES_OF_A_DAY = 3
_LOOSE = 0.3
"""A fit that leaves so much over stands only if later ones explain the rest."""


@frozen
class Diagnosis:
    """The findings, by break and then from the likeliest cause to the least likely."""

    findings: list[LikelyCause]
    index: str
    variant: str
    currency: str
    differences_bp: dict[date, Decimal]
    """By how much ours is higher on each day that was compared."""
    steps_bp: dict[date, Decimal]
    """Each day's return here, less the return there."""
    corrected_bp: dict[date, Decimal]
    """The differences with the likeliest cause of every break corrected."""
    notes: list[str]


@exact
def diagnose(
    view: View,
    index: str,
    outside: Mapping[date, Decimal],
    *,
    variant: str | None = None,
    currency: str | None = None,
    tolerance_bp: Decimal = Decimal("0.5"),
    most_breaks: int = 20,
) -> Diagnosis:
    """Find the likely causes of the differences from an outside series, by replaying the ledger
    with one fact changed at a time. There are no findings if the series agree. Records nothing."""
    refuse_any(ZERO_OR_MORE.problems("the tolerance", tolerance_bp))
    tolerance_bp = max(tolerance_bp, _LEAST_TOLERANCE_BP)
    require_levels(outside)
    book = require_book(view, index, variant, currency)
    require_start(view, index)
    baseline = Baseline(view, index, book, max(outside))
    places = methodology(view, index).on(max(outside)).rulebook.rounding.level
    theirs = Outside(outside, baseline.levels, places, _padding(view, index))
    if not theirs.days:
        raise no_common_day(index, outside)
    search = _Search(baseline, theirs, float(tolerance_bp))
    notes: list[str] = []
    if not (findings := list(another_series(baseline, theirs, float(tolerance_bp)))):
        findings, notes = at_the_start(baseline, theirs, tolerance_bp)
        notes += search.run(most_breaks)
        breaks = [findings_of(case, search.cases) for case in search.cases]
        breaks.sort(key=lambda rows: rows[0].date)
        findings += [
            evolve(row, break_number=number)
            for number, rows in enumerate(breaks, len(findings) + 1)
            for row in rows
        ]
    before, after = (_by_day(theirs, each.levels) for each in (baseline, search.baseline))
    steps = {
        day: rounded(theirs.difference_bp(baseline.levels, at, at - 1), 4)
        for at, day in enumerate(theirs.days[1:], 1)
    }
    return Diagnosis(findings, index, *book, before, steps, after, notes)


def _padding(view: View, index: str) -> Decimal:
    """Dividend points start from zero, so they are measured against their index's level."""
    definition = definition_of(view, index)
    if isinstance(definition, Definition) or definition.overlay.type != "dividend_points":
        return ZERO
    overlay = definition.overlay
    closes = list(series(view, overlay.underlying))
    return levels_of(closes, ("price", str(overlay.currency)))[closes[-1].date]


class _Search:
    """Corrects each break in a what-if, so that the next one is seen on its own."""

    def __init__(self, baseline: Baseline, outside: Outside, tolerance: float) -> None:
        self.baseline, self._outside, self._tolerance = baseline, outside, tolerance
        self._differences = Differences(outside, baseline.levels)
        self.cases: list[Case] = []
        self._before_loose_fits: tuple[Baseline, list[Case], Break] | None = None

    def run(self, most_breaks: int) -> list[str]:
        """Fills `cases`, and gives any notes."""
        start, days = 0, self._outside.days
        while found := self._differences.next_break(start, self._tolerance):
            if len(self.cases) >= most_breaks:
                return [
                    f"The search stopped after {most_breaks} breaks. The series part again "
                    f"on {days[found.onset]}."
                ]
            start = self._take(found) or start
        return []

    def _take(self, found: Break) -> int | None:
        """Explain a break. If nothing does, gives the day from which to go on."""
        before = self._differences
        window = Window(self.baseline, before, found)
        # With enough figures anything can be made to fit, so a day gets only a few.
        taken = sum(case.found.noticed == found.noticed for case in self.cases)
        if not (fits := likeliest_causes(window) if taken < _MOST_CAUSES_OF_A_DAY else []):
            return self._give_up(window)
        if fits[0].left_over < _LOOSE:
            self._before_loose_fits = None
        elif not self._follows_loose_fits(found):
            self._before_loose_fits = self.baseline, list(self.cases), found
        self._correct(fits[0])
        self.cases = [case for case in self.cases if case.fits or self._is_left(case)]
        following = self._differences.next_break(found.noticed, self._tolerance)
        end = fits[0].span[-1]
        if following and following.onset > found.noticed + 1:
            end = min(end, following.onset - 1)
        later = range(found.noticed + 1, end + 1)
        end = next((n - 1 for n in later if self._differences.is_step(n, self._tolerance)), end)
        self.cases.append(Case(found, before, fits, end))
        self._refit()
        return None

    def _follows_loose_fits(self, found: Break) -> bool:
        return self._before_loose_fits is not None and found.onset <= self.cases[-1].end + 1

    def _give_up(self, window: Window) -> int:
        """Report a break as unexplained, in place of any loose fits to it. Gives its last day."""
        found, end = window.found, self._differences.end_of(window.found, self._tolerance)
        if self._differences.is_chained_rounding(found):
            return end
        if self._before_loose_fits and self._follows_loose_fits(found):
            self.baseline, self.cases, found = self._before_loose_fits
            self._differences = Differences(self._outside, self.baseline.levels)
            window = Window(self.baseline, self._differences, found)
        self._before_loose_fits = None
        if not self._extends_the_last(found, end):
            self.cases.append(Case(found, self._differences, [], end, clue(window, end)))
        return end

    def _is_left(self, case: Case) -> bool:
        """The cause of a later break may also mend one that nothing seemed to fit."""
        found = self._differences.next_break(case.found.agreed, self._tolerance)
        return found is not None and found.noticed <= case.end

    def _extends_the_last(self, found: Break, end: int) -> bool:
        """One unexplained drift is one finding, however often it passes the tolerance."""
        last = self.cases[-1] if self.cases else None
        if last and not last.fits and found.shape == "drift" and found.onset <= last.end + 10:
            self.cases[-1] = evolve(last, end=end)
            return True
        return False

    def _correct(self, fit: Fit) -> None:
        self.baseline = self.baseline.corrected(fit.correction.facts)
        self._differences = Differences(self._outside, self.baseline.levels)

    def _refit(self) -> None:
        """Where two drifts overlap, each figure was blurred by the other. Solve them in turn."""
        latest = self.cases[-1]
        overlapping = [
            (n, case.fits[0].hypothesis.unknown)
            for n, case in enumerate(self.cases)
            if case.fits
            and case.fits[0].is_drift
            and case.fits[0].span.stop > latest.found.onset
            and (case is latest or case.fits[0].left_over > 0.02)
        ][-_MOST_REFITTED:]
        for n, unknown in overlapping * 3 if len(overlapping) > 1 else ():
            fit, *others = self.cases[n].fits
            anew = unknown and evolve(unknown, guess=float(fit.figure), is_from_scratch=True)
            fitter = Fitter(self.baseline, self._differences, fit.span)
            better = anew and fitter.fit(evolve(fit.hypothesis, unknown=anew))
            if better and better.gain >= 0 and better.figure != fit.figure:
                self._correct(better)
                fit = evolve(
                    fit, figure=better.figure, correction=better.correction, levels=better.levels
                )
                self.cases[n] = evolve(self.cases[n], fits=[fit, *others])


def _by_day(outside: Outside, ours: Levels) -> dict[date, Decimal]:
    days = enumerate(outside.days)
    return {day: rounded(outside.difference_bp(ours, at, None), 4) for at, day in days}
