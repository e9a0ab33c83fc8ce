"""One day of an overlay, in words and numbers."""

from collections import deque
from datetime import date

from ledger.view import View
from projections.indices import methodology
from projections.overlays.methods import records_of
from projections.overlays.series import OverlayDay, overlay_days
from projections.replay.days import require_closes
from projections.series import series
from rules.numbers import brief, rounded
from rules.overlays.definition import OverlayDefinition
from rules.problems import Refusal


def overlay_explanation(view: View, index: str, day: date) -> list[tuple[str, str]]:
    """The step that the series took on a day, as labelled lines."""
    begun = [r for r in records_of(view, index) if (r.fact.definition.effective or day) <= day]
    if not begun:
        raise Refusal.because(f"{index} is not built on another index", "See `exdate indices`.")
    found = begun[-1]
    definition, overlay = found.fact.definition, found.fact.definition.overlay
    today = _day_of(view, definition, day)
    [closing], move, step = today.close.books, today.move, today.step
    lines = [
        ("Overlay", f"{overlay.type} on {overlay.underlying} {closing.book} (entry {found.entry})")
    ]
    if move is None or step is None:
        return [*lines, ("Level", f"{brief(closing.level)}, the base level")]
    places = methodology(view, index).on(day).rulebook.rounding.level
    ending = "; at zero the index terminates" if step.terminates else ""
    return [
        *lines,
        ("Rule", step.rule),
        ("Underlying", f"{brief(move.after)}, from {brief(move.before)} on {move.since}"),
        *((figure.label, str(figure)) for figure in step.figures),
        ("Formula", step.formula()),
        ("Working", step.working()),
        ("Level", f"{rounded(closing.level, places):f}{ending}"),
    ]


def _day_of(view: View, index: OverlayDefinition, day: date) -> OverlayDay:
    if day < index.base_date:
        raise Refusal.because(
            f"{index.id} starts on {index.base_date}", "Ask for that day or a later one."
        )
    require_closes(view, methodology(view, index.id).launch.id, day)
    underlying = series(view, index.overlay.underlying, last=day)
    latest = deque(overlay_days(view, index, underlying), maxlen=1)
    if latest and latest[0].close.date == day:
        return latest[0]
    raise Refusal.because(
        f"{index.id} has no level on {day}",
        f"The last before it is on {latest[0].close.date}." if latest else "Check its base_date.",
    )
