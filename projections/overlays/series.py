"""An overlay's closes, from its underlying's."""

from collections.abc import Iterable, Iterator
from datetime import date

from attrs import evolve, frozen

from ledger.view import View
from projections.overlays.methods import method_of
from projections.replay.checkpoints import Checkpoints
from projections.replay.results import BookLevel, Close
from rules.overlays.definition import OverlayDefinition
from rules.overlays.step import Passage, Step
from rules.problems import Refusal


@frozen
class OverlayDay:
    close: Close
    passage: Passage | None = None
    step: Step | None = None
    """None on the base date, as the passage is."""


def overlay_series(
    view: View,
    definition: OverlayDefinition,
    underlying: Iterable[Close],
    *,
    checkpoints: Checkpoints | None = None,
) -> Iterator[Close]:
    """From the base date until the underlying ends, or the overlay terminates at zero."""
    return (day.close for day in overlay_days(view, definition, underlying, checkpoints))


def overlay_days(
    view: View,
    index: OverlayDefinition,
    underlying: Iterable[Close],
    checkpoints: Checkpoints | None = None,
) -> Iterator[OverlayDay]:
    method = method_of(view, index.id, checkpoints)
    level, has_begun = index.base_level, False
    for close, mark, passages in _followed(index, underlying):
        if close.date == index.base_date:
            has_begun = True
            yield OverlayDay(Close(close.date, (BookLevel(mark.variant, mark.currency, level),)))
        elif has_begun:
            try:
                step = method(level, passages, mark)
            except Refusal as refusal:
                raise _on_day(index, close.date, refusal) from None
            level, marks = step.level, (BookLevel(mark.variant, mark.currency, step.level),)
            carried = close.carried + step.carried_to(close.date)
            yield OverlayDay(Close(close.date, marks, carried), passages[-1], step)
            if step.terminates:
                return
        elif close.date > index.base_date:
            raise Refusal.because(
                f"{index.id} has its base date on {index.base_date}, when "
                f"{index.overlay.underlying} has no level",
                f"Correct base_date to a calculation day, such as {close.date}.",
            )


def _followed(
    index: OverlayDefinition, underlying: Iterable[Close]
) -> Iterator[tuple[Close, BookLevel, list[Passage]]]:
    """Each close with the mark that the overlay follows, and all the passages that led to it."""
    passages: list[Passage] = []
    previous = None
    for close in underlying:
        mark = _mark(index, close)
        if previous:
            passages.append(Passage(previous[0], close.date, previous[1], mark.level))
        yield close, mark, passages
        previous = close.date, mark.level


def _mark(index: OverlayDefinition, close: Close) -> BookLevel:
    overlay = index.overlay
    for mark in close.books:
        if (mark.variant, mark.currency) == (overlay.variant, overlay.currency):
            return mark
    raise Refusal.because(
        f"{index.id} follows {overlay.variant} {overlay.currency}, which {overlay.underlying} "
        "no longer has",
        f"Import the definition of {index.id} again, with --correct --reason TEXT.",
    )


def _on_day(index: OverlayDefinition, day: date, refusal: Refusal) -> Refusal:
    lead = f"{index.id} cannot be calculated on {day}"
    return Refusal(*(evolve(each, cause=f"{lead}: {each.cause}") for each in refusal.problems))
