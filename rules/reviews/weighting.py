"""From the chosen members to their weights, and the basket that gives them those weights."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import frozen

from rules.baskets import Basket, Member
from rules.definition import Definition
from rules.numbers import MAX_DIGITS, ONE, ZERO, exact, kept, plain, rounded
from rules.problems import Problem, Refusal, refuse_any
from rules.review_records import Dates
from rules.review_settings.settings import Capping, Rebalance
from rules.reviews.capping import Weights, capped
from rules.reviews.eligibility.candidate import Candidate

_BY_CAPITAL = {"free_float": "free_float_cap", "full_cap": "full_cap"}


@frozen
class Allocation:
    weights: Weights
    cap_factors: dict[str, Decimal]
    basket: Basket


def scheme_of(index: Definition) -> str:
    scheme = index.review.weights.scheme
    if index.weighting == "price":
        if scheme or index.review.capping != Capping() or index.review.rebalance != Rebalance():
            raise Refusal.because(
                f"{index.id} holds one share of each member, so a review cannot set its weights",
                "Remove [weights], [capping] and [rebalance] from its definition.",
            )
        return "price"
    return scheme or _BY_CAPITAL.get(index.weighting, "equal" if index.review.selects else "held")


def is_by_capital(index: Definition) -> bool:
    return scheme_of(index) in _BY_CAPITAL.values()


def unweighable(candidate: Candidate, index: Definition) -> str | None:
    """What a candidate lacks to be given a weight, or None."""
    scheme, score = scheme_of(index), index.review.weights.score
    if not candidate.price:
        return "no close by the selection date"
    if candidate.capital is None and (is_by_capital(index) or index.follows_capital):
        return "no capital data"
    by_free_float = scheme == "free_float_cap" or index.weighting == "free_float"
    if candidate.capital and by_free_float and not candidate.free_float:
        return "its free float rounds to zero"
    if score and candidate.scores.get(score, ZERO) <= 0:
        return f"no {score} above zero to weigh it by"
    return None


@exact
def sizes(members: Sequence[Candidate], index: Definition, held: Weights) -> Weights:
    """What the weights are in proportion to, before any cap."""
    scheme = scheme_of(index)
    average = sum(held.values(), ZERO) / len(held) if held else ONE

    def size(member: Candidate) -> Decimal:
        match scheme:
            case "free_float_cap":
                return member.free_float_cap
            case "full_cap":
                return member.full_cap
            case "given":
                return member.scores[index.review.weights.score or ""]
            case "held":
                return held.get(member.id) or average
            case "price":
                return member.price or ZERO
        return ONE

    return {member.id: size(member) for member in members}


def capital_value(member: Candidate, index: Definition) -> Decimal:
    """What a member is worth to a capitalisation index, with a cap factor of 1."""
    return member.free_float_cap if index.weighting == "free_float" else member.full_cap


@exact
def allocate(
    members: Sequence[Candidate],
    uncapped: Mapping[str, Decimal],
    index: Definition,
    dates: Dates,
    caps: Capping,
    rebalance: Rebalance,
) -> Allocation:
    if not members:
        raise Refusal.because(
            f"no security qualifies for {index.id} on {dates.selection}",
            "Check the screens in its definition, and that capital data and closes are imported.",
        )
    if worthless := [security for security, size in uncapped.items() if not size]:
        raise Refusal.because(
            f"{worthless[0]} is worth nothing on {dates.selection}, so it cannot be given a weight",
            f"Select on a day when it has a price, or give --exclude {worthless[0]}.",
        )
    weights = capped(uncapped, caps, {member.id: member.company for member in members})
    factors = _cap_factors(members, weights, index)
    opens = dates.effective == index.base_date
    if opens:
        refuse_any(_overtaken(members, dates))
    fixes = _fixes_shares(index, rebalance)
    in_shares = index.weighting == "price" or (index.follows_capital and fixes)
    basket = Basket(
        index=index.id,
        effective=dates.effective,
        members=tuple(
            _member(member, index, factors[member.id], None if in_shares else weights[member.id])
            for member in members
        ),
        selected=None if opens else dates.selection,
        fix_shares=fixes and not (in_shares or opens),
        days=1 if opens else rebalance.days,
    )
    return Allocation({name: kept(weight) for name, weight in weights.items()}, factors, basket)


@exact
def turnover(before: Weights, after: Weights) -> Decimal:
    """One way: the part of the index that is bought."""
    bought = (weight - before.get(name, ZERO) for name, weight in after.items())
    return kept(sum((part for part in bought if part > 0), ZERO))


def _overtaken(members: Sequence[Candidate], dates: Dates) -> Iterator[Problem]:
    """No replay runs before the base date, so nothing can carry into an opening basket."""
    for member in members:
        for action in member.actions:
            if action.ex_date and dates.selection < action.ex_date <= dates.effective:
                yield Problem(
                    f"{action.type} {action.id} of {member.id} falls after the selection date",
                    f"Select the opening basket on the base date itself, {dates.effective}.",
                )


def _fixes_shares(index: Definition, rebalance: Rebalance) -> bool:
    if rebalance.method or rebalance.days > 1:
        return rebalance.method == "share_fixing"
    return index.weighting in _BY_CAPITAL or index.rulebook.reviews.fix_shares


def _cap_factors(members: Sequence[Candidate], weights: Weights, index: Definition) -> Weights:
    """The largest is 1, so a member that no cap touches counts in full."""
    if index.weighting not in _BY_CAPITAL or not all(capital_value(m, index) for m in members):
        return dict.fromkeys(weights, ONE)
    ratios = {member.id: weights[member.id] / capital_value(member, index) for member in members}
    largest = max(ratios.values())
    return {name: storable(ratio / largest) for name, ratio in ratios.items()}


def _member(
    member: Candidate, index: Definition, cap_factor: Decimal, weight: Decimal | None
) -> Member:
    if not index.follows_capital:
        return Member(member.id, weight=weight and storable(weight))
    return Member(
        member.id,
        shares=storable(member.shares) if weight is None else None,
        free_float=storable(member.free_float) if index.weighting == "free_float" else None,
        cap_factor=None if cap_factor == 1 else cap_factor,
        weight=weight and storable(weight),
    )


def storable(number: Decimal) -> Decimal:
    return Decimal(plain(rounded(number, MAX_DIGITS)))
