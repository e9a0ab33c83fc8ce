"""What is said of a break: each likely cause in words and figures, or that nothing fits."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from math import exp

from attrs import evolve, frozen

from projections.reconciliation.diagnosis.breaks import Break, Differences, Levels, Outside
from projections.reconciliation.diagnosis.fitting import Fit
from projections.reconciliation.diagnosis.screening import Window
from rules.numbers import brief, rounded

_PARTIAL = "Other differences of those days stay unexplained, so this may be a chance fit."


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
class Case:
    """A break, what the differences were when it was met, and the causes that fit."""

    found: Break
    before: Differences
    fits: list[Fit]
    end: int
    """The last day by which it is measured."""
    clue: str = ""
    """Where to look, if nothing fits."""


def findings_of(case: Case, cases: Sequence[Case]) -> list[LikelyCause]:
    """`cases` are all the breaks that were found."""
    if not case.fits:
        return [unexplained(case)]
    odds = [exp(fit.score - case.fits[0].score) for fit in case.fits]
    first, *others = (
        evolve(_explained(case, fit), rank=rank, likelihood_pct=round(100 * chance / sum(odds)))
        for rank, (fit, chance) in enumerate(zip(case.fits, odds, strict=True), 1)
    )
    left = (each for each in cases if not each.fits)
    if any(each.found.onset <= case.end + 1 and case.found.onset <= each.end + 1 for each in left):
        first = evolve(first, finding=f"{first.finding} {_PARTIAL}")
    return [first, *others]


def _explained(case: Case, fit: Fit) -> LikelyCause:
    outside, ours, hypothesis = case.before.outside, case.before.ours, fit.hypothesis
    day = fit.first_changed or outside.days[case.found.onset]
    at = min(max(bisect_left(outside.days, day), 1), case.end)
    before, after = (_worst(outside, levels, at, case.end) for levels in (ours, fit.levels))
    words = hypothesis.words(fit.figure)
    if words.startswith(("the ", "every ")):  # A security's name keeps its case.
        words = words[0].upper() + words[1:]
    words += f": the worst difference falls from {before} bp to {after}."
    if fit is case.fits[0] and (others := len(case.fits) - 1):
        words += f" The data cannot tell this from {others} other cause{'s' * (others > 1)}."
        if hypothesis.cause == "close" and case.before.shape(at) == "spike":
            words += " The file's own level may also be wrong."
    return LikelyCause(
        date=day,
        security=hypothesis.security,
        action=hypothesis.action,
        step_bp=shown(outside.difference_bp(ours, at, at - 1)),
        finding=words,
        shape=case.before.shape(at),
        cause=hypothesis.cause,
        figure=Decimal(brief(fit.figure)) if hypothesis.unknown else None,
        before_bp=before,
        after_bp=after,
        command=fit.correction.command,
    )


def unexplained(case: Case) -> LikelyCause:
    outside, ours, at = case.before.outside, case.before.ours, case.found.onset
    worst, days = _worst(outside, ours, at, case.end), outside.days
    until = f" up to {days[case.end]}" if case.end > at + 1 else ""
    return LikelyCause(
        date=days[at],
        step_bp=shown(outside.difference_bp(ours, at, at - 1)),
        finding=f"Nothing that was tried fits this {case.found.shape} of {worst} bp{until}. "
        + case.clue,
        shape=case.found.shape,
        cause="unexplained",
        before_bp=worst,
    )


def clue(window: Window, end: int) -> str:
    """What else is known of a break that no single change explains."""
    found, days = window.found, window.days
    sessions = [each for each in window.sessions if found.onset <= each.at <= found.noticed]
    if idle := [each.date for each in sessions if each.stands_still]:
        return f"No member has a new close on {idle[0]}. Import that day's closes."
    if found.shape == "spike":
        return "Check the file's level, and the day's closes and rates."
    reviews = [bisect_left(days, basket.effective) for basket in window.baskets]
    advice = "Ask the other side for its basket, and compare that with `exdate reconcile`."
    if found.shape == "drift" and any(at <= found.onset <= at + 2 for at in reviews):
        return f"It starts with a basket, in which several members may differ. {advice}"
    if found.shape == "drift" and any(end <= at <= end + 3 for at in reviews):
        return f"It ends with the next basket, so an earlier one may be missing. {advice}"
    if found.shape == "drift":
        return f"Several holdings may differ, as after a review that the ledger lacks. {advice}"
    return advice


def _worst(outside: Outside, ours: Levels, first: int, last: int) -> Decimal:
    span: Sequence[int] = range(first, last + 1)
    return shown(max(abs(outside.difference_bp(ours, at, first - 1)) for at in span))


def shown(basis_points: Decimal) -> Decimal:
    return rounded(basis_points, 2) + 0
