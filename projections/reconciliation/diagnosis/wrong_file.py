"""Differences that lie in the choice of file: another variant, shifted dates, another base."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import evolve

from projections.reconciliation.diagnosis.breaks import Differences, Levels, Outside
from projections.reconciliation.diagnosis.findings import Case, LikelyCause, shown, unexplained
from projections.reconciliation.diagnosis.hypotheses import as_decimal
from projections.reconciliation.diagnosis.trials import Baseline, levels_of

_FEWEST_TO_SHIFT = 5
_REBASED_BP = 2500


def another_series(baseline: Baseline, outside: Outside, tolerance: float) -> Iterator[LikelyCause]:
    """The file may be right, but of another variant or currency, or dated a day off."""
    differences = Differences(outside, baseline.levels)
    found = differences.next_break(0, tolerance)
    for levels, words in _lookalikes(baseline, outside) if found else ():
        if found and not Differences(outside, levels).next_break(0, tolerance):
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


def at_the_start(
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
        step_bp=shown(gap),
        finding=f"The levels already differ by {shown(gap)} bp on the first day. {advice}",
        break_number=1,
        shape="step",
        cause="unexplained",
        before_bp=shown(abs(gap)),
    )
    return [finding], []
