"""A calculated day as the event that publishes it. `publish` and `verify` both come here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger.events.publishing import (
    ClosingLevel,
    Effect,
    LineChange,
    Publication,
    PublishedAdjustment,
)
from ledger.view import View
from projections.indices import lineage
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import replay
from projections.replay.results import Applied, BookLevel, Cause, Close, Day, Move
from projections.series import series
from rules.numbers import kept


def publications(
    view: View,
    indices: Sequence[str],
    first: date | None = None,
    last: date | None = None,
    *,
    checkpoints: Checkpoints | None = None,
) -> Iterator[Publication]:
    """What would be published of these days: basket indices in lockstep, and then overlays."""
    baskets = [index for index in indices if lineage(view, index) == [index]]
    if baskets:
        for day in replay(view, baskets, first, last, checkpoints=checkpoints):
            yield publication_of(day.index, day, view.entry)
    for index in indices:
        if index not in baskets:
            for close in series(view, index, first, last, checkpoints=checkpoints):
                yield publication_of(index, close, view.entry)


def publication_of(index: str, day: Day | Close, computed_from: int) -> Publication:
    """The publication of a basket index's replayed day, or of an overlay's close."""
    return Publication(
        index=index,
        day=day.date,
        computed_from=computed_from,
        engine=ENGINE,
        levels=closing_levels(day.books),
        adjustments=_adjustments(day.applied) if isinstance(day, Day) else (),
    )


def closing_levels(books: Iterable[BookLevel]) -> tuple[ClosingLevel, ...]:
    return tuple(ClosingLevel(b.variant, b.currency, b.level, b.divisor) for b in books)


def _adjustments(applied: Iterable[Applied]) -> tuple[PublishedAdjustment, ...]:
    by_cause: dict[tuple[Cause, str], list[Applied]] = defaultdict(list)
    for step in applied:
        by_cause[step.cause, step.adjustment.topic].append(step)
    return tuple(
        PublishedAdjustment(
            cause.entry,
            cause.type,
            steps[0].adjustment.rule,
            _effects(steps),
            cause.id if cause.security else None,
            cause.security,
        )
        for (cause, _), steps in by_cause.items()
    )


def _effects(steps: Iterable[Applied]) -> tuple[Effect, ...]:
    effects: list[Effect] = []
    for step in steps:
        book = f"{step.variant} {step.currency}"
        lines = tuple(filter(None, map(_line_change, step.moves))) if step.cause.security else ()
        change = kept(step.value_change) if step.value_change else None
        for n, other in enumerate(effects):
            if other.value_change == change and other.lines == lines and book not in other.books:
                effects[n] = Effect((*other.books, book), lines, change)
                break
        else:
            effects.append(Effect((book,), lines, change))
    return tuple(effects)


def _line_change(move: Move) -> LineChange | None:
    was, now = move.before, move.after
    price = (move.price_before, move.price_after)
    if was == now:
        return None if price[0] == price[1] else LineChange(move.security, price)
    shares = (was.shares if was else None, now.shares if now else None)
    free_float = (was.free_float if was else None, now.free_float if now else None)
    changes = (None if pair[0] == pair[1] else pair for pair in (price, shares, free_float))
    return LineChange(move.security, *changes)
