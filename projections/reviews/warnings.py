"""Warnings about the data behind a review."""

from collections.abc import Iterator, Sequence

from projections.reviews.candidates import CandidateList, about
from rules.problems import Problem
from rules.review_records import Occasion
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.weighting import is_by_capital


def doubts(
    listing: CandidateList, chosen: Sequence[Candidate], occasion: Occasion
) -> Iterator[Problem]:
    """Where the data behind a weight is thin."""
    index, day = listing.screening.index, listing.screening.dates.selection
    yield from about(
        [c.id for c in chosen if c.last_close and c.last_close < day],
        f"added at a close from before {day}",
        "Check that it still trades.",
    )
    if index.weighting == "free_float":
        yield from about(
            [c.id for c in chosen if c.capital and c.capital.free_float is None],
            "no free float is given, so all shares count",
            "Import it in a capital table, or import a shareholders table.",
        )
    if occasion != "periodic":
        return
    if index.review.selection or is_by_capital(index):
        yield from about(
            [
                c.id
                for c in listing.candidates
                if c.is_member and c.reported is None and (c.capital or c not in chosen)
            ],
            f"a member with no capital data by {listing.screening.dates.cut_off}",
            "Import a capital table, unless the index's own figures are to stand.",
        )
    count = index.review.selection and index.review.selection.count
    if count and len(chosen) < count:
        yield Problem(f"only {len(chosen)} of the {count} places can be filled")
