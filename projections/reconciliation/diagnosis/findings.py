"""`diagnose`: from one break to the next, each with its likeliest causes."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from math import exp

from attrs import evolve, frozen

from ledger.progress import listening, report_progress
from ledger.view import View
from projections.indices import definition_of, methodology
from projections.queries.levels import require_book, require_start
from projections.reconciliation.diagnosis.breaks import Break, Differences, Levels, Outside
from projections.reconciliation.diagnosis.fitting import Fit, Fitter
from projections.reconciliation.diagnosis.hypotheses import as_decimal
from projections.reconciliation.diagnosis.screening import Window
from projections.reconciliation.diagnosis.search import likeliest_causes
from projections.reconciliation.diagnosis.trials import Baseline, levels_of
from projections.reconciliation.levels import no_common_day, require_levels
from projections.series import series
from rules.bounds import ZERO_OR_MORE
from rules.definition import Definition
from rules.numbers import ZERO, brief, exact, rounded
from rules.problems import refuse_any

_MOST_LISTED = 10
_FEWEST_TO_SHIFT = 5
_REBASED_BP = 2500


@frozen(kw_only=True)
class LikelyCause:
    """One possible cause of one break."""

    date: date
    """The first day that the cause made wrong."""
    security: str | None = None
    action: str | None = None
    step_bp: Decimal
    """That day's return here, less the return there."""
    finding: str
    break_number: int = 0
    rank: int = 1
    likelihood_pct: int | None = None
    """Among the causes that were tried for this break."""
    shape: str
    cause: str
    figure: Decimal | None = None
    before_bp: Decimal
    """The worst difference that builds up from `date` on, in the days that were replayed."""
    after_bp: Decimal | None = None
    command: str | None = None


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


@frozen
class _Case:
    """A break, what the differences were when it was met, and the causes that fit."""

    found: Break
    before: Differences
    fits: list[Fit]
    end: int
    """The last day by which it is measured."""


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
    if not (findings := list(_another_series(baseline, theirs, float(tolerance_bp)))):
        findings, notes = _at_the_start(baseline, theirs, tolerance_bp)
        notes += search.run(most_breaks)
        breaks = sorted(map(_findings, search.cases), key=lambda rows: rows[0].date)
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
        self.cases: list[_Case] = []

    def run(self, most_breaks: int) -> list[str]:
        """Fills `cases`, and gives any notes."""
        start, days = 0, self._outside.days
        try:
            while found := self._differences.next_break(start, self._tolerance):
                if len(self.cases) >= most_breaks:
                    return [
                        f"The search stopped after {most_breaks} breaks. The series part again "
                        f"on {days[found.onset]}."
                    ]
                report_progress("Diagnosing", found.onset, len(days))
                with listening(lambda task, done, total: None):
                    start = self._take(found) or start
        finally:
            report_progress("Diagnosing", 1, 1)
        return []

    def _take(self, found: Break) -> int | None:
        """Explain a break. If nothing does, gives the day from which to go on."""
        before = self._differences
        fits = likeliest_causes(Window(self.baseline, before, found))
        if not fits:
            end = before.end_of(found, self._tolerance)
            if not (before.is_chained_rounding(found) or self._extends_the_last(found, end)):
                self.cases.append(_Case(found, before, [], end))
            return end
        self._correct(fits[0])
        following = self._differences.next_break(found.noticed, self._tolerance)
        end = fits[0].span[-1]
        if following and following.onset > found.noticed + 1:
            end = min(end, following.onset - 1)
        self.cases.append(_Case(found, before, fits, end))
        self._refit()
        return None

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
        """Where two causes overlap, each figure was blurred by the other. Solve them in turn."""
        latest = self.cases[-1]
        overlapping = [
            n
            for n, case in enumerate(self.cases)
            if case.fits
            and case.fits[0].hypothesis.unknown
            and case.fits[0].span.stop > latest.found.onset
            and (case is latest or case.fits[0].left_over > 0.02)
        ]
        for n in overlapping * 3 if len(overlapping) > 1 else ():
            case = self.cases[n]
            fit, unknown = case.fits[0], case.fits[0].hypothesis.unknown
            assert unknown
            figure = float(fit.figure)
            anew = evolve(unknown, guess=figure, is_from_scratch=True)
            fitter = Fitter(self.baseline, self._differences, fit.span)
            if (better := fitter.fit(evolve(fit.hypothesis, unknown=anew))) and better.gain >= 0:
                self._correct(better)
                changes = {"figure": better.figure, "correction": better.correction}
                improved = evolve(fit, **changes, levels=better.levels)  # type: ignore[arg-type]
                self.cases[n] = evolve(case, fits=[improved, *case.fits[1:]])


def _another_series(
    baseline: Baseline, outside: Outside, tolerance: float
) -> Iterator[LikelyCause]:
    """The file may be right, but of another variant or currency, or dated a day off."""
    differences = Differences(outside, baseline.levels)
    found = differences.next_break(0, tolerance)
    for levels, words in _lookalikes(baseline, outside) if found else ():
        if found and not Differences(outside, levels).next_break(0, tolerance):
            case = _Case(found, differences, [], len(outside.days) - 1)
            yield evolve(_unexplained(case), finding=words, cause="file", break_number=1)
            return


