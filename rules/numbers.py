"""Decimal arithmetic that gives the same digits on every machine."""

from collections.abc import Callable
from decimal import (
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    FloatOperation,
    InvalidOperation,
    Overflow,
    getcontext,
    setcontext,
)
from functools import cache, wraps
from typing import ParamSpec, TypeVar

ZERO = Decimal(0)
ONE = Decimal(1)
HUNDRED = Decimal(100)

WORKING = Context(
    prec=60,
    rounding=ROUND_HALF_UP,
    Emin=-999_999,
    Emax=999_999,
    traps=[DivisionByZero, FloatOperation, InvalidOperation, Overflow],
)
_KEPT = Context(prec=24, rounding=ROUND_HALF_UP, Emin=-999_999, Emax=999_999, traps=[])

MAX_DIGITS = 18
"""The most digits that an input may have on either side of its decimal point."""

_P = ParamSpec("_P")
_R = TypeVar("_R")


def exact(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run a function in our decimal context, whatever the caller's is. Not for generators."""

    @wraps(function)
    def in_context(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        outer = getcontext()
        if outer is WORKING:
            return function(*args, **kwargs)
        setcontext(WORKING)
        try:
            return function(*args, **kwargs)
        finally:
            setcontext(outer)

    return in_context


kept: Callable[[Decimal], Decimal] = _KEPT.normalize
"""A result at 24 significant digits, so that three thirds of a share are one share again."""


def rounded(number: Decimal, places: int | None) -> Decimal:
    """Half-up to `places` decimals; unchanged where a rulebook does not round (None)."""
    return number if places is None else WORKING.quantize(number, _unit(places))


@cache
def _unit(places: int) -> Decimal:
    return Decimal((0, (1,), -places))


def rounded_to_step(number: Decimal, step: Decimal | None) -> Decimal:
    """Half-up to a multiple of `step`, such as a free float to the nearest 0.05."""
    if step is None:
        return number
    return WORKING.multiply(rounded(WORKING.divide(number, step), 0), step)


def plain(number: Decimal) -> str:
    """Every digit, with no exponent and no trailing zeros."""
    return format(WORKING.normalize(number) or ZERO, "f")


def brief(number: Decimal) -> str:
    """At most ten decimals, for a sentence or a formula."""
    return plain(rounded(kept(number), 10) or kept(number))


def is_within_limits(number: Decimal) -> bool:
    """Whether an input is finite and has at most `MAX_DIGITS` digits on each side of its point."""
    if not number.is_finite() or (number and abs(number.adjusted()) >= MAX_DIGITS):
        return False
    return rounded(number, MAX_DIGITS) == number
