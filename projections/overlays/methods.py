"""Each type of overlay, given what its formula needs from the ledger and from earlier days."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from ledger.events.fact import Recorded
from ledger.events.indices import OverlayRecord
from ledger.view import View
from projections.indices import methodology
from projections.overlays.hedge import Hedge
from projections.overlays.volatility import VolatilityTarget
from projections.replay.checkpoints import Checkpoints
from projections.replay.results import BookLevel
from rules.calendars import Calendar
from rules.overlays.decrements import adjusted_return, decrement, decrement_points
from rules.overlays.definition import Overlay, OverlayDefinition, given
from rules.overlays.dividend_points import dividend_points, settlement_day
from rules.overlays.step import Step, UnderlyingMove

Method = Callable[[Decimal, Sequence[UnderlyingMove], BookLevel], Step]
"""Takes the last level, the underlying's moves up to today's, and its level today. It is called
once for each day after the base date, in order."""


def method_of(view: View, index: str, checkpoints: Checkpoints | None) -> Method:
    """Each day goes by the terms then in force."""
    spells = groupby(records_of(view, index), key=lambda found: found.fact.definition.overlay)
    definitions = [next(spell).fact.definition for _, spell in spells]
    starts = [definition.effective or date.min for definition in definitions]
    methods = [_under(view, definition, checkpoints) for definition in definitions]

    def step(level: Decimal, moves: Sequence[UnderlyingMove], followed: BookLevel) -> Step:
        return methods[bisect_right(starts, moves[-1].day) - 1](level, moves, followed)

    return step


def records_of(view: View, index: str) -> list[Recorded[OverlayRecord]]:
    """The definition at launch, and then each dated change."""
    return list(view.all(OverlayRecord, index=index))


def _under(view: View, index: OverlayDefinition, checkpoints: Checkpoints | None) -> Method:
    overlay = index.overlay
    match overlay.type:
        case "decrement":
            return _deducting(decrement, given(overlay.rate), given(overlay.day_count))
        case "decrement_points":
            return _deducting(decrement_points, given(overlay.points), given(overlay.day_count))
        case "adjusted_return":
            return _deducting(adjusted_return, given(overlay.rate), given(overlay.day_count))
        case "hedged":
            return Hedge(view, index, checkpoints).step
        case "volatility_target":
            return VolatilityTarget(view, index).step
        case "dividend_points":
            return _counting(overlay, methodology(view, index.id).calendar)


def _deducting(
    formula: Callable[[Decimal, UnderlyingMove, Decimal, int], Step],
    amount: Decimal,
    day_count: int,
) -> Method:
    return lambda level, moves, followed: formula(level, moves[-1], amount, day_count)


def _counting(overlay: Overlay, calendar: Calendar) -> Method:
    months = given(overlay.settlement_months)

    def step(level: Decimal, moves: Sequence[UnderlyingMove], followed: BookLevel) -> Step:
        withheld = followed.withheld_points if overlay.withheld_tax else None
        settled = settlement_day(moves[-1], months, overlay.settlement_day, calendar)
        return dividend_points(level, followed.points, withheld, settled)

    return step