def _lookalikes(baseline: Baseline, outside: Outside) -> Iterator[tuple[Levels, str]]:
    for variant, currency in ((each.variant, each.currency) for each in baseline.closes[0].books):
        words = (
            f"The file agrees with the {variant} variant in {currency}. Compare it with "
            f"--variant {variant} --currency {currency}."
        )
        yield levels_of(baseline.closes, (variant, currency)), words
    days = [close.date for close in baseline.closes if close.date in outside.levels]
    ours = [baseline.levels[day] for day in days]
    if len(outside.days) > _FEWEST_TO_SHIFT:
        # The day at either end has no neighbour, so it takes the return of the other side.
        theirs = [outside.levels[day] for day in days]
        late = [ours[0] * theirs[0] / (theirs[1] or 1), *ours[:-1]]
        early = [*ours[1:], ours[-1] * theirs[-1] / (theirs[-2] or 1)]
        for levels, word in ((late, "late"), (early, "early")):
            if all(levels):
                words = f"The file's levels are ours, but each is dated one day too {word}."
                yield dict(zip(days, levels, strict=True)), words


def _at_the_start(
    baseline: Baseline, outside: Outside, tolerance: Decimal
) -> tuple[list[LikelyCause], list[str]]:
    """Returns say nothing of a difference that is already there on the first day."""
    day, gap = outside.days[0], outside.difference_bp(baseline.levels, 0, None)
    level = outside.levels[day]
    if abs(gap) <= tolerance + as_decimal(outside.rounding[0]):
        return [], []
    if abs(gap) > _REBASED_BP or level.normalize().as_tuple().digits == (1,):
        return [], [f"The file has another base, {level:f} on {day}, so only returns are compared."]
    is_base = day == min(baseline.levels)
    advice = "Check the base level." if is_base else "Give a file that starts earlier."
    finding = LikelyCause(
        date=day,
        step_bp=_shown(gap),
        finding=f"The levels already differ by {_shown(gap)} bp on the first day. {advice}",
        break_number=1,
        shape="step",
        cause="unexplained",
        before_bp=_shown(abs(gap)),
    )
    return [finding], []


def _findings(case: _Case) -> list[LikelyCause]:
    if not case.fits:
        return [_unexplained(case)]
    odds = [exp(fit.score - case.fits[0].score) for fit in case.fits]
    return [
        evolve(_explained(case, fit), rank=rank, likelihood_pct=round(100 * chance / sum(odds)))
        for rank, (fit, chance) in enumerate(zip(case.fits[:_MOST_LISTED], odds, strict=False), 1)
    ]


def _explained(case: _Case, fit: Fit) -> LikelyCause:
    outside, ours, hypothesis = case.before.outside, case.before.ours, fit.hypothesis
    day = _first_changed(ours, fit) or outside.days[case.found.onset]
    at = min(max(bisect_left(outside.days, day), 1), case.end)
    before, after = (_worst(outside, levels, at, case.end) for levels in (ours, fit.levels))
    words = hypothesis.words(fit.figure)
    words = words.replace("the ", "The ", 1) if words.startswith("the ") else words
    words += f": the worst difference falls from {before} bp to {after}."
    if others := len(case.fits) - 1:
        words += f" The data cannot tell this from {others} other cause{'s' * (others > 1)}."
        if hypothesis.cause == "close" and case.before.shape(at) == "spike":
            words += " The file's own level may also be wrong."
    return LikelyCause(
        date=day,
        security=hypothesis.security,
        action=hypothesis.action,
        step_bp=_shown(outside.difference_bp(ours, at, at - 1)),
        finding=words,
        shape=case.before.shape(at),
        cause=hypothesis.cause,
        figure=Decimal(brief(fit.figure)) if hypothesis.unknown else None,
        before_bp=before,
        after_bp=after,
        command=fit.correction.command,
    )


def _first_changed(ours: Levels, fit: Fit) -> date | None:
    """Other rules may round otherwise, and so may another opening basket. Neither counts."""
    least = Decimal("1e-6" if fit.hypothesis.cause == "setting" else "1e-9")
    days = islice(ours, 1, None)
    return next((day for day in days if abs(fit.levels[day] - ours[day]) > least * ours[day]), None)


def _unexplained(case: _Case) -> LikelyCause:
    outside, ours, at = case.before.outside, case.before.ours, case.found.onset
    worst, days = _worst(outside, ours, at, case.end), outside.days
    until = f" up to {days[case.end]}" if case.end > at + 1 else ""
    return LikelyCause(
        date=days[at],
        step_bp=_shown(outside.difference_bp(ours, at, at - 1)),
        finding=f"Nothing that was tried fits this {case.found.shape} of {worst} bp{until}. Ask "
        "the other side for its basket, and compare that with `exdate reconcile`.",
        shape=case.found.shape,
        cause="unexplained",
        before_bp=worst,
    )


def _worst(outside: Outside, ours: Levels, first: int, last: int) -> Decimal:
    span: Sequence[int] = range(first, last + 1)
    return _shown(max(abs(outside.difference_bp(ours, at, first - 1)) for at in span))


def _by_day(outside: Outside, ours: Levels) -> dict[date, Decimal]:
    days = enumerate(outside.days)
    return {day: rounded(outside.difference_bp(ours, at, None), 4) for at, day in days}


def _shown(basis_points: Decimal) -> Decimal:
    return rounded(basis_points, 2) + 0
