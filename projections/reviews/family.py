"""A family of indices as its reviews see it: who holds what, and who would after a review."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.events.reviews import CapitalRecord
from ledger.latest_closes import last_with_closes
from ledger.view import View
from projections.indices import methodology
from projections.replay.books.market import ReferenceData
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import require_closes, run_through
from projections.replay.results import Position
from projections.review_calendar import basket_index, has_basket, is_due
from projections.reviews.candidates import CandidateList, candidate_list
from projections.reviews.review_data import ReviewData
from rules.definition import Definition
from rules.numbers import exact
from rules.problems import Refusal
from rules.review_records import NO_OVERRIDES, Dates, Overrides
from rules.reviews.eligibility.exits import line_on
from rules.reviews.ranking import Family, selection_list
from rules.reviews.selection import Verdict


class FamilyReview:
    """Keeps what it has worked out, because a family asks for the same list again and again."""

    def __init__(self, view: View, dates: Dates, checkpoints: Checkpoints | None = None) -> None:
        self.view = view
        self.dates = dates
        self.checkpoints = checkpoints
        self.awaited: list[str] = []
        """The related indices whose undecided changes were counted on."""
        self._reference = ReferenceData(view)
        self._data: dict[str, ReviewData] = {}
        self._positions: dict[str, dict[str, Position]] = {}
        self._members_after: dict[str, Collection[str]] = {}

    def definition(self, index: str, path: tuple[str, ...] = ()) -> Definition:
        """The one in force on the effective date. Refuses a family that goes round in a circle."""
        if index in path:
            raise Refusal.because(
                f"the reviews wait for one another: {' on '.join((*path, index))}",
                "Check members_of, without and below in their definitions.",
            )
        definition = basket_index(self.view, index, self.dates.effective)
        for relative in definition.review.relatives:
            self.definition(relative, (*path, index))
        return definition

    def data(self, index: str) -> ReviewData:
        if index not in self._data:
            definition, day = self.definition(index), self.dates.selection
            self._data[index] = ReviewData(self._reference, definition, day)
        return self._data[index]

    def positions(self, index: str) -> dict[str, Position]:
        """The members at the selection date's close. Rights and cash lines are not members."""
        if index not in self._positions:
            data, day = self.data(index), self.dates.selection
            _require_closes(self.view, data.index, day)
            held: list[Position] = []
            is_live = self.dates.effective > data.index.base_date <= day
            if is_live and has_basket(self.view, index, day):
                held, data.adjusted = _at_the_close(self.view, data.index, day, self.checkpoints)
            lines = {action.line for action in data.companies.entries}
            self._positions[index] = {
                p.security: p
                for p in held
                if p.security in data.directory and p.security not in lines
            }
        return self._positions[index]

    def periodic(
        self, index: str, overrides: Overrides
    ) -> tuple[CandidateList, dict[str, Verdict]]:
        family = self.family(index, periodic=True)
        starters = {*self._starters(index, family), *overrides.include, *overrides.exclude}
        listing = candidate_list(self.data(index), self.dates, starters, self.positions(index))
        return listing, selection_list(listing.candidates, listing.screening, family, overrides)

    def at_fixing(self) -> "FamilyReview":
        """The same review, as it stands at the closes that set its weights."""
        dates = evolve(self.dates, selection=self.dates.fixing or self.dates.selection, fixing=None)
        return FamilyReview(self.view, dates, self.checkpoints)

    def family(self, index: str, *, periodic: bool) -> Family:
        review = self.data(index).index.review
        universe, tiers = review.universe, review.selection.below if review.selection else ()

        def held_by(indices: tuple[str, ...]) -> dict[str, str]:
            return {s: other for other in indices for s in sorted(self._after(other, periodic))}

        return Family(
            within=held_by(universe.members_of) if universe.members_of else None,
            without=held_by(universe.without),
            above=held_by(tiers),
        )

    def _starters(self, index: str, family: Family) -> Collection[str]:
        if family.within is not None:
            return family.within
        data = self.data(index)
        if not data.index.review.selects:
            opening = self._decided(index, data.index.base_date)
            if members := self.positions(index) or opening:
                return members
        reported = [
            security
            for security in data.directory
            if self.view.last_day(CapitalRecord, subject=security, last=self.dates.cut_off)
        ]
        return {*reported, *(line_on(each, data.market, self.dates.selection) for each in reported)}

    def _decided(self, index: str, effective: date) -> set[str]:
        found = self.view.get(BasketRecord, key_of(index, effective))
        return {member.security for member in found.fact.basket.members} if found else set()

    def _after(self, index: str, periodic: bool) -> Collection[str]:
        """Its members on the effective date: as decided, or as its own review would have them."""
        view, day = self.view, self.dates.effective
        if decided := self._decided(index, day):
            return decided
        if not periodic or (has_basket(view, index, day) and not is_due(view, index, day)):
            return self.positions(index)
        if index not in self._members_after:
            _, verdicts = self.periodic(index, NO_OVERRIDES)
            self._members_after[index] = {s for s, verdict in verdicts.items() if verdict.is_in}
            if self._members_after[index] != self.positions(index).keys():
                self.awaited.append(index)
        return self._members_after[index]


def closing_positions(view: View, index: Definition, day: date) -> list[Position]:
    """Those of the price variant, if there is one, in the index's first currency."""
    return _at_the_close(view, index, day, None)[0]


@exact
def _at_the_close(
    view: View, index: Definition, day: date, checkpoints: Checkpoints | None
) -> tuple[list[Position], dict[str, Decimal]]:
    """With the price of any stock that has had an action since its last trade."""
    require_closes(view, index.id, day)
    books = run_through(view, index.id, day, checkpoints).books
    book = min(books, key=lambda b: (b.currency != index.currency, b.variant != "price"))
    return book.snapshot().positions, book.carried


def _require_closes(view: View, index: Definition, day: date) -> None:
    if not methodology(view, index.id).calendar.is_open(day):
        raise Refusal.because(
            f"{day} is not a calculation day of {index.id}", "Give a day when it is open."
        )
    last = last_with_closes(view, index.sources.closes)
    if last is None or last < day:
        closes = f"the closes end on {last}" if last else "there are no closes"
        raise Refusal.because(
            f"the review needs the closes of {day}, but {closes}",
            "Import that day's closes, or for a preview give an earlier --selection-date.",
        )
