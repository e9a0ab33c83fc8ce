"""The selection lists of the changes made between reviews."""

from collections.abc import Callable, Collection

from attrs import evolve

from projections.review_calendar import first_traded
from projections.reviews.candidates import CandidateList, candidate_list
from projections.reviews.family import FamilyReview
from rules.problems import Refusal
from rules.review_records import NO_OVERRIDES, Occasion, Overrides
from rules.review_settings.settings import Capping, Selection
from rules.reviews.eligibility.exits import line_on
from rules.reviews.eligibility.screens import failure
from rules.reviews.eligibility.universe import outside
from rules.reviews.interim import STAYS, fast_entry, replacements
from rules.reviews.ranking import measured, ranks_of
from rules.reviews.selection import Verdict, buffer_of
from rules.reviews.weighting import unweighable

Listing = tuple[CandidateList, dict[str, Verdict]]


def _recapping(reviewing: FamilyReview, index: str, overrides: Overrides) -> Listing:
    if reviewing.definition(index).review.capping == Capping():
        raise Refusal.because(f"{index} has no caps to apply", "Add [capping] to its definition.")
    return _as_held(reviewing, index, overrides.include), dict.fromkeys(
        reviewing.positions(index), STAYS
    )


def _fast_entries(reviewing: FamilyReview, index: str, overrides: Overrides) -> Listing:
    """The members, and the securities that first traded on the selection date."""
    review = reviewing.definition(index).review
    if not (review.universe.members_of or (review.selection and review.selection.fast_entry)):
        raise Refusal.because(
            f"{index} has no fast entry", "Add fast_entry = 0.5 to [selection] in its definition."
        )
    current = _as_held(reviewing, index, {*_new_listings(reviewing, index), *overrides.include})
    verdicts = {
        candidate.id: STAYS if candidate.is_member else _entry(reviewing, index, candidate.id)
        for candidate in current.candidates
    }
    return current, verdicts


def _replacement(reviewing: FamilyReview, index: str, overrides: Overrides) -> Listing:
    """Vacancies and spin-offs, against the selection list of the cut-off date."""
    definition, dates = reviewing.definition(index), reviewing.dates
    family = reviewing.family(index, periodic=False)
    selection = definition.review.selection or Selection()
    buffer = buffer_of(selection, definition.rulebook.reviews, len(family.above))
    if buffer is None:
        raise Refusal.because(
            f"{index} has no fixed number of members to keep up", "Give selection.count."
        )
    then = FamilyReview(
        reviewing.view, evolve(dates, selection=dates.cut_off), reviewing.checkpoints
    )
    listed, verdicts = then.periodic(index, NO_OVERRIDES)
    joined = reviewing.positions(index).keys() - then.positions(index).keys()
    parents = {
        child: issue.action.security
        for child in joined
        for issue in reviewing.data(index).market.account(child).issues
        if issue.action.type == "spin_off" and dates.cut_off < issue.day <= dates.selection
    }
    ranked = {}
    for each in (c for c in listed.candidates if verdicts[c.id].rank is not None):
        data = reviewing.data(index)
        line = line_on(each.id, data.market, dates.selection)
        ranked[line] = evolve(each, security=data.directory.on(line, dates.selection))
    current = _as_held(reviewing, index, {*ranked, *overrides.include})
    for candidate in current.candidates:
        if candidate.id in {*parents, *parents.values()} and measured(candidate, definition):
            ranked[candidate.id] = candidate
    ranks = ranks_of(list(ranked.values()), definition)
    # The committee's choices stand aside from the list, and take their places first.
    aside = dict.fromkeys((*overrides.include, *overrides.exclude), index)
    family = evolve(family, without={**family.without, **aside})
    buffer = evolve(buffer, count=buffer.count - len(overrides.include))
    return current, replacements(
        current.candidates, current.screening, family, ranks, parents, buffer
    )


LISTINGS: dict[Occasion, Callable[[FamilyReview, str, Overrides], Listing]] = {
    "recapping": _recapping,
    "fast_entry": _fast_entries,
    "replacement": _replacement,
}


def _as_held(reviewing: FamilyReview, index: str, others: Collection[str]) -> CandidateList:
    today = evolve(reviewing.dates, cut_off=reviewing.dates.selection)
    return candidate_list(
        reviewing.data(index), today, others, reviewing.positions(index), as_held=True
    )


def _new_listings(reviewing: FamilyReview, index: str) -> list[str]:
    """A company that came out of another, or took over its line, is not a new listing."""
    data = reviewing.data(index)
    listed = first_traded(reviewing.view, data.index, reviewing.dates.selection)
    day = reviewing.dates.selection
    return [s for s in listed if not any(i.day <= day for i in data.market.account(s).issues)]


def _entry(reviewing: FamilyReview, index: str, security: str) -> Verdict:
    """An index with no fixed count follows those that it draws its members from."""
    review = reviewing.definition(index).review
    selection = review.selection or Selection()
    if reason := _unfit(reviewing, index, security):
        return Verdict(False, reason)
    for other in (*selection.below, *review.universe.without):
        if _entry(reviewing, other, security).is_in:
            return Verdict(False, f"enters {other}")
    if selection.fast_entry:
        candidates = {c.id: c for c in _as_held(reviewing, index, [security]).candidates}
        listing = candidates.pop(security)
        return fast_entry(listing, list(candidates.values()), selection.fast_entry)
    for parent in review.universe.members_of:
        if selection.count is None and _entry(reviewing, parent, security).is_in:
            return Verdict(True, f"enters {parent}")
    return Verdict(False, "waits for the next review")


def _unfit(reviewing: FamilyReview, index: str, security: str) -> str | None:
    """The screen, other than of liquidity, that it fails here or in every parent index."""
    definition = reviewing.definition(index)
    current = candidate_list(reviewing.data(index), reviewing.dates, [security], {})
    [listing] = current.candidates
    own = (
        outside(listing, definition.review.universe)
        or unweighable(listing, definition)
        or failure(listing, current.screening, liquidity=False)
    )
    above = [
        _unfit(reviewing, parent, security) for parent in definition.review.universe.members_of
    ]
    return own or (above[0] if above and all(above) else None)
