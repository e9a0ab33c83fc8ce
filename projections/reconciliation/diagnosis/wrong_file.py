"""Differences that lie in the choice of file: another variant or base, shifted dates, a fee."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

from attrs import evolve

from ledger.events.indices import OverlayRecord
from projections.reconciliation.diagnosis.breaks import Differences, Levels, Outside
from projections.reconciliation.diagnosis.findings import Case, LikelyCause, shown, unexplained
from projections.reconciliation.diagnosis.hypotheses import as_decimal
from projections.reconciliation.diagnosis.trials import Baseline, levels_of
from projections.reconciliation.precision import BASIS_POINTS

_FEWEST_DAYS = 15
"""In fewer, a shift or a steady loss could fit by chance."""
_CLOSE_BP = 0.5
_REBASED_BP = 2500


def another_series(baseline: Baseline, outside: Outside, tolerance: float) -> Iterator[LikelyCause]:
    """The file may be right, but of another variant or currency, a day off, or after a fee."""
    differences = Differences(outside, baseline.levels)
    found = differences.next_break(0, tolerance)
    if not found:
        return
    # Some fee brings any slight drift within the tolerance, so a lookalike has to do far better.
    spread = max(differences.gaps) - min(differences.gaps)
    allowed = min(tolerance, _CLOSE_BP, spread / 10)
    for levels, words in _lookalikes(baseline, outside):
        if not Differences(outside, levels).next_break(0, allowed):
            case = Case(found, differences, [], len(outside.days) - 1)
            yield evolve(unexplained(case), finding=words, cause="file", break_number=1)
            return


def _lookalikes(baseline: Baseline, outside: Outside) -> Iterator[tuple[Levels, str]]:
    for variant, currency in ((each.variant, each.currency) for each in baseline.closes[0].books):
        words = (
            f"The file agrees with the {variant} variant in {currency}. Compare it with "
            f"--variant {variant} --currency {currency}."
        )
        yield levels_of(baseline.closes, (variant, currency)), words
    if len(outside.days) >= _FEWEST_DAYS:
        yield from _shifted(baseline.levels, outside)
        if not _has_a_decrement(baseline):
            yield _after_a_fee(baseline.levels, outside)


def _has_a_decrement(baseline: Baseline) -> bool:
    """Then a steady loss points to its size, which the search solves for."""
    records = (baseline.view.all(OverlayRecord, index=name) for name in baseline.lineage[:-1])
    overlays = (found.fact.definition.overlay for found in chain.from_iterable(records))
    return any(overlay.rate is not None or overlay.points is not None for overlay in overlays)


def _shifted(levels: Levels, outside: Outside) -> Iterator[tuple[Levels, str]]:
    ours, theirs = ([each[day] for day in outside.days] for each in (levels, outside.levels))
    if all(ours) and all(theirs):
        # The day at either end has no neighbour, so it takes the return of the other side.
        late = [ours[0] * theirs[0] / theirs[1], *ours[:-1]]
        early = [*ours[1:], ours[-1] * theirs[-1] / theirs[-2]]
        for shifted, word in ((late, "late"), (early, "early")):
            words = f"The file's levels are ours, but each is dated one day too {word}."
            yield dict(zip(outside.days, shifted, strict=True)), words


def _after_a_fee(levels: Levels, outside: Outside) -> tuple[Levels, str]:
    first, last = outside.days[0], outside.days[-1]
    lead = 1 + outside.difference_bp(levels, len(outside.days) - 1, 0) / BASIS_POINTS
    daily = lead.ln() / (last - first).days
    words = (
        f"The file {'loses' if daily > 0 else 'gains'} a steady {abs(daily) * 365:.3%} a year "
        "against our levels. One side deducts a fee or a decrement, which an overlay can do."
    )
    return {day: levels[day] / (daily * (day - first).days).exp() for day in outside.days}, words


def at_the_start(
    baseline: Baseline, outside: Outside, tolerance: Decimal
) -> tuple[list[LikelyCause], list[str]]:
    """Returns say nothing of a difference that is already there on the first day."""
    day, gap = outside.days[0], outside.difference_bp(baseline.levels, 0, None)
    level = outside.levels[day]
    if abs(gap) <= tolerance + as_decimal(outside.rounding[0]):
        return [], []
    is_rebased = abs(gap) > _REBASED_BP or level.normalize().as_tuple().digits == (1,)
    if is_rebased and len(outside.days) > 1:  # One day has no return to compare instead.
        return [], [f"The file has another base, {level:f} on {day}, so only returns are compared."]
    is_base = day == min(baseline.levels)
    advice = "Check the base level." if is_base else "Give a file that starts earlier."
    finding = LikelyCause(
        date=day,
        step_bp=shown(gap),
        finding=f"The levels already differ by {shown(gap)} bp on the first day. {advice}",
        break_number=1,
        shape="step",
        cause="unexplained",
        before_bp=shown(abs(gap)),
    )
    return [finding], []
