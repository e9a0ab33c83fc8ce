"""The selection lists of the changes made between reviews."""

from collections.abc import Callable, Collection

from attrs import evolve

from projections.indices import methodology
from projections.reviews.candidates import CandidateList, candidate_list
from projections.reviews.family import FamilyReview
from projections.reviews.price_history import PriceHistory
from rules.problems import Refusal
from rules.reviews.eligibility.screens import failure
from rules.reviews.eligibility.universe import outside
from rules.reviews.interim import STAYS, fast_entry, replacements
from rules.reviews.ranking import measured, ranks_of
from rules.reviews.records import NO_OVERRIDES, Occasion, Overrides
from rules.reviews.selection import Verdict, buffer_of
from rules.reviews.settings import Capping, Selection
from rules.reviews.weighting import unweighable

Listing = tuple[CandidateList, dict[str, Verdict]]


def _recapping(survey: FamilyReview, index: str, overrides: Overrides) -> Listing:
    if survey.definition(index).review.capping == Capping():
        raise Refusal.because(f"{index} has no caps to apply", "Add [capping] to its definition.")
    return _as_held(survey, index, overrides.include), dict.fromkeys(survey.positions(index), STAYS)


def _fast_entries(survey: FamilyReview, index: str, overrides: Overrides) -> Listing:
    """The members, and the securities that first traded on the selection date."""
    review = survey.definition(index).review
    if not (review.universe.members_of or (review.selection and review.selection.fast_entry)):
        raise Refusal.because(
            f"{index} has no fast entry", "Add fast_entry = 0.5 to [selection] in its definition."
        )
    field = _as_held(survey, index, {*_new_listings(survey, index), *overrides.include})
    verdicts = {
        candidate.id: STAYS if candidate.is_member else _entry(survey, index, candidate.id)
        for candidate in field.candidates
    }
    return field, verdicts


def _replacement(survey: FamilyReview, index: str, overrides: Overrides) -> Listing:
    """Vacancies and spin-offs, against the selection list of the cut-off date."""
    definition, dates = survey.definition(index), survey.dates
    family = survey.family(index, periodic=False)
    selection = definition.review.selection or Selection()
    buffer = buffer_of(selection, definition.rulebook.reviews, len(family.above))
    if buffer is None:
        raise Refusal.because(
            f"{index} has no fixed number of members to keep up", "Give selection.count."
        )
    then = FamilyReview(survey.view, evolve(dates, selection=dates.cut_off), survey.checkpoints)
    listed, verdicts = then.periodic(index, NO_OVERRIDES)
    parents = {
        action.other: action.security
        for actions in survey.reference(index).actions.values()
        for action in actions
        if action.type == "spin_off"
        and action.other in survey.positions(index)
        and action.other not in then.positions(index)
        and dates.cut_off < (action.ex_date or dates.cut_off) <= dates.selection
    }
    ranked = {c.id: c for c in listed.candidates if verdicts[c.id].rank is not None}
    field = _as_held(survey, index, {*ranked, *overrides.include})
    for candidate in field.candidates:
        if candidate.id in {*parents, *parents.values()} and measured(candidate, definition):
            ranked[candidate.id] = candidate
    ranks = ranks_of(list(ranked.values()), definition)
    # The committee's choices stand aside from the list, and take their places first.
    aside = dict.fromkeys((*overrides.include, *overrides.exclude), index)
    family = evolve(family, without={**family.without, **aside})
    buffer = evolve(buffer, count=buffer.count - len(overrides.include))
    return field, replacements(field.candidates, field.screening, family, ranks, parents, buffer)


LISTINGS: dict[Occasion, Callable[[FamilyReview, str, Overrides], Listing]] = {
    "recapping": _recapping,
    "fast_entry": _fast_entries,
    "replacement": _replacement,
}


def _as_held(survey: FamilyReview, index: str, others: Collection[str]) -> CandidateList:
    today = evolve(survey.dates, cut_off=survey.dates.selection)
    return candidate_list(
        survey.reference(index), today, others, survey.positions(index), as_held=True
    )


def _new_listings(survey: FamilyReview, index: str) -> list[str]:
    """A company that came out of another, or took over its line, is not a new listing."""
    reference, day = survey.reference(index), survey.dates.selection
    calendar = methodology(survey.view, index).calendar
    history = PriceHistory(reference, calendar, calendar.shift(day, -1), day)
    successors = {action.other for own in reference.actions.values() for action in own}
    listed = history.listings([s for s in reference.directory if history.quotes(s)])
    return [s for s, first in listed.items() if first == day and s not in successors]


def _entry(survey: FamilyReview, index: str, security: str) -> Verdict:
    """An index with no fixed count follows those that it draws its members from."""
    review = survey.definition(index).review
    selection = review.selection or Selection()
    if reason := _unfit(survey, index, security):
        return Verdict(False, reason)
    for other in (*selection.below, *review.universe.without):
        if _entry(survey, other, security).is_in:
            return Verdict(False, f"enters {other}")
    if selection.fast_entry:
        candidates = {c.id: c for c in _as_held(survey, index, [security]).candidates}
        listing = candidates.pop(security)
        return fast_entry(listing, list(candidates.values()), selection.fast_entry)
    for parent in review.universe.members_of:
        if selection.count is None and _entry(survey, parent, security).is_in:
            return Verdict(True, f"enters {parent}")
    return Verdict(False, "waits for the next review")


def _unfit(survey: FamilyReview, index: str, security: str) -> str | None:
    """The screen, other than of liquidity, that it fails here or in every parent index."""
    definition = survey.definition(index)
    field = candidate_list(survey.reference(index), survey.dates, [security], {})
    [listing] = field.candidates
    own = (
        outside(listing, definition.review.universe)
        or unweighable(listing, definition)
        or failure(listing, field.screening, liquidity=False)
    )
    above = [_unfit(survey, parent, security) for parent in definition.review.universe.members_of]
    return own or (above[0] if above and all(above) else None)
