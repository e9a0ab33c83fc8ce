"""Trying the possible causes of one break, the most promising first, and ranking them."""

from datetime import date

from attrs import evolve

from ledger.progress import report_progress
from projections.reconciliation.diagnosis.causes import hypotheses_for
from projections.reconciliation.diagnosis.fitting import Fit, Fitter
from projections.reconciliation.diagnosis.hypotheses import Hypothesis
from projections.reconciliation.diagnosis.screening import Window

_MOST_TRIED = 110
_MOST_IN_VAIN = 40
"""If none of so many explains the whole break, the less promising ones will not either."""
_OUT_OF_REACH = 7.0
"""A hypothesis whose promise is this far below that of one that fits is not replayed."""
_CONTENDING = 15.0
_MOST_FINALISTS = 6
_UNDECIDED = 4.6
"""The data tells two causes apart if it makes one of them 100 times as likely."""


def likeliest_causes(window: Window) -> list[Fit]:
    """The best cause of a break, then those that the data cannot tell from it."""
    fits = _tried(window)
    contenders = [fit for fit in fits if fit.score > fits[0].score - _CONTENDING]
    if any(fit.hypothesis.is_global for fit in contenders):
        fits = _on_the_whole_series(window, contenders) or _tried(window, with_global=False)
    return [fit for fit in fits if fit.score > fits[0].score - _UNDECIDED]


def _tried(window: Window, *, with_global: bool = True) -> list[Fit]:
    fitter = Fitter(window.baseline, window.differences, window.span)
    hypotheses = [each for each in hypotheses_for(window) if with_global or not each.is_global]
    fits: list[Fit] = []
    queue = sorted(hypotheses, key=_outlook, reverse=True)
    task = f"Trying causes for {window.days[window.found.onset]}"
    tried = 0
    for done, hypothesis in enumerate(queue):
        best = fits[0] if fits else None
        is_settled = best and best.left_over < 0.1
        if _is_out_of_reach(hypothesis, best) if best and is_settled else tried >= _MOST_IN_VAIN:
            break
        # Settings are not screened, so they must not use up the tries of those that are.
        if (tried := tried + (hypothesis.cause != "setting")) > _MOST_TRIED:
            break
        report_progress(task, done, len(queue))
        if (fit := fitter.fit(hypothesis, best.gain if best else 0)) and _explains(fit, window):
            fits = _ranked([*fits, fit])
    report_progress(task, 1, 1)
    return fits


def _explains(fit: Fit, window: Window) -> bool:
    """Whether it has a real part in the break, and does not just mend a blemish close by."""
    found, differences = window.found, window.differences
    broken, mended = (
        differences.outside.difference_bp(levels, found.noticed, found.agreed)
        for levels in (differences.ours, fit.levels)
    )
    is_moved = 10 * abs(mended - broken) > abs(broken)
    return fit.is_credible and (is_moved or _is_the_main_drift(fit, window, float(abs(broken))))


def _is_the_main_drift(fit: Fit, window: Window, broken: float) -> bool:
    """Of several drifts that start together, the largest may be slow to show."""
    differences, span = window.differences, window.span
    gaps = zip(span, differences.outside.gaps(fit.levels, span), strict=True)
    effect = [gap - differences.gaps[at] for at, gap in gaps]
    has_begun = (fit.first_changed or date.max) <= window.days[window.found.noticed]
    is_large = max(effect) - min(effect) > broken and fit.gain > window.evidence / 3
    return fit.is_drift and has_begun and is_large


def _outlook(hypothesis: Hypothesis) -> float:
    return hypothesis.prior + hypothesis.promise


def _is_out_of_reach(hypothesis: Hypothesis, best: Fit) -> bool:
    achieved = best.hypothesis.prior + min(best.hypothesis.promise, best.gain)
    return _outlook(hypothesis) < achieved - _OUT_OF_REACH


def _on_the_whole_series(window: Window, contenders: list[Fit]) -> list[Fit]:
    """A change of rules may mend other days too, or spoil those that agreed."""
    fitter = Fitter(window.baseline, window.differences, range(len(window.days)))
    changing_all = [fit for fit in contenders if fit.hypothesis.is_global][:_MOST_FINALISTS]
    others = [fit for fit in contenders if not fit.hypothesis.is_global][:_MOST_FINALISTS]
    refitted = (fitter.fit(_from_its_figure(fit)) for fit in changing_all + others)
    return _ranked([fit for fit in refitted if fit and _explains(fit, window)])


def _from_its_figure(fit: Fit) -> Hypothesis:
    unknown = fit.hypothesis.unknown
    return evolve(fit.hypothesis, unknown=unknown and evolve(unknown, guess=float(fit.figure)))


def _ranked(fits: list[Fit]) -> list[Fit]:
    """The best first. Two hypotheses may arrive at the same correction, which is listed once."""
    ranked: dict[str, Fit] = {}
    for fit in sorted(fits, key=lambda fit: -fit.score):
        ranked.setdefault(fit.hypothesis.words(fit.figure), fit)
    return list(ranked.values())
