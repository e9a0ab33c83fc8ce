"""The published days that a replay of today's knowledge no longer gives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.events.publishing import ClosingLevel, LetStand, Publication
from ledger.view import View
from projections.claims import closing_levels
from projections.indices import definition_of, lineage, methodology
from projections.published import day_of_key, days_in_words, published_through
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from projections.series import series
from rules.calendars import DAY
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


@frozen
class _Comparison:
    """What an earlier comparison found. The cache keeps it, so the next need only go on from it."""

    wrong: list[WrongDay]
    through: date
    """The days after this one were published since, and have not been compared."""


def wrong_days(
    view: View, index: str, first: date | None = None, last: date | None = None
) -> list[WrongDay]:
    """The published days that differ from the calculation, whatever the cause."""
    if not (first or last):
        return _brought_up_to_date(view, index, with_new_days=True)
    through = published_through(view, index)
    if through is None:
        return []
    first, last = first or date.min, min(last or through, through)
    return list(_compared(view, index, first, last)) if first <= last else []


def undecided_days(view: View, index: str) -> list[WrongDay]:
    """The days that are wrong at the published precision, and await a decision.

    This is asked every day, so it spares a replay of the days that were published elsewhere since
    the last comparison, unless an entry has touched them. `wrong_days` compares those too.
    """
    wrong = _brought_up_to_date(view, index, with_new_days=False)
    return [day for day in wrong if not day.stands and day.gaps()]


def count_as_compared(before: View, after: View, last_days: Mapping[str, date]) -> None:
    """Tell the cache of days that were calculated from `before` and published in the next batch.
    They cannot differ yet, so a comparison that had reached them now covers them."""
    cache = Checkpoints.beside(before)
    for index, last in last_days.items():
        since, known = cache.comparison(before, index, _Comparison) or (0, None)
        reached = published_through(before, index) or date.min
        if known and (since, known.through) == (before.entry, reached):
            cache.save_comparison(after, index, _Comparison(known.wrong, last))


def is_material(view: View, index: str, days: Sequence[WrongDay]) -> bool:
    """Whether any of the days is wrong by more than the index's materiality threshold."""
    through = published_through(view, index) or date.max
    limit = definition_of(view, index, through).publication.materiality_bp
    return any(gap.exceeds(limit) for day in days for gap in day.gaps())


def undecided_problems(view: View, index: str) -> Iterator[Problem]:
    if (days := undecided_days(view, index)) and is_material(view, index, days):
        size = extent({wrong.day: wrong.gaps() for wrong in days})
        yield Problem(
            f"{index} was published wrong on {size}, and nobody has decided about it",
            f"See `exdate restatements {index}`, then `exdate restate` or `exdate stand`.",
        )


def extent(days: Mapping[date, Iterable[Gap]]) -> str:
    """Such as `3 days (2024-03-06 to 2024-03-08) by up to 12.5 bp`."""
    sizes = (gap.basis_points for found in days.values() for gap in found)
    worst = max((size.copy_abs() for size in sizes if size is not None), default=None)
    size = f" by up to {plain(rounded(worst, 2 if worst >= 1 else 4))} bp" if worst else ""
    return days_in_words(list(days)) + size


def _brought_up_to_date(view: View, index: str, *, with_new_days: bool) -> list[WrongDay]:
    """Compares again from the first day that an entry has touched since the last comparison.
    With no cache, or one from another engine, that is the whole history."""
    cache, through = Checkpoints.beside(view), published_through(view, index) or date.min
    since, known = cache.comparison(view, index, _Comparison) or (0, _Comparison([], date.min))
    first = _first_touched(view, index, since, known) if since else date.min
    if with_new_days:
        first = min(first, known.through + DAY)
    wrong = [day for day in known.wrong if day.day < first and day.day <= through]
    if through > date.min and first <= through:
        wrong += _compared(view, index, first, through)
    compared_through = through if first <= known.through + DAY else min(known.through, through)
    found = _Comparison(wrong, compared_through)
    if view.entry > since or (view.entry == since and found != known):
        cache.save_comparison(view, index, found)
    return wrong


def _first_touched(view: View, index: str, since: int, known: _Comparison) -> date:
    """The first day whose calculation, official level or decision may differ between the view
    and entry `since`, which may be earlier or later. The lookup tells, with no entry read."""
    earlier, later = sorted((since, view.entry))
    between = View(view.store, later)
    seen_through = max([known.through, *(wrong.day for wrong in known.wrong)])
    days = [view.first_affected(since, *lineage(view, index)) or date.max]
    published = between.history(Publication.kind, index=index, after=earlier)
    if any(_is_of_another_engine(between, row.entry) for row in published[:1] + published[-1:]):
        seen_through = date.max
    for row in (*published, *between.history(LetStand.kind, index=index, after=earlier)):
        day = day_of_key(str(row.key))
        if row.replaces or row.kind == LetStand.kind or day <= seen_through:
            days.append(day)
    return min(days)


def _is_of_another_engine(view: View, entry: int) -> bool:
    """As when another machine, with another release, publishes to the same database."""
    fact = view.read(entry).fact
    return isinstance(fact, Publication) and fact.engine != ENGINE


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
        decision = decided.get(day)
        yield WrongDay(
            day,
            found.fact.levels if found else (),
            now,
            found.fact.computed_from if found else oldest,
            found.fact.engine if found else ENGINE,
            places,
            stands=decision is not None
            and decision.fact.computed_from > (found.fact.computed_from if found else 0)
            and _covers(decision.fact, now, places),
        )


def _covers(decision: LetStand, corrected: Iterable[ClosingLevel], places: int) -> bool:
    """An audit cannot recompute an earlier engine's digits, so there every one of them counts."""
    return not gaps(decision.corrected, corrected, places if decision.engine == ENGINE else None)
