"""What was published, as known at a view's entry."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from attrs import frozen

from ledger.events import topic_of
from ledger.events.control import Proposal, Verdict
from ledger.events.publishing import LetStand, Publication
from ledger.four_eyes import needs_approval
from ledger.view import View, remembered
from projections.indices import definition_of, index_ids
from projections.replay.results import BookLevel, Close
from rules.problems import Problem


def named_indices(view: View, indices: str | Iterable[str]) -> list[str]:
    """One id or several, each once. Refuses one that the ledger does not have."""
    ids = [indices] if isinstance(indices, str) else list(dict.fromkeys(indices))
    for index in ids:
        definition_of(view, index)
    return ids


def published_closes(
    view: View, index: str, first: date | None = None, last: date | None = None
) -> Iterator[Close]:
    """Each published day's levels and divisors, as last restated."""
    recorded = view.all(Publication, index=index, first=first, last=last)
    return (as_close(found.fact) for found in recorded)


def as_close(publication: Publication) -> Close:
    books = (BookLevel(p.variant, p.currency, p.level, p.divisor) for p in publication.levels)
    return Close(publication.day, tuple(books))


@remembered
def published_through(view: View, index: str) -> date | None:
    return view.last_day(Publication, index=index)


def published_indices(view: View) -> list[str]:
    return [index for index in index_ids(view) if published_through(view, index)]


def day_of_key(key: str) -> date:
    """The day in the key of a publication, which is all that its withdrawal has."""
    return date.fromisoformat(key.rpartition("\t")[2])


def days_in_words(days: Sequence[date]) -> str:
    """One day, or such as `3 days (2024-03-06 to 2024-03-08)`."""
    return f"{len(days)} days ({min(days)} to {max(days)})" if len(days) > 1 else str(days[0])


@frozen
class Pending:
    """A proposal to publish or decide, which has no effect yet and must not be made twice."""

    index: str
    batch: int
    last_day: date | None

    @property
    def problem(self) -> Problem:
        return Problem(
            f"proposal {self.batch} about the levels of {self.index} awaits approval",
            f"Have another actor run `exdate approvals approve {self.batch}`, or reject it.",
        )


def awaiting_approval(view: View, index: str) -> Pending | None:
    if not needs_approval(view):
        return None
    topics = (topic_of(Publication), topic_of(LetStand))
    for row in reversed(view.history(Proposal.kind, index=index)):
        entry = view.read(row.entry)
        if isinstance(entry.fact, Proposal) and entry.fact.topic in topics:
            batch = entry.envelope.batch
            return None if view.get(Verdict, str(batch)) else Pending(index, batch, entry.fact.day)
    return None
