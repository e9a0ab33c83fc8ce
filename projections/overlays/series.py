"""An overlay's closes, from its underlying's."""

from collections.abc import Iterable, Iterator
from datetime import date

from attrs import evolve, frozen

from ledger.view import View
from projections.overlays.methods import method_of
from projections.replay.checkpoints import Checkpoints
from projections.replay.results import BookLevel, Close
from rules.overlays.definition import OverlayDefinition
from rules.overlays.step import Step, UnderlyingMove
from rules.problems import Refusal


@frozen
class OverlayDay:
    close: Close
    move: UnderlyingMove | None = None
    step: Step | None = None
    """None on the base date, as the move is."""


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
    for close, followed, moves in _followed(index, underlying):
        if close.date == index.base_date:
            has_begun = True
            yield OverlayDay(
                Close(close.date, (BookLevel(followed.variant, followed.currency, level),))
            )
        elif has_begun:
            try:
                step = method(level, moves, followed)
            except Refusal as refusal:
                raise _on_day(index, close.date, refusal) from None
            level, books = step.level, (BookLevel(followed.variant, followed.currency, step.level),)
            carried = close.carried + step.carried_to(close.date)
            yield OverlayDay(Close(close.date, books, carried), moves[-1], step)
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
) -> Iterator[tuple[Close, BookLevel, list[UnderlyingMove]]]:
    """Each close with the level that the overlay follows, and all the moves that led to it."""
    moves: list[UnderlyingMove] = []
    previous = None
    for close in underlying:
        followed = _followed_level(index, close)
        if previous:
            moves.append(UnderlyingMove(previous[0], close.date, previous[1], followed.level))
        yield close, followed, moves
        previous = close.date, followed.level


def _followed_level(index: OverlayDefinition, close: Close) -> BookLevel:
    overlay = index.overlay
    for followed in close.books:
        if (followed.variant, followed.currency) == (overlay.variant, overlay.currency):
            return followed
    raise Refusal.because(
        f"{index.id} follows {overlay.variant} {overlay.currency}, which {overlay.underlying} "
        "no longer has",
        f"Import the definition of {index.id} again, with --correct --reason TEXT.",
    )


def _on_day(index: OverlayDefinition, day: date, refusal: Refusal) -> Refusal:
    lead = f"{index.id} cannot be calculated on {day}"
    return Refusal(*(evolve(each, cause=f"{lead}: {each.cause}") for each in refusal.problems))
