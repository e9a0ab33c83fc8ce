"""Deciding every review of a past period by the rules alone, to give a new index its history."""

from collections.abc import Iterator, Sequence
from datetime import date
from graphlib import TopologicalSorter

from attrs import evolve

from ledger.journal import Journal
from ledger.progress import report_progress
from ledger.recording import Receipt, needs_approval
from ledger.view import View
from projections.indices import last_day
from projections.reviews.decisions import decide
from projections.reviews.proposal import propose
from projections.reviews.schedule import basket_index, has_basket, review_calendar, review_dates
from projections.reviews.survey import Survey
from rules.problems import Refusal
from rules.reviews.records import Dates


def run_reviews(
    journal: Journal,
    indices: Sequence[str],
    first: date | None = None,
    last: date | None = None,
    *,
    reason: str | None = None,
) -> Iterator[Receipt]:
    """Each decision is a batch of its own, since the next is based on it. Those already made
    stand, so a run that was refused halfway can simply be run again."""
    view = journal.view()
    if needs_approval(view):
        raise Refusal.because(
            "each review builds on the one before, and entries here wait for approval",
            "Decide and approve the reviews one at a time.",
        )
    order = _larger_first(view, indices)
    due = [(dates, index) for index in order for dates in _undecided(view, index, first, last)]
    due.sort(key=lambda review: review[0].effective)
    for done, (dates, index) in enumerate(due, start=1):
        try:
            yield decide(journal, propose(journal.view(), index, dates), reason=reason)
        except Refusal as refusal:
            place = f"the review of {index} effective {dates.effective}"
            stop = f"The run stopped here, after recording {done - 1} reviews."
            raise Refusal(
                *(evolve(p.at(place), remedy=f"{p.remedy} {stop}") for p in refusal.problems)
            ) from None
        report_progress("Reviewing", done, len(due))


def _larger_first(view: View, indices: Sequence[str]) -> list[str]:
    survey = Survey(view, Dates(cut_off=date.max, selection=date.max, effective=date.max))
    family = {index: survey.definition(index).review.relatives for index in indices}
    return [index for index in TopologicalSorter(family).static_order() if index in family]


def _undecided(view: View, index: str, first: date | None, last: date | None) -> Iterator[Dates]:
    start = basket_index(view, index).base_date
    end = last_day(view, index) or start
    if not has_basket(view, index, start):
        yield review_dates(view, index, effective=start)
    for review in review_calendar(view, index, first or start, last or end):
        if review.status in ("open", "postponed") and start <= review.selection <= end:
            yield review.dates
