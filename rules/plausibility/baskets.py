"""Doubts about a basket: what it leaves out, and the weights that it comes to."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import median, median_low

from rules.baskets import Basket
from rules.numbers import HUNDRED, ZERO, exact, plain, rounded
from rules.plausibility import TURNOVER, WEIGHT_JUMP
from rules.problems import Problem

GIVE_SHARES = ("shares_change", "free_float_change", "manual", "addition")
"""The types of action that state a share count or a free float, which may be mistyped."""
Weights = Mapping[str, Decimal]

_SMALL_INDEX = 5
"""With fewer members than this, one may well outweigh the others, or be half of the turnover."""
_SURELY_WILD = HUNDRED
_NOTICEABLE = Decimal("0.005")
_CHECK_THE_SHARES = "Check its shares, free float and cap factor, and the currency of its close."


def free_float_doubt(free_floats: Mapping[str, Decimal | None]) -> Problem | None:
    """Whether a basket gives a free float for some members only."""
    lacking = [security for security, given in free_floats.items() if given is None]
    if not 0 < len(lacking) < len(free_floats):
        return None
    cause = f"the basket gives no free float for {', '.join(lacking[:5])}, so it is 1"
    return Problem(cause, "If that is meant, write 1.")


@exact
def weight_doubts(
    before: Weights, after: Weights, typed: Collection[str], jump: Decimal = WEIGHT_JUMP
) -> dict[str, Problem]:
    """The members whose weight at an open cannot follow from those at the close before.

    `typed` are the lines whose shares a person gave. The others' follow from an action's ratio,
    which can fairly multiply a weight many times over.
    """
    ranked = sorted(filter(after.__getitem__, after), key=after.__getitem__, reverse=True)
    return {
        **dict(_wild_changes(before, after, typed, jump)),
        **dict(_huge_joiners(before, after, ranked, jump)),
        **dict(_tiny_joiner(before, after, ranked, typed)),
    }


def _wild_changes(
    before: Weights, after: Weights, typed: Collection[str], jump: Decimal
) -> Iterator[tuple[str, Problem]]:
    factors = {s: after[s] / was for s, was in before.items() if was and after.get(s)}
    usual = median(factors.values()) if factors else ZERO
    if len(factors) == 2:  # Neither is the usual one, so each is measured against the other.
        usual = min(factors.values())
    for security, factor in factors.items():
        change = max(factor / usual, usual / factor)
        shift = abs(after[security] - before[security] * usual)
        is_judged = security in typed and shift >= _NOTICEABLE and len(after) >= _SMALL_INDEX
        if change > (jump if is_judged else max(jump, _SURELY_WILD)):
            moves = f"goes from {percent(before[security])} to {percent(after[security])}"
            yield security, Problem(f"the weight of {security} {moves}", _CHECK_THE_SHARES)


def _huge_joiners(
    before: Weights, after: Weights, ranked: Sequence[str], jump: Decimal
) -> Iterator[tuple[str, Problem]]:
    """A few new members that dwarf all the rest. In an opening basket all are new."""
    limit = jump / 2 if before else jump * 2
    limit = limit if len(ranked) >= _SMALL_INDEX else _SURELY_WILD
    for count in range(1, len(ranked) // 2 + 1):
        if ranked[count - 1] in before:
            return
        if after[ranked[count - 1]] > (rest := after[ranked[count]]) * limit:
            others = "no other member has" if count == 1 else f"only {count} members have"
            for security in ranked[:count]:
                cause = (
                    f"{security} joins with a weight of {percent(after[security])}, while {others} "
                    f"more than {percent(rest)}"
                )
                yield security, Problem(cause, _CHECK_THE_SHARES)
            return


def _tiny_joiner(
    before: Weights, after: Weights, ranked: Sequence[str], typed: Collection[str]
) -> Iterator[tuple[str, Problem]]:
    if len(ranked) >= _SMALL_INDEX:
        second, least = ranked[-2:]
        if least in typed and least not in before and after[second] > after[least] * _SURELY_WILD:
            cause = (
                f"{least} joins with a weight of {percent(after[least])}, while no other member "
                f"has less than {percent(after[second])}"
            )
            yield least, Problem(cause, _CHECK_THE_SHARES)


@exact
def share_count_doubts(before: Basket, after: Basket) -> dict[str, Problem]:
    """The capped members whose shares are wildly off the basket before, which a cap hides from
    the test of weights. The limit leaves room for a split."""
    was = {member.security: member.shares for member in before.members if member.shares}
    kept = [member for member in after.members if member.shares and member.security in was]
    factors = {member.security: (member.shares or ZERO) / was[member.security] for member in kept}
    usual = median_low(factors.values()) if factors else ZERO
    return {
        member.security: Problem(
            f"the shares of {member.security} go from {plain(was[member.security])} to "
            f"{plain(member.shares or ZERO)}, and only its cap factor keeps its weight down",
            "Check its shares in the basket, or in the capital table that the review read.",
        )
        for member in kept
        if (member.cap_factor or 1) < 1 and factors[member.security] > usual * _SURELY_WILD
    }


@exact
def turnover_doubt(before: Weights, after: Weights, limit: Decimal = TURNOVER) -> Problem | None:
    """Whether a new basket sells more of the old one than a review would."""
    sold = turnover(before, after)
    if len(before) < _SMALL_INDEX or sold <= limit:
        return None
    return Problem(
        f"the basket turns over {percent(sold)} of the index, and goes from {len(before)} to "
        f"{len(after)} members",
        "A basket lists every member, not only the changes. Check its rows and its shares.",
    )


@exact
def turnover(before: Weights, after: Weights) -> Decimal:
    """The part of an index that is sold."""
    return sum((max(was - after.get(line, ZERO), ZERO) for line, was in before.items()), ZERO)


@exact
def percent(weight: Decimal) -> str:
    return f"{plain(rounded(HUNDRED * weight, 2) or rounded(HUNDRED * weight, 6))}%"
