"""A periodic review's selection list: screen, rank, then fill the places."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from attrs import Factory, frozen

from rules.definition import Definition
from rules.numbers import brief, exact, kept
from rules.problems import Refusal
from rules.review_records import Overrides
from rules.review_settings.settings import Selection
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.exits import barred, due
from rules.reviews.eligibility.screens import Screening, failure
from rules.reviews.eligibility.universe import outside
from rules.reviews.selection import Verdict, buffer_of, select
from rules.reviews.weighting import unweighable
from rules.reviews.wording import money

_MEASURES = {
    "full_cap": "full cap",
    "free_float_cap": "free-float cap",
    "traded_value": "daily traded value",
}


@frozen(kw_only=True)
class Family:
    """Whom the related indices hold once their own reviews are done."""

    within: Collection[str] | None = None
    """The members of `universe.members_of`; None if the definition names no index."""
    without: Mapping[str, str] = Factory(dict)
    above: Mapping[str, str] = Factory(dict)
    """Each member of a larger tier, with that tier."""

    def excludes(self, security: str, index: Definition) -> str | None:
        if self.within is not None and security not in self.within:
            return f"not in {' or '.join(index.review.universe.members_of)}"
        return f"in {self.without[security]}" if security in self.without else None

    def moved(self, security: str, index: Definition) -> str | None:
        """Why the family has no place for a security in this index, or None."""
        if security in self.above:
            return f"in the larger tier {self.above[security]}"
        return self.excludes(security, index)


def measure_of(index: Definition) -> str:
    """What the index ranks by."""
    if index.review.selection and index.review.selection.rank_by:
        return index.review.selection.rank_by
    by_full_cap = index.rulebook.reviews.rank_by_full_cap or index.weighting == "full_cap"
    return "full_cap" if by_full_cap else "free_float_cap"


def measured(candidate: Candidate, index: Definition) -> Decimal | None:
    """The figure that a candidate is ranked by; None if it has none."""
    match measure_of(index):
        case "score":
            return candidate.scores.get((index.review.selection or Selection()).score or "")
        case "traded_value":
            return candidate.liquidity.traded_value
        case "full_cap":
            return candidate.full_cap if candidate.capital else None
    return candidate.free_float_cap if candidate.capital else None


def ineligible(candidate: Candidate, screening: Screening, family: Family) -> str | None:
    index = screening.index
    reason = (
        family.excludes(candidate.id, index)
        or outside(candidate, index.review.universe)
        or unweighable(candidate, index)
        or failure(candidate, screening)
    )
    if reason is None and index.review.selection and measured(candidate, index) is None:
        return f"no {index.review.selection.score or 'capital data'} to rank it by"
    return reason


@exact
def selection_list(
    candidates: Sequence[Candidate], screening: Screening, family: Family, overrides: Overrides
) -> dict[str, Verdict]:
    """A verdict on every candidate. A larger tier's members are ranked, but have their place."""
    index = screening.index
    selection = index.review.selection or Selection()
    reasons = {c.id: ineligible(c, screening, family) for c in candidates}
    eligible = [candidate for candidate in candidates if reasons[candidate.id] is None]
    place = {c.id: c.company if selection.by_company else c.id for c in candidates}
    ranks = ranks_of(eligible, index)
    running = [c for c in eligible if c.id not in family.above and c.id not in overrides.exclude]
    chosen = select(
        {place[c.id]: ranks[c.id] for c in running},
        {place[c.id] for c in running if c.is_member},
        buffer_of(selection, index.rulebook.reviews, len({place.get(s, s) for s in family.above})),
        assured={place[security] for security in overrides.include},
    )

    def verdict(candidate: Candidate) -> Verdict:
        security, figure = candidate.id, measured(candidate, index)
        rank = None if figure is None else ranks.get(security)
        if reason := reasons[security] or family.moved(security, index):
            return Verdict(False, reason, rank)
        ruled = chosen.get(place[security], Verdict(True, "its company is included"))
        grounds = "" if figure is None else f" ({_in_words(figure, index)})"
        return Verdict(ruled.is_in, ruled.reason + grounds, rank)

    return overridden({c.id: verdict(c) for c in candidates}, candidates, overrides, index)


def _in_words(figure: Decimal, index: Definition) -> str:
    if index.review.selection and index.review.selection.score:
        return f"{index.review.selection.score} {brief(figure)}"
    return f"{_MEASURES[measure_of(index)]} {money(figure, index.currency)}"


@exact
def ranks_of(eligible: Sequence[Candidate], index: Definition) -> dict[str, int]:
    """From 1. A tie goes to a member, then to the larger company, then to the first id."""
    selection = index.review.selection or Selection()
    lines = defaultdict(list)
    for candidate in eligible:
        lines[candidate.company if selection.by_company else candidate.id].append(candidate)
    sign = 1 if selection.lowest_first else -1
    combined = max if measure_of(index) == "score" else sum

    def order(name: str) -> tuple[Decimal, bool, Decimal, str]:
        own = lines[name]
        figure = Decimal(combined([measured(line, index) or Decimal(0) for line in own]))
        size = Decimal(sum(line.full_cap for line in own))
        return sign * kept(figure), not any(line.is_member for line in own), -size, name

    places = enumerate(sorted(lines, key=order), start=1)
    return {line.id: rank for rank, name in places for line in lines[name]}


def at_fixing(
    verdicts: Mapping[str, Verdict],
    candidates: Sequence[Candidate],
    screening: Screening,
    overrides: Overrides,
    descendants: Mapping[str, str],
) -> dict[str, Verdict]:
    """The selection list on a later day. It loses those that have left the market, and gains
    nobody but the lines that take their places or that they spin off (Cboe 4.2.1)."""
    verdicts = dict(verdicts)
    for candidate in (each for each in candidates if each.id in descendants):
        lacks = unweighable(candidate, screening.index)
        verdicts[candidate.id] = Verdict(not lacks, lacks or descendants[candidate.id])
    result = dict(verdicts)
    members = {candidate.id for candidate in candidates if candidate.is_member}
    for candidate in (c for c in candidates if c.id in verdicts and verdicts[c.id].is_in):
        for departure, _ in due(candidate, screening.dates):
            successor = departure.successor(screening.index.rulebook)
            if successor in members and not (successor in verdicts and verdicts[successor].is_in):
                result[successor] = Verdict(True, f"takes the place of {candidate.id}")
    for candidate in candidates:
        verdict = result.setdefault(candidate.id, Verdict(False, "joined after the selection date"))
        gone = barred(candidate, screening.index, screening.dates)
        if verdict.is_in and gone:
            result[candidate.id] = Verdict(False, gone, verdict.rank)
    return overridden(result, candidates, overrides, screening.index)


def overridden(
    verdicts: Mapping[str, Verdict],
    candidates: Sequence[Candidate],
    overrides: Overrides,
    index: Definition,
) -> dict[str, Verdict]:
    """The verdicts, with the committee's in place of the rules'."""
    result = dict(verdicts)
    for candidate in candidates:
        is_in = candidate.id in overrides.include
        if is_in and (lack := unweighable(candidate, index)):
            raise Refusal.because(
                f"{candidate.id} cannot be included: {lack}", "Import what it lacks first."
            )
        if is_in or candidate.id in overrides.exclude:
            reason = f"{'included' if is_in else 'excluded'} by the committee"
            rank = verdicts[candidate.id].rank if candidate.id in verdicts else None
            result[candidate.id] = Verdict(is_in, reason, rank)
    return result
