"""Deciding every review of a past period by the rules alone, to give a new index its history."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from graphlib import TopologicalSorter

import msgspec
from attrs import evolve

from ledger.events.fact import Fact
from ledger.four_eyes import needs_approval
from ledger.journal import Journal
from ledger.progress import report_progress
from ledger.recording import Receipt, record
from ledger.view import View
from ledger.what_if import WhatIf
from projections.decisions.reviews import facts_of
from projections.indices import last_day
from projections.replay.checkpoints import Checkpoints
from projections.replay.engine.run import RunState
from projections.replay.results import Close
from projections.review_calendar import basket_index, has_basket, review_calendar, review_dates
from projections.reviews.family import FamilyReview
from projections.reviews.proposal import ids_in, propose
from rules.problems import Problem, Refusal
from rules.review_records import Dates


def run_reviews(
    journal: Journal,
    indices: Iterable[str],
    *,
    first: date | None = None,
    last: date | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Decide every open review of a past period, and any opening basket: all of them, or none."""
    family, warnings = ids_in(indices), list[Problem]()

    def plan(view: View) -> list[Fact]:
        if needs_approval(view):
            raise Refusal.because(
                "each review builds on the one before, and entries here wait for approval",
                "Decide and approve the reviews one at a time.",
            )
        order = _larger_first(view, family)
        due = [(dates, index) for index in order for dates in _undecided(view, index, first, last)]
        facts, warnings[:] = _in_turn(view, sorted(due, key=lambda review: review[0].effective))
        return facts

    receipt = record(journal, plan, reason=reason, dry_run=dry_run)
    return evolve(receipt, warnings=tuple(warnings))


def _in_turn(view: View, due: Sequence[tuple[Dates, str]]) -> tuple[list[Fact], list[Problem]]:
    """Each review is a what-if on those before it, and cites the entry that the last will get."""
    facts: list[Fact] = []
    warnings: list[Problem] = []
    bookmarks = _Bookmarks()
    for done, (dates, index) in enumerate(due, start=1):
        place, so_far = f"the review of {index} effective {dates.effective}", WhatIf(view, facts)
        try:
            proposal = propose(so_far, index, dates, checkpoints=bookmarks)
            facts += facts_of(so_far, evolve(proposal, based_on=view.entry + len(facts)))
        except Refusal as refusal:
            raise Refusal(*(problem.at(place) for problem in refusal.problems)) from None
        warnings += (warning.at(place) for warning in proposal.warnings)
        bookmarks.forget(index, since=dates.selection)
        report_progress("Reviewing", done, len(due))
    return facts, warnings


class _Bookmarks(Checkpoints):
    """How far each index has been replayed. The cache keeps nothing of a what-if view, so
    without these every review would start again from the base date."""

    def __init__(self) -> None:
        super().__init__(None)
        self._latest: dict[str, tuple[date, bytes]] = {}

    def save(self, view: View, index: str, state: RunState, closes: Sequence[Close]) -> None:
        self._latest[index] = state.through, msgspec.json.encode(state)

    def state_before(self, view: View, index: str, day: date) -> RunState | None:
        self.forget(index, since=day)
        found = self._latest.get(index)
        return msgspec.json.decode(found[1], type=RunState) if found else None

    def forget(self, index: str, since: date) -> None:
        if index in self._latest and self._latest[index][0] >= since:
            del self._latest[index]


def _larger_first(view: View, indices: Sequence[str]) -> list[str]:
    undated = FamilyReview(view, Dates(cut_off=date.max, selection=date.max, effective=date.max))
    family = {index: undated.definition(index).review.relatives for index in indices}
    return [index for index in TopologicalSorter(family).static_order() if index in family]


def _undecided(view: View, index: str, first: date | None, last: date | None) -> Iterator[Dates]:
    start = basket_index(view, index).base_date
    end = last_day(view, index) or start
    if not has_basket(view, index, start):
        yield review_dates(view, index, effective=start)
    for review in review_calendar(view, index, first=first or start, last=last or end):
        is_open = review.status in ("open", "postponed")
        if is_open and start <= review.selection <= review.fixing <= end:
            yield review.dates()
