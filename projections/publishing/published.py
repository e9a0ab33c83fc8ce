"""What was published, in the vintage that a view knows."""

from collections.abc import Iterator
from datetime import date

from ledger.events.publishing import Publication
from ledger.view import View
from projections.replay.results import Close, Mark


def published_closes(
    view: View, index: str, first: date | None = None, last: date | None = None
) -> Iterator[Close]:
    """Each published day's levels and divisors, as last restated."""
    for found in view.all(Publication, index=index, first=first, last=last):
        marks = (Mark(p.variant, p.currency, p.level, p.divisor) for p in found.fact.levels)
        yield Close(found.fact.day, tuple(marks))


def published_through(view: View, index: str) -> date | None:
    return view.last_day(Publication, index=index)
