"""What the rules would make of an index: its selection list, weights and basket."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.events.indices import BasketRecord
from ledger.view import View
from projections.replay.checkpoints import Checkpoints
from projections.review_calendar import review_dates
from projections.reviews import interim
from projections.reviews.candidates import candidate_list
from projections.reviews.crossings import crossing
from projections.reviews.family import FamilyReview
from projections.reviews.warnings import doubts
from rules.actions.terms import Action
from rules.baskets import Basket
from rules.definition import Definition
from rules.numbers import HUNDRED, WORKING, ZERO, exact, kept, rounded
from rules.problems import Problem, Refusal
from rules.review_records import NO_OVERRIDES, Dates, Decision, Line, Occasion, Overrides
from rules.review_settings.settings import Capping, Rebalance
from rules.reviews.capping import Weights, in_proportion
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.exits import descendants
from rules.reviews.interim import additions, interim_sizes
from rules.reviews.ranking import at_fixing, overridden
from rules.reviews.selection import Verdict
from rules.reviews.weighting import Allocation, allocate, sizes, turnover

_CAP_FACTOR_PLACES = 7
_DECISIONS: dict[tuple[bool, bool], Decision] = {
    (True, True): "keep",
    (False, True): "add",
    (True, False): "delete",
    (False, False): "out",
}


@frozen
class ProposalRow:
    """What a review would do with one security, and why."""

    security: str
    decision: Decision
    rank: int | None
    weight_pct: Decimal
    cap_factor: Decimal | None
    reason: str


@frozen(kw_only=True)
class ReviewProposal:
    """A review as the rules would decide it. Nothing of it is recorded yet."""

    index: Definition
    occasion: Occasion
    dates: Dates
    based_on: int
    overrides: Overrides
    lines: tuple[Line, ...]
    turnover: Decimal
    """One way, as a part of the index at the closes that set the weights."""
    basket: Basket
    additions: tuple[Action, ...]
    """Recorded in place of the basket, for entrants that another basket would drop."""
    awaited: tuple[str, ...]
    """The related indices whose undecided changes this counts on."""
    warnings: tuple[Problem, ...]

    def rows(self, *, exact: bool = False) -> list[ProposalRow]:
        """The selection list, by rank."""
        return proposal_rows(self.lines, self.index, exact=exact)


def propose_review(
    view: View,
    index: str,
    *,
    selection_date: date | None = None,
    effective: date | None = None,
    cut_off: date | None = None,
    fixing_date: date | None = None,
    occasion: Occasion = "periodic",
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
) -> ReviewProposal:
    """Who would be in and out, why, and at what weight. Records nothing."""
    days = {"selection": selection_date, "fixing": fixing_date, "effective": effective}
    dates = review_dates(view, index, occasion, cut_off=cut_off, **days)
    overrides = Overrides(include=ids_in(include), exclude=ids_in(exclude))
    return propose(view, index, dates, occasion, overrides)


def ids_in(ids: Iterable[str]) -> tuple[str, ...]:
    """A bare string is one id, not its letters."""
    return (ids,) if isinstance(ids, str) else tuple(ids)


@exact
def propose(
    view: View,
    index: str,
    dates: Dates,
    occasion: Occasion = "periodic",
    overrides: Overrides = NO_OVERRIDES,
    *,
    checkpoints: Checkpoints | None = None,
) -> ReviewProposal:
    selecting = FamilyReview(view, dates, checkpoints)
    overrides = _identified(selecting, index, overrides)
    listing, verdicts = _listing(selecting, index, occasion, overrides)
    reviewing = selecting.at_fixing() if dates.fixing else selecting
    if dates.fixing:
        chosen = [security for security, verdict in verdicts.items() if verdict.is_in]
        data, held = reviewing.data(index), reviewing.positions(index)
        gained = descendants(chosen, data.market, dates.selection, dates.fixing)
        listing = candidate_list(data, reviewing.dates, [*chosen, *gained], held)
        verdicts = at_fixing(verdicts, listing.candidates, listing.screening, overrides, gained)
    chosen = [security for security, verdict in verdicts.items() if verdict.is_in]
    members = [c.beside(chosen) for c in listing.candidates if c.id in chosen]
    values = {security: position.value for security, position in reviewing.positions(index).items()}
    allocation = _allocation(reviewing, index, occasion, members, values)
    definition = reviewing.definition(index)
    crossed = crossing(reviewing, index, occasion, set(chosen) - values.keys())
    added = crossed.as_additions and additions(members, allocation, values, definition, occasion)
    return ReviewProposal(
        index=definition,
        occasion=occasion,
        dates=dates,
        based_on=view.entry,
        overrides=overrides,
        lines=tuple(sorted(_lines(verdicts, values, allocation), key=_by_rank)),
        turnover=turnover(in_proportion(values), allocation.weights),
        basket=allocation.basket,
        additions=added or (),
        awaited=tuple(selecting.awaited),
        warnings=(*listing.warnings, *doubts(listing, members, occasion), *crossed.warnings),
    )


def proposal_rows(
    lines: Sequence[Line], index: Definition, *, exact: bool = False
) -> list[ProposalRow]:
    def shown(number: Decimal, places: int) -> Decimal:
        return kept(number) if exact else rounded(number, places)

    return [
        ProposalRow(
            line.security,
            line.decision,
            line.rank,
            shown(WORKING.multiply(line.weight or ZERO, HUNDRED), index.rulebook.rounding.weight),
            line.cap_factor and shown(line.cap_factor, _CAP_FACTOR_PLACES),
            line.reason,
        )
        for line in lines
    ]


def _identified(reviewing: FamilyReview, index: str, overrides: Overrides) -> Overrides:
    directory, day = reviewing.data(index).directory, reviewing.dates.selection
    include, exclude = (
        {name if name in directory else directory.identify(name, day) for name in names}
        for names in (overrides.include, overrides.exclude)
    )
    if both := sorted(include & exclude):
        raise Refusal.because(f"{both[0]} is both included and excluded", "Keep one of the two.")
    return Overrides(include=tuple(sorted(include)), exclude=tuple(sorted(exclude)))


def _listing(
    reviewing: FamilyReview, index: str, occasion: Occasion, overrides: Overrides
) -> interim.Listing:
    if occasion == "periodic":
        return reviewing.periodic(index, overrides)
    if not reviewing.positions(index):
        raise Refusal.because(
            f"{index} has no members on {reviewing.dates.selection}",
            "Decide its opening basket first.",
        )
    listing, verdicts = interim.LISTINGS[occasion](reviewing, index, overrides)
    return listing, overridden(verdicts, listing.candidates, overrides, reviewing.definition(index))


def _allocation(
    reviewing: FamilyReview,
    index: str,
    occasion: Occasion,
    members: Sequence[Candidate],
    values: Weights,
) -> Allocation:
    definition = reviewing.definition(index)
    review = definition.review
    if occasion == "periodic":
        uncapped = sizes(members, definition, _last_targets(reviewing, index) or values)
        return allocate(
            members, uncapped, definition, reviewing.dates, review.capping, review.rebalance
        )
    caps = Capping() if occasion == "replacement" else review.capping
    factors = {security: held.cap_factor for security, held in reviewing.positions(index).items()}
    uncapped = interim_sizes(members, definition, values, factors, afresh=caps != Capping())
    at_once = Rebalance(method="share_fixing")
    return allocate(members, uncapped, definition, reviewing.dates, caps, at_once)


def _last_targets(reviewing: FamilyReview, index: str) -> Weights:
    """The last basket's target weights, as long as the index still holds just those members."""
    baskets = list(reviewing.view.all(BasketRecord, index=index, last=reviewing.dates.selection))
    last = baskets[-1].fact.basket.members if baskets else ()
    targets = {member.security: member.weight for member in last if member.weight}
    return targets if targets.keys() == reviewing.positions(index).keys() else {}


def _lines(verdicts: Mapping[str, Verdict], held: Weights, chosen: Allocation) -> Iterator[Line]:
    for security, verdict in verdicts.items():
        yield Line(
            security,
            _DECISIONS[security in held, verdict.is_in],
            verdict.reason,
            verdict.rank,
            chosen.weights.get(security),
            chosen.cap_factors.get(security),
        )


def _by_rank(line: Line) -> tuple[bool, int, str]:
    return line.rank is None, line.rank or 0, line.security
