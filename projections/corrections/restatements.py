"""Published against corrected levels, with the entries that cause each difference."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from attrs import frozen

from ledger.view import View
from projections.corrections.causes import Part, parts, subject_of
from projections.corrections.differences import Gap, WrongDay, wrong_days
from projections.queries.levels import require_book
from projections.replay import ENGINE
from rules.corrections import basis_points
from rules.numbers import WORKING, kept, rounded

_BP_PLACES = 4
_ENTRIES_NAMED = 3
_UNEXPLAINED = "no later entry explains this: the level was misstated when it was published"


@frozen
class Restatement:
    date: date
    index: str
    variant: str
    published: Decimal | None
    corrected: Decimal | None
    difference_bp: Decimal | None
    """Corrected less published, as a part of published."""
    cause: str
    currency: str
    stands: bool
    entries: tuple[int, ...]


def restatements(
    view: View,
    index: str,
    *,
    variant: str | None = None,
    first: date | None = None,
    last: date | None = None,
    decided: bool = False,
    exact: bool = False,
) -> list[Restatement]:
    """The levels that differ as published, or in any digit if `exact`.

    Days that were left to stand are listed only with `decided`.
    """
    require_book(view, index, variant, None)
    wrong = [
        day
        for day in wrong_days(view, index, first, last)
        if (decided or not day.stands) and day.gaps(exact=exact)
    ]
    name = cache(lambda number: f"entry {number} ({subject_of(view.read(number))})")
    return [
        row
        for day, its_parts in zip(wrong, parts(view, index, wrong, exact=exact), strict=True)
        for row in _rows(index, day, its_parts, name, exact)
        if variant in (None, row.variant)
    ]


def shown_bp(size: Decimal | None, *, exact: bool = False) -> Decimal | None:
    return None if size is None else kept(size) if exact else rounded(size, _BP_PLACES)


def _rows(
    index: str, day: WrongDay, day_parts: Sequence[Part], name: Callable[[int], str], exact: bool
) -> Iterator[Restatement]:
    for gap in day.gaps(exact=exact):
        own = [part for part in day_parts if part.gap.book == gap.book and part.entries]
        causes = [
            _named(part.entries, name) + (_share(part.gap, gap) if len(own) > 1 else "")
            for part in own
        ]
        if day.engine != ENGINE:
            causes.append(f"published by engine {day.engine}, and this is engine {ENGINE}")
        yield Restatement(
            day.day,
            index,
            gap.book[0],
            gap.was,
            gap.now,
            shown_bp(gap.basis_points, exact=exact),
            "; ".join(causes) or _UNEXPLAINED,
            gap.book[1],
            day.stands,
            tuple(entry for part in own for entry in part.entries),
        )


def _named(entries: Sequence[int], name: Callable[[int], str]) -> str:
    words = " and ".join(map(name, entries[:_ENTRIES_NAMED]))
    more = len(entries) - _ENTRIES_NAMED
    return f"{words} and {more} more up to entry {entries[-1]}" if more > 0 else words


def _share(part: Gap, whole: Gap) -> str:
    if part.was is None or part.now is None or whole.was is None:
        return ""
    size = shown_bp(basis_points(WORKING.subtract(part.now, part.was), whole.was))
    return "" if size is None else f" {size:+f} bp"
