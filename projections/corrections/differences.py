"""The published days that a replay of today's knowledge no longer gives."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.events.fact import key_of
from ledger.events.publishing import ClosingLevel, LetStand, Publication
from ledger.view import View
from projections.claims import closing_levels
from projections.indices import definition_of, lineage, methodology
from projections.published import days_in_words, published_through
from projections.replay import ENGINE
from projections.series import series
from rules.corrections import basis_points
from rules.definition import Variant
from rules.numbers import WORKING, plain, rounded
from rules.problems import Problem

Book = tuple[Variant, str]
"""A variant and its currency."""


@frozen
class Gap:
    """One book's level, two ways. None where there is no such level."""

    book: Book
    was: Decimal | None
    now: Decimal | None

    @property
    def basis_points(self) -> Decimal | None:
        if self.was is None or self.now is None:
            return None
        return basis_points(WORKING.subtract(self.now, self.was), self.was)

    def exceeds(self, limit: Decimal) -> bool:
        size = self.basis_points
        return size is None or size.copy_abs() > limit


def gaps(was: Iterable[ClosingLevel], now: Iterable[ClosingLevel], places: int | None) -> list[Gap]:
    """The books whose levels differ, at so many decimal places."""
    old, new = (
        {(found.variant, found.currency): rounded(found.level, places) for found in levels}
        for levels in (was, now)
    )
    found = (Gap(book, old.get(book), new.get(book)) for book in old | new)
    return [gap for gap in found if gap.was != gap.now]


@frozen
class WrongDay:
    """A day on which some level or divisor differs, if only in its last digit."""

    day: date
    published: tuple[ClosingLevel, ...]
    """Empty if it was no calculation day then."""
    corrected: tuple[ClosingLevel, ...]
    """Empty if it is no calculation day now."""
    computed_from: int
    engine: int
    places: int
    """The decimals to which levels are published."""
    stands: bool
    """Whether the desk has decided to leave it as it is."""

    def gaps(self, *, exact: bool = False) -> list[Gap]:
        return gaps(self.published, self.corrected, None if exact else self.places)


def wrong_days(
    view: View, index: str, first: date | None = None, last: date | None = None
) -> list[WrongDay]:
    """Replays only the days that a later entry can have changed, from the checkpoint before."""
    through = published_through(view, index)
    if through is None or (first or through) > through:
        return []
    suspects = _suspect_days(view, index, view.history(Publication.kind, index=index)[0].entry)
    if suspects is None:
        return []
    first, last = max(first or date.min, suspects[0]), min(last or through, suspects[1], through)
    return list(_compared(view, index, first, last)) if first <= last else []


def undecided_problems(view: View, index: str) -> Iterator[Problem]:
    """Whether undecided days are wrong by more than the index's materiality threshold.

    There were none when the last day was first published, so only later entries need a look.
    """
    through = published_through(view, index)
    if through is None:
        return
    original = view.history(Publication.kind, key=key_of(index, through))[0]
    suspects = _suspect_days(view, index, original.entry)
    if suspects is None:
        return
    limit = definition_of(view, index, through).publication.materiality_bp
    undecided = {
        wrong.day: wrong.gaps()
        for wrong in _compared(view, index, suspects[0], through)
        if not wrong.stands and wrong.gaps()
    }
    if any(gap.exceeds(limit) for found in undecided.values() for gap in found):
        yield Problem(
            f"{index} was published wrong on {extent(undecided)}, and nobody has decided about it",
            f"See `exdate restatements {index}`, then `exdate restate` or `exdate stand`.",
        )


def extent(days: Mapping[date, Iterable[Gap]]) -> str:
    """Such as `3 days (2024-03-06 to 2024-03-08) by up to 12.5 bp`."""
    sizes = (gap.basis_points for found in days.values() for gap in found)
    worst = max((size.copy_abs() for size in sizes if size is not None), default=None)
    size = f" by up to {plain(rounded(worst, 2 if worst >= 1 else 4))} bp" if worst else ""
    return days_in_words(list(days)) + size


def _suspect_days(view: View, index: str, since: int) -> tuple[date, date] | None:
    """The first and last day that an input reached after it was published, from the publication
    in entry `since` on. The lookup tells, without an entry being read."""
    original = view.read(since).fact
    if isinstance(original, Publication) and original.engine != ENGINE:
        return date.min, date.max
    concerns, through, reached = {None, *lineage(view, index)}, "", []
    for row in view.history(after=since - 1):
        if row.kind == Publication.kind and row.index_id == index:
            through = max(through, row.day or "")
        elif row.affects and row.affects <= through and row.index_id in concerns:
            reached.append((row.affects, through))
    if not reached:
        return None
    return date.fromisoformat(min(reached)[0]), date.fromisoformat(reached[-1][1])


def _compared(view: View, index: str, first: date, last: date) -> Iterator[WrongDay]:
    published = {p.fact.day: p for p in view.all(Publication, index=index, first=first, last=last)}
    decided = {s.fact.day: s for s in view.all(LetStand, index=index, first=first, last=last)}
    corrected = {c.date: closing_levels(c.books) for c in series(view, index, first, last)}
    rules = methodology(view, index)
    oldest = min((found.fact.computed_from for found in published.values()), default=0)
    for day in sorted(published.keys() | corrected.keys()):
        found, now = published.get(day), corrected.get(day, ())
        if found and found.fact.levels == now:
            continue
        places = rules.on(day).rulebook.rounding.level
        standing = decided.get(day)
        yield WrongDay(
            day,
            found.fact.levels if found else (),
            now,
            found.fact.computed_from if found else oldest,
            found.fact.engine if found else ENGINE,
            places,
            stands=standing is not None
            and standing.entry > (found.entry if found else 0)
            and _covers(standing.fact, now, places),
        )


def _covers(standing: LetStand, corrected: Iterable[ClosingLevel], places: int) -> bool:
    """An audit cannot recompute an earlier engine's digits, so there every one of them counts."""
    return not gaps(standing.corrected, corrected, places if standing.engine == ENGINE else None)
