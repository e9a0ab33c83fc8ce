"""Each time an index was published wrong: the levels, the causes, and what was decided."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from attrs import frozen

from ledger.entries import Entry, Envelope
from ledger.events.publishing import LetStand, Publication
from ledger.lookup import LookupRow
from ledger.view import View
from projections.corrections.restatements import Restatement, restatements
from projections.published import published_closes, published_through
from projections.queries.levels import level_rows
from projections.replay.results import Close
from projections.series import series

Outcome = Literal["restated", "stands", "undecided"]
_LEAST_MARGIN = timedelta(days=6)


@frozen
class PublishedError:
    """Some days that were published wrong, with their causes and what was decided."""

    outcome: Outcome
    decision: Envelope | None
    causes: list[Entry]
    levels: list[Restatement]
    book: tuple[str, str]
    """The first variant and currency that was wrong."""
    published: dict[date, Decimal]
    corrected: dict[date, Decimal]
    """That book's levels around the error, as known when it was decided."""

    @property
    def days(self) -> list[date]:
        return sorted({row.date for row in self.levels})

    @property
    def book_levels(self) -> list[Restatement]:
        return [row for row in self.levels if (row.variant, row.currency) == self.book]

    @property
    def worst_bp(self) -> Decimal | None:
        sizes = (row.difference_bp for row in self.levels if row.difference_bp)
        return max(sizes, key=Decimal.copy_abs, default=None)


def published_errors(
    view: View, index: str, first: date, last: date, books: Collection[tuple[str, str]]
) -> Iterator[PublishedError]:
    """Those that were restated, in order, and then those that remain."""

    def wrong(known: View, first: date, last: date) -> list[Restatement]:
        rows = restatements(known, index, first=first, last=last, decided=True)
        return [row for row in rows if (row.variant, row.currency) in books]

    history = view.history(Publication.kind, index=index)
    for envelope, days in _decisions(view, history, restating=True):
        if days := {day for day in days if first <= day <= last}:
            before = view.earlier(envelope.batch - 1)
            rows = [row for row in wrong(before, min(days), max(days)) if row.date in days]
            yield from _error(before, "restated", envelope, rows)
    remaining = wrong(view, first, last)
    left_to_stand = [row for row in remaining if row.stands]
    for envelope, days in reversed(_decisions(view, view.history(LetStand.kind, index=index))):
        yield from _error(
            view, "stands", envelope, [row for row in left_to_stand if row.date in days]
        )
        left_to_stand = [row for row in left_to_stand if row.date not in days]
    yield from _error(view, "undecided", None, [row for row in remaining if not row.stands])


def _decisions(
    view: View, history: Sequence[LookupRow], *, restating: bool = False
) -> list[tuple[Envelope, set[date]]]:
    """Each batch among some rows, with the days it decided on."""
    filed_on = {row.entry: row.day for row in history}
    rows = [row for row in history if row.replaces or not restating]
    envelopes: dict[int, Envelope] = {}
    days = defaultdict(set)
    for row, entry in zip(rows, view.entries([row.entry for row in rows]), strict=True):
        envelopes.setdefault(entry.envelope.batch, entry.envelope)
        # A withdrawal is filed under no day of its own.
        if day := row.day or filed_on.get(row.replaces or 0):
            days[entry.envelope.batch].add(date.fromisoformat(day))
    return [(envelope, days[batch]) for batch, envelope in envelopes.items()]


def _error(
    view: View, outcome: Outcome, decision: Envelope | None, rows: list[Restatement]
) -> Iterator[PublishedError]:
    if not rows:
        return
    index, variant, currency = rows[0].index, rows[0].variant, rows[0].currency
    margin = max(_LEAST_MARGIN, (rows[-1].date - rows[0].date) / 3)
    first = rows[0].date - margin
    through = published_through(view, index) or date.min
    last = max(rows[-1].date, min(rows[-1].date + margin, through))

    def levels(closes: Iterable[Close]) -> dict[date, Decimal]:
        found = level_rows(view, index, closes, variant=variant, currency=currency)
        return {row.date: row.level for row in found}

    yield PublishedError(
        outcome,
        decision,
        list(view.entries(sorted({number for row in rows for number in row.entries}))),
        rows,
        (variant, currency),
        levels(published_closes(view, index, first, last)),
        levels(series(view, index, first, last)),
    )
