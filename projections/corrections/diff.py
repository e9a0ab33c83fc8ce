"""Two moments of knowledge side by side: the entries between them, and what those changed."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from attrs import frozen

from ledger.changes import was_and_now
from ledger.events.publishing import ClosingLevel
from ledger.view import View
from projections.claims import closing_levels
from projections.corrections.differences import Gap
from projections.corrections.restatements import shown_bp
from projections.indices import lineage, methodology
from projections.queries.levels import require_book
from projections.queries.weights import Weight, weights
from projections.series import series
from rules.numbers import WORKING, ZERO, rounded
from rules.problems import Refusal


@frozen
class NewEntry:
    """An entry, beside what held before it."""

    entry: int
    recorded_at: datetime
    actor: str
    type: str
    now: str
    was: str | None
    """What held before it."""
    reason: str | None


@frozen
class LevelChange:
    """One level and its divisor, as known at two moments."""

    date: date
    index: str
    variant: str
    currency: str
    level_was: Decimal | None
    level_now: Decimal | None
    difference_bp: Decimal | None
    divisor_was: Decimal | None
    divisor_now: Decimal | None


@frozen
class WeightChange:
    """One member's figures on a day, as known at two moments."""

    security: str
    price_was: Decimal | None
    price_now: Decimal | None
    shares_was: Decimal | None
    shares_now: Decimal | None
    weight_pct_was: Decimal | None
    weight_pct_now: Decimal | None
    change_pct: Decimal


@frozen
class PairedDay:
    day: date
    was: tuple[ClosingLevel, ...]
    now: tuple[ClosingLevel, ...]
    places: int


def new_entries(earlier: View, later: View, *, index: str | None = None) -> Iterator[NewEntry]:
    """What was recorded in between; with an index, less what concerns only other indices."""
    _require_in_order(earlier, later)
    concerns = {None, *lineage(later, index)} if index else None
    rows = later.history(after=earlier.entry)
    numbers = [row.entry for row in rows if concerns is None or row.index_id in concerns]
    for entry in later.entries(numbers):
        envelope = entry.envelope
        was, now = was_and_now(later.earlier(entry.number - 1), entry.fact)
        yield NewEntry(
            entry.number,
            envelope.recorded_at,
            envelope.actor,
            entry.label,
            now,
            was,
            envelope.reason,
        )


def level_changes(
    earlier: View,
    later: View,
    index: str,
    *,
    variant: str | None = None,
    first: date | None = None,
    last: date | None = None,
    exact: bool = False,
) -> Iterator[LevelChange]:
    """The calculated levels and divisors that differ, and those that only one moment has."""
    _require_in_order(earlier, later)
    require_book(later, index, variant, None)
    for pair in paired_days(earlier, later, index, first, last):
        places = None if exact else pair.places
        was, now = (
            {(p.variant, p.currency): (rounded(p.level, places), p.divisor) for p in levels}
            for levels in (pair.was, pair.now)
        )
        for book in was | now:
            old, new = was.get(book, (None, None)), now.get(book, (None, None))
            if old != new and variant in (None, book[0]):
                size = shown_bp(Gap(book, old[0], new[0]).basis_points, exact=exact)
                yield LevelChange(pair.day, index, *book, old[0], new[0], size, old[1], new[1])


def paired_days(
    earlier: View, later: View, index: str, first: date | None, last: date | None
) -> Iterator[PairedDay]:
    """The days whose levels or divisors differ in any digit. A day that could not be calculated
    at the earlier moment had no level then."""
    rules = methodology(later, index)
    if later.first_affected(earlier.entry, *lineage(later, index)) is None:
        return
    was: dict[date, tuple[ClosingLevel, ...]] = {}
    with suppress(Refusal):
        for close in series(earlier, index, first, last):
            was[close.date] = closing_levels(close.books)
    now = {close.date: closing_levels(close.books) for close in series(later, index, first, last)}
    for day in sorted(was | now):
        if was.get(day) != now.get(day):
            places = rules.on(day).rulebook.rounding.level
            yield PairedDay(day, was.get(day, ()), now.get(day, ()), places)


def weight_changes(
    earlier: View,
    later: View,
    index: str,
    day: date,
    *,
    at_open: bool = False,
    variant: str | None = None,
    currency: str | None = None,
    exact: bool = False,
) -> Iterator[WeightChange]:
    """The members of whom anything differs on a day."""
    _require_in_order(earlier, later)

    def members(view: View) -> dict[str, Weight]:
        rows = weights(
            view, index, day, at_open=at_open, variant=variant, currency=currency, exact=exact
        )
        return {row.security: row for row in rows}

    was, now = members(earlier), members(later)
    for security in sorted(was | now):
        old, new = was.get(security), now.get(security)
        if old != new:
            yield WeightChange(
                security,
                old.price if old else None,
                new.price if new else None,
                old.shares if old else None,
                new.shares if new else None,
                old.weight_pct if old else None,
                new.weight_pct if new else None,
                WORKING.subtract(new.weight_pct if new else ZERO, old.weight_pct if old else ZERO),
            )


def _require_in_order(earlier: View, later: View) -> None:
    if earlier.entry > later.entry:
        raise Refusal.because(
            f"entry {earlier.entry} comes after entry {later.entry}",
            "Give the earlier moment as --since, and the later one as --known-at.",
        )
