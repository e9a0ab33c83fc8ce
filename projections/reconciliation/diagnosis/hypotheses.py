"""A hypothesis: one thing that may be wrong in the ledger, and the figure that it leaves open."""

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from math import floor, inf, log, log10, sqrt
from typing import Literal

from attrs import frozen

from ledger.view import View
from projections.reconciliation.diagnosis.corrections import Correction
from rules.numbers import ONE, plain

Cause = Literal[
    "action_terms",
    "ex_date",
    "treatment",
    "extra_action",
    "missing_action",
    "close",
    "exchange_rate",
    "basket",
    "tax_rate",
    "setting",
]

_DENOMINATORS = (1, 2, 3, 5, 10, 20, 50, 100, 1000, 10_000)
_MOST_DIGITS = 12


@frozen(kw_only=True)
class Unknown:
    """A figure to solve for. It is never below zero."""

    neutral: float
    """The value that the ledger has or implies."""
    guess: float
    is_from_scratch: bool = False
    """Whether the levels at `neutral` take a replay, because they are not the present ones."""
    most: float = inf
    coarsest: float = inf
    """Being rounder than this step makes a value no likelier: 50.00 is as good a close as 50.01."""
    is_ratio: bool = False
    likely: tuple[Decimal, ...] = ()
    """Values that an ordinary typo would have turned into the recorded one."""

    def near(self, estimate: float, margin: float) -> Iterator[tuple[Decimal, float]]:
        """Values to try for an estimate, simplest first, each with the evidence against it.

        Any figure can be made to fit with enough digits, so one that needs few is likelier.
        """
        distance = abs(estimate - self.neutral)
        for value in self.likely:
            if abs(float(value) - estimate) < 2 * margin:
                yield value, log(2 * len(self.likely))
        simple = _fractions(estimate) if self.is_ratio else _decimals(estimate, margin)
        for value, spacing in simple:
            if 0 <= value <= Decimal(str(self.most)) and abs(float(value) - estimate) < 4 * margin:
                step = max(min(spacing, self.coarsest), margin)
                yield value, log(1 + distance / step) + self._oddness(value)

    def _oddness(self, value: Decimal) -> float:
        if self.is_ratio:
            return log(max(min(new_for_old(value).values()), ONE)) / 2
        return 0.3 * sqrt(min(len(value.normalize().as_tuple().digits), _MOST_DIGITS))


def _decimals(estimate: float, margin: float) -> Iterator[tuple[Decimal, float]]:
    top = floor(log10(max(estimate, margin)))
    for power in range(top, max(min(floor(log10(margin)), top) - 2, top - _MOST_DIGITS), -1):
        for rounding in (ROUND_FLOOR, ROUND_CEILING):
            yield as_decimal(estimate).quantize(ONE.scaleb(power), rounding), 10.0**power


def _fractions(estimate: float) -> Iterator[tuple[Decimal, float]]:
    for limit in _DENOMINATORS:
        if ratio := Fraction(estimate).limit_denominator(limit):
            spacing = max(estimate, 1) / ratio.denominator / max(ratio.as_integer_ratio())
            yield Decimal(ratio.numerator) / ratio.denominator, spacing


def as_decimal(number: float) -> Decimal:
    return Decimal(f"{number:.{_MOST_DIGITS}g}")


def likely_originals(figure: Decimal) -> tuple[Decimal, ...]:
    """What may have been meant, if the decimal point slipped or two digits changed places."""
    text = plain(figure)
    swapped = (text[:n] + text[n + 1] + text[n] + text[n + 2 :] for n in range(len(text) - 1))
    return (*map(Decimal, swapped), *(figure.scaleb(power) for power in (-3, -2, -1, 1, 2, 3)))


def money(amount: Decimal) -> str:
    """With every digit, and at least two decimals."""
    whole, _, decimals = plain(amount).partition(".")
    return f"{whole}.{decimals:0<2}"


def new_for_old(ratio: Decimal) -> dict[str, Decimal]:
    """A ratio as two whole numbers."""
    fraction = Fraction(ratio).limit_denominator(10**9)
    return {"new": Decimal(fraction.numerator), "old": Decimal(fraction.denominator)}


def ratio_text(ratio: Decimal) -> str:
    return "{new} for {old}".format_map({k: plain(v) for k, v in new_for_old(ratio).items()})


@frozen(kw_only=True)
class Hypothesis:
    cause: Cause
    security: str | None = None
    action: str | None = None
    words: Callable[[Decimal], str]
    """The finding, given the figure. Like `correction`, it gets 1 if there is no unknown."""
    correction: Callable[[View, Decimal], Correction]
    unknown: Unknown | None = None
    prior: float
    """The log odds before any replay: how common such an error is, and what the prices show."""
    promise: float
    """The evidence that screening expects of a replay. It only sets the order of trying."""
    is_global: bool = False
    """Whether it changes days far from the break, so that the whole series has to judge it."""
