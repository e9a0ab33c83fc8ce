"""What the rules would make of an index: its selection list, weights and basket."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import frozen

from ledger.events.indices import BasketRecord
from ledger.view import View
from projections.replay.checkpoints import Checkpoints
from projections.reviews import between
from projections.reviews.research.field import Field, about
from projections.reviews.schedule import is_due
from projections.reviews.survey import Survey
from rules.actions.terms import Action
from rules.baskets import Basket
from rules.calendars import DAY
from rules.definition import Definition
from rules.numbers import HUNDRED, WORKING, ZERO, exact, kept, rounded
from rules.problems import Problem, Refusal
from rules.reviews.capping import Weights, in_proportion
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.interim import additions, interim_sizes
from rules.reviews.ranking import overridden
from rules.reviews.records import NO_OVERRIDES, Dates, Decision, Line, Occasion, Overrides
from rules.reviews.selection import Verdict
from rules.reviews.settings import Capping, Rebalance
from rules.reviews.weighting import Allocation, allocate, is_by_capital, sizes, turnover

_CAP_FACTOR_PLACES = 7
_DECISIONS: dict[tuple[bool, bool], Decision] = {
    (True, True): "keep",
    (False, True): "add",
    (True, False): "delete",
    (False, False): "out",
}


@frozen(kw_only=True)
class ReviewProposal:
    index: Definition
    occasion: Occasion
    dates: Dates
    based_on: int
    overrides: Overrides
    lines: tuple[Line, ...]
    turnover: Decimal
    """One way, as a part of the index at the selection date's closes."""
    basket: Basket
    additions: tuple[Action, ...]
    """Recorded in place of the basket, for a fast entry that another basket would overwrite."""
    awaited: tuple[str, ...]
    """The related indices whose undecided changes this counts on."""
    warnings: tuple[Problem, ...]


@frozen
class ProposalRow:
    security: str
    decision: Decision
    rank: int | None
    weight_pct: Decimal
    cap_factor: Decimal | None
    reason: str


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
    """Records nothing. `review_dates` gives the dates."""
    survey = Survey(view, dates, checkpoints)
    overrides = _identified(survey, index, overrides)
    field, verdicts = _listing(survey, index, occasion, overrides)
    members = [c for c in field.candidates if c.id in verdicts and verdicts[c.id].is_in]
    values = {security: position.value for security, position in survey.positions(index).items()}
    allocation = _allocation(survey, index, occasion, members, values)
    crossing = _crossing(survey, index, occasion)
    definition = survey.definition(index)
    is_added = occasion == "fast_entry" and bool(crossing)
    return ReviewProposal(
        index=definition,
        occasion=occasion,
        dates=dates,
        based_on=view.entry,
        overrides=overrides,
        lines=tuple(sorted(_lines(verdicts, values, allocation), key=_by_rank)),
        turnover=turnover(in_proportion(values), allocation.weights),
        basket=allocation.basket,
        additions=additions(members, allocation, values, definition) if is_added else (),
        awaited=tuple(survey.awaited),
        warnings=(*field.warnings, *_doubts(field, verdicts, occasion), *crossing),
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


def _identified(survey: Survey, index: str, overrides: Overrides) -> Overrides:
    directory, day = survey.reference(index).directory, survey.dates.selection
    include, exclude = (
        {name if name in directory else directory.identify(name, day) for name in names}
        for names in (overrides.include, overrides.exclude)
    )
    if both := sorted(include & exclude):
        raise Refusal.because(f"{both[0]} is both included and excluded", "Keep one of the two.")
    return Overrides(include=tuple(sorted(include)), exclude=tuple(sorted(exclude)))


def _listing(
    survey: Survey, index: str, occasion: Occasion, overrides: Overrides
) -> between.Listing:
    if occasion == "periodic":
        return survey.periodic(index, overrides)
    if not survey.positions(index):
        raise Refusal.because(
            f"{index} has no members on {survey.dates.selection}",
            "Decide its opening basket first.",
        )
    field, verdicts = between.LISTINGS[occasion](survey, index, overrides)
    return field, overridden(verdicts, field.candidates, overrides, survey.definition(index))


def _allocation(
    survey: Survey, index: str, occasion: Occasion, members: Sequence[Candidate], values: Weights
) -> Allocation:
    definition = survey.definition(index)
    review = definition.review
    if occasion == "periodic":
        uncapped = sizes(members, definition, _last_targets(survey, index) or values)
        return allocate(
            members, uncapped, definition, survey.dates, review.capping, review.rebalance
        )
    caps = Capping() if occasion == "replacement" else review.capping
    factors = {security: held.cap_factor for security, held in survey.positions(index).items()}
    uncapped = interim_sizes(members, definition, values, factors, afresh=caps != Capping())
    at_once = Rebalance(method="share_fixing")
    return allocate(members, uncapped, definition, survey.dates, caps, at_once)


def _last_targets(survey: Survey, index: str) -> Weights:
    """The last basket's target weights, as long as the index still holds just those members."""
    baskets = list(survey.view.all(BasketRecord, index=index, last=survey.dates.selection))
    last = baskets[-1].fact.basket.members if baskets else ()
    targets = {member.security: member.weight for member in last if member.weight}
    return targets if targets.keys() == survey.positions(index).keys() else {}


def _crossing(survey: Survey, index: str, occasion: Occasion) -> list[Problem]:
    """Another basket that takes effect after the closes that this one is worked out from."""
    view, dates = survey.view, survey.dates
    found = view.all(BasketRecord, index=index, first=dates.selection + DAY, last=dates.effective)
    days = [
        basket.effective
        for basket in (record.fact.basket for record in found)
        if basket.effective < dates.effective
        or (occasion != "periodic" and basket.selected != dates.selection)
    ]
    if occasion != "periodic" and is_due(view, index, dates.effective):
        days.append(dates.effective)
    if not days:
        return []
    cause = f"another basket of {index} takes effect on {days[0]}"
    if occasion == "periodic":
        return [Problem(cause, "This review starts from the members before it.")]
    if occasion == "fast_entry":
        return [Problem(cause, "The entry is recorded as an addition, with no recapping.")]
    raise Refusal.because(cause, "Select on that day or later.")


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


def _doubts(field: Field, verdicts: Mapping[str, Verdict], occasion: Occasion) -> Iterator[Problem]:
    """Where the data behind a weight is thin."""
    index, day = field.screening.index, field.screening.dates.selection
    chosen = [c for c in field.candidates if c.id in verdicts and verdicts[c.id].is_in]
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
                for c in field.candidates
                if c.is_member and c.reported is None and (c.capital or c not in chosen)
            ],
            f"a member with no capital data by {field.screening.dates.cut_off}",
            "Import a capital table, unless the index's own figures are to stand.",
        )
    count = index.review.selection and index.review.selection.count
    if count and len(chosen) < count:
        yield Problem(f"only {len(chosen)} of the {count} places can be filled")
