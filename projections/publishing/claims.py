"""A calculated day as the event that publishes it. `publish` and `verify` both come here."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger.events.publishing import ClosingLevel, LineChange, Publication, PublishedAdjustment
from ledger.view import View
from projections.indices import lineage
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import replay
from projections.replay.results import Applied, Close, Day, Mark, Move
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
        levels=closing_levels(day.marks),
        adjustments=_adjustments(day.applied) if isinstance(day, Day) else (),
    )


def closing_levels(marks: Iterable[Mark]) -> tuple[ClosingLevel, ...]:
    return tuple(ClosingLevel(m.variant, m.currency, m.level, m.divisor) for m in marks)


def _adjustments(applied: Iterable[Applied]) -> tuple[PublishedAdjustment, ...]:
    # Found by cause and then compared, because hashing a Decimal is slow.
    alike: dict[tuple[object, ...], list[tuple[Applied, list[str]]]] = {}
    for step in applied:
        book = f"{step.variant} {step.currency}"
        outcomes = alike.setdefault((step.cause, step.adjustment.topic), [])
        for first, books in outcomes:
            if (first.value_change, first.moves) == (step.value_change, step.moves) and (
                book not in books
            ):
                books.append(book)
                break
        else:
            outcomes.append((step, [book]))
    return tuple(_adjustment(*outcome) for outcomes in alike.values() for outcome in outcomes)


def _adjustment(step: Applied, books: list[str]) -> PublishedAdjustment:
    cause = step.cause
    return PublishedAdjustment(
        cause.entry,
        cause.type,
        step.adjustment.rule,
        tuple(books),
        cause.id if cause.security else None,
        cause.security,
        tuple(filter(None, map(_line_change, step.moves))) if cause.security else (),
        kept(step.value_change) if step.value_change else None,
    )


def _line_change(move: Move) -> LineChange | None:
    was, now = move.before, move.after
    price = (move.price_before, move.price_after)
    if was == now:
        return None if price[0] == price[1] else LineChange(move.security, price)
    shares = (was.shares if was else None, now.shares if now else None)
    free_float = (was.free_float if was else None, now.free_float if now else None)
    changes = (None if pair[0] == pair[1] else pair for pair in (price, shares, free_float))
    return LineChange(move.security, *changes)
