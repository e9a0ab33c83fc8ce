"""Doubts about a basket: what it leaves out, and the weights that it comes to."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from statistics import median

from rules.numbers import HUNDRED, ZERO, exact, plain, rounded
from rules.problems import Problem

WEIGHT_JUMP: Decimal = Decimal(8)
TURNOVER: Decimal = Decimal("0.5")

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
    return dict([*_wild_changes(before, after, typed, jump), *_wild_joiners(before, after, jump)])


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
            moves = f"goes from {_percent(before[security])} to {_percent(after[security])}"
            yield security, Problem(f"the weight of {security} {moves}", _CHECK_THE_SHARES)


def _wild_joiners(before: Weights, after: Weights, jump: Decimal) -> Iterator[tuple[str, Problem]]:
    """A new member that dwarfs every other. In an opening basket all are new."""
    ranked = sorted(filter(after.__getitem__, after), key=after.__getitem__, reverse=True)
    if len(ranked) < 2 or ranked[0] in before:
        return
    largest, second = ranked[:2]
    limit = jump / 2 if before else jump * 2
    if after[largest] > after[second] * (limit if len(ranked) >= _SMALL_INDEX else _SURELY_WILD):
        cause = (
            f"{largest} joins with a weight of {_percent(after[largest])}, while no other member "
            f"has more than {_percent(after[second])}"
        )
        yield largest, Problem(cause, _CHECK_THE_SHARES)


@exact
def turnover_doubt(before: Weights, after: Weights, limit: Decimal = TURNOVER) -> Problem | None:
    """Whether a new basket sells more of the old one than a review would."""
    sold = sum((max(was - after.get(line, ZERO), ZERO) for line, was in before.items()), ZERO)
    if len(before) < _SMALL_INDEX or sold <= limit:
        return None
    return Problem(
        f"the basket turns over {_percent(sold)} of the index, and goes from {len(before)} to "
        f"{len(after)} members",
        "A basket lists every member, not only the changes. Check its rows and its shares.",
    )


def _percent(weight: Decimal) -> str:
    return f"{plain(rounded(HUNDRED * weight, 2) or rounded(HUNDRED * weight, 6))}%"
