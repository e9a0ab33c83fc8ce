"""What a new entry does to the levels that are already published."""

from collections.abc import Iterator
from datetime import date

from ledger.events.publishing import Publication
from ledger.view import View
from projections.indices import definition_of, index_ids, lineage
from projections.published import published_through
from rules.problems import Refusal

_DAYS_REPLAYED = 3000
"""Calendar days, over all indices. Beyond them a write only says which days it may affect."""


def affected_publications(before: View, after: View) -> list[str]:
    """A sentence for each index whose published days come out otherwise after a write."""
    latest = after.last_day(Publication)
    indices = index_ids(after) if latest else []
    if latest is None or (after.first_affected(before.entry, *indices) or date.max) > latest:
        return []
    sentences, allowance = [], _DAYS_REPLAYED
    for index in indices:
        through = published_through(after, index)
        first = through and after.first_affected(before.entry, *lineage(after, index))
        if through is None or first is None or first > through:
            continue
        first = max(first, definition_of(after, index).base_date)
        length = (through - first).days + 1
        if length > allowance:
            sentences.append(
                f"This may change {index} as published from {first} to {through}. "
                f"See `exdate restatements {index}`."
            )
            continue
        allowance -= length
        try:
            sentences += _change(before, after, index, first, through)
        except Refusal as refusal:
            sentences.append(
                f"This may change {index} as published from {first} to {through}, which cannot be "
                f"worked out: {refusal.problems[0].cause}."
            )
    return sentences


def _change(before: View, after: View, index: str, first: date, last: date) -> Iterator[str]:
    # Most writes change no published day, and should not wait for the replay to load.
    from projections.corrections.diff import paired_days
    from projections.corrections.differences import extent, gaps

    found = after.all(Publication, index=index, first=first, last=last)
    published = {each.fact.day: each.fact.levels for each in found}
    changed, agrees = {}, True
    for pair in paired_days(before, after, index, first, last):
        official = published.get(pair.day, ())
        if differences := gaps(pair.was or official, pair.now, pair.places):
            changed[pair.day] = differences
            agrees = agrees and not gaps(official, pair.now, pair.places)
    if changed:
        verdict = (
            "The calculation agrees with the published levels there again."
            if agrees
            else f"See `exdate restatements {index}`."
        )
        yield f"This changes {index} as published on {extent(changed)}. {verdict}"
