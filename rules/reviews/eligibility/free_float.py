"""How much of a line investors can buy (Euronext calculation 3.2, Cboe 3.4)."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from rules.numbers import ONE, ZERO, exact, plain, rounded, rounded_to_step
from rules.problems import Problem
from rules.review_records import Capital, Stake
from rules.rulebooks.settings import Rounding

_STRATEGIC_FROM = Decimal("0.05")


@exact
def register_problems(register: Sequence[Stake]) -> list[Problem]:
    total = sum((stake.part for stake in register), ZERO)
    cause = f"the stakes in {register[0].security} on {register[0].day} add up to {plain(total)}"
    return [Problem(cause, "Together they can be at most 1, or 100%.")] if total > 1 else []


@exact
def free_float_of(register: Sequence[Stake]) -> Decimal:
    """All shares, less each block of 5% or more that is not an ordinary fund's."""
    blocks: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for stake in register:
        if stake.concert:
            blocks["concert", stake.concert] += stake.part
        elif stake.kind in ("employees", "management"):
            blocks["staff", ""] += stake.part
        elif stake.kind == "treasury":
            blocks["treasury", ""] += stake.part
        elif stake.kind == "other" or stake.on_board:
            blocks["holder", stake.holder] += stake.part
    return max(ZERO, ONE - sum(part for part in blocks.values() if part >= _STRATEGIC_FROM))


@exact
def investable(capital: Capital) -> Decimal:
    """The free float after lock-ins and any limit on foreign owners."""
    free = (ONE if capital.free_float is None else capital.free_float) - (capital.locked_in or ZERO)
    return max(ZERO, min(free, ONE if capital.foreign_limit is None else capital.foreign_limit))


def as_factor(free_float: Decimal, rounding: Rounding) -> Decimal:
    stepped = min(ONE, rounded_to_step(free_float, rounding.free_float_step))
    return rounded(stepped, rounding.free_float)
