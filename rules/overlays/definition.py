"""What an index built on another index is."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal, Self, TypeVar

from attrs import asdict, evolve, frozen

from rules.bounds import ABOVE_ZERO, FACTOR, PART, ZERO_OR_MORE, Bound, date_problems, id_problems
from rules.currencies import currency_problems
from rules.definition import Definition, Variant
from rules.problems import Problem
from rules.publication import PublicationLimits
from rules.review_settings.timetable import day_problems

OverlayType = Literal[
    "decrement",
    "decrement_points",
    "adjusted_return",
    "hedged",
    "volatility_target",
    "dividend_points",
]

_T = TypeVar("_T")
_REQUIRED = object()
_TERMS: Mapping[OverlayType, Mapping[str, Any]] = {
    "decrement": {"rate": _REQUIRED, "day_count": 365},
    "decrement_points": {"points": _REQUIRED, "day_count": 365},
    "adjusted_return": {"rate": _REQUIRED, "day_count": _REQUIRED},
    "hedged": {"hedge": None, "forward_source": ""},
    "volatility_target": {
        "target": _REQUIRED,
        "cap": _REQUIRED,
        "interest": _REQUIRED,
        "windows": (20, 60),
        "lag": 2,
        "day_count": 360,
        "spread": None,
    },
    "dividend_points": {"settlement_months": (12,), "settlement_day": None, "withheld_tax": None},
}
"""The terms that each type takes, with their ordinary values."""

_COMMON = ("type", "underlying", "variant", "currency")
_CAP = Bound("above 0 and at most 10", lambda cap: 0 < cap <= 10, "Write 150% as 1.5.")
_SPREAD = Bound("from -0.1 to 0.1", lambda spread: abs(spread) * 10 <= 1, "Write 0.25% as 0.0025.")
_WHOLE_NUMBERS = {
    "day_count": range(360, 367),
    "windows": range(2, 1261),
    "lag": range(1, 21),
    "settlement_months": range(1, 13),
}


@frozen(kw_only=True)
class Overlay:
    """The `[overlay]` table of a definition."""

    type: OverlayType
    underlying: str
    variant: Variant | None = None
    currency: str | None = None
    rate: Decimal | None = None
    """The part of the level that is deducted in a year."""
    points: Decimal | None = None
    day_count: int | None = None
    """The days in a year, for deductions and interest."""
    hedge: str | None = None
    """The currency in which the whole level is sold forward; None for each by its weight."""
    forward_source: str | None = None
    target: Decimal | None = None
    cap: Decimal | None = None
    interest: str | None = None
    """The benchmark that the cash leg earns or pays."""
    windows: tuple[int, ...] | None = None
    lag: int | None = None
    settlement_months: tuple[int, ...] | None = None
    withheld_tax: bool | None = None
    """Whether the tax withheld from special payments counts as dividend points."""
    spread: Decimal | None = None
    """What is added to the benchmark's rate; None for nothing."""
    settlement_day: str | None = None
    """In the words of a timetable; None for the third Friday."""

    def completed(self, underlyings: "Underlyings") -> Self:
        """With every term that goes without saying spelled out, so that the ledger holds it."""
        ordinary = {n: value for n, value in _TERMS[self.type].items() if value is not _REQUIRED}
        for name, choices in underlyings.choices.items():
            ordinary[name] = choices[0] if len(choices) == 1 else None
        if self.type == "dividend_points":
            ordinary["variant"] = "price"
            # A price index that counts special payments net loses their tax, as it does dividends.
            ordinary["withheld_tax"] = (
                "price" in underlyings.basket.rulebook.dividends.special_net_in
            )
        return evolve(self, **{n: v for n, v in ordinary.items() if getattr(self, n) is None})

    def problems(self) -> Iterator[Problem]:
        yield from self._term_problems()
        yield from PART.problems("overlay.rate", self.rate)
        yield from ZERO_OR_MORE.problems("overlay.points", self.points)
        yield from FACTOR.problems("overlay.target", self.target)
        yield from _CAP.problems("overlay.cap", self.cap)
        yield from _SPREAD.problems("overlay.spread", self.spread)
        if self.settlement_day is not None:
            yield from day_problems("overlay.settlement_day", self.settlement_day)
        if self.hedge is not None:
            yield from currency_problems(self.hedge)
        if self.interest is not None:
            yield from id_problems("the name of an interest rate", self.interest)
        for name, allowed in _WHOLE_NUMBERS.items():
            yield from _range_problems(name, getattr(self, name), allowed)

    def _term_problems(self) -> Iterator[Problem]:
        terms = _TERMS[self.type]
        for name, value in asdict(self).items():
            if value is None and terms.get(name) is _REQUIRED:
                yield Problem(f"an overlay of type {self.type} needs `{name}`", "Add it.")
            elif value is not None and name not in terms and name not in _COMMON:
                yield Problem(
                    f"`{name}` means nothing to an overlay of type {self.type}",
                    f"Remove it. This type takes {', '.join(terms)}.",
                )


def given(term: _T | None) -> _T:
    """A term of a recorded overlay's own type, which validation has made sure of."""
    assert term is not None
    return term


def _range_problems(
    name: str, value: int | tuple[int, ...] | None, allowed: range
) -> Iterator[Problem]:
    remedy = f"Give whole numbers from {allowed[0]} to {allowed[-1]}."
    if value == ():
        yield Problem(f"overlay.{name} is empty", remedy)
    for number in (value,) if isinstance(value, int) else value or ():
        if number not in allowed:
            yield Problem(f"overlay.{name} cannot be {number}", remedy)


@frozen(kw_only=True)
class OverlayDefinition:
    id: str
    name: str | None = None
    effective: date | None = None
    """The first day of a change of methodology; None at launch."""
    base_date: date
    base_level: Decimal
    overlay: Overlay
    publication: PublicationLimits = PublicationLimits()

    def problems(self) -> Iterator[Problem]:
        yield from id_problems("an index id", self.id)
        yield from date_problems("base_date", self.base_date)
        yield from date_problems("effective", self.effective)
        if self.effective and self.effective <= self.base_date:
            yield Problem("effective is not after base_date", "Leave it out, or give a later day.")
        bound = ZERO_OR_MORE if self.overlay.type == "dividend_points" else ABOVE_ZERO
        yield from bound.problems("base_level", self.base_level)
        yield from self.overlay.problems()
        yield from self.publication.problems()

    def problems_beside(self, others: Iterable["OverlayDefinition"]) -> Iterator[Problem]:
        """Why this and the index's other definitions are not those of one index."""
        others = [other for other in others if other.effective != self.effective]
        if self.effective and all(other.effective for other in others):
            yield Problem(
                f"{self.id} has no definition to change",
                "Import the one that it was launched with, which has no `effective`.",
            )
        if not all(map(self._is_same_index, others)):
            yield Problem(
                f"the definitions of {self.id} differ in base, type, underlying, variant or "
                "currency, which no change of methodology can alter",
                "Keep them the same in every definition, or launch a new index.",
            )

    def _is_same_index(self, other: "OverlayDefinition") -> bool:
        return (self.base_date, self.base_level) == (other.base_date, other.base_level) and all(
            getattr(self.overlay, name) == getattr(other.overlay, name) for name in _COMMON
        )

    def problems_on(self, underlyings: "Underlyings") -> Iterator[Problem]:
        """Why this cannot be built on its underlying."""
        overlay, underlying = self.overlay, underlyings.underlying
        for name, choices in underlyings.choices.items():
            remedy = f"In [overlay], set `{name}` to {' or '.join(choices)}."
            if (chosen := getattr(overlay, name)) is None:
                yield Problem(f"{underlying.id} has more than one {name}", remedy)
            elif chosen not in choices:
                yield Problem(f"{underlying.id} has no {name} {chosen}", remedy)
        if self.base_date < underlying.base_date:
            yield Problem(
                f"{self.id} would start on {self.base_date}, before {underlying.id} does",
                f"Give it a base_date of {underlying.base_date} or later.",
            )
        if underlyings.overlays and underlyings.overlays[0].overlay.type == "dividend_points":
            yield Problem(
                f"{underlying.id} counts dividend points from zero, so it has no return to follow",
                f"Build on {underlyings.basket.id} instead.",
            )
        elif overlay.type == "dividend_points" and (
            underlyings.overlays or overlay.variant != "price"
        ):
            yield Problem(
                "dividend points are points of a basket index's price variant",
                f'Set underlying = "{underlyings.basket.id}" and variant = "price".',
            )
        if overlay.hedge is not None and overlay.hedge == overlay.currency:
            yield Problem(
                f"{self.id} is calculated in {overlay.hedge}, so it cannot hedge {overlay.hedge}",
                "Set `hedge` to the foreign currency that the members are quoted in.",
            )


@frozen
class Underlyings:
    """What an overlay stands on."""

    overlays: tuple[OverlayDefinition, ...]
    """Any between it and the basket index, nearest first."""
    basket: Definition

    @property
    def underlying(self) -> OverlayDefinition | Definition:
        return self.overlays[0] if self.overlays else self.basket

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        """The variants and currencies of the underlying. An overlay passes on only its own."""
        offered = {"variant": self.basket.variants, "currency": self.basket.currencies}
        for between in reversed(self.overlays):
            offered |= {n: (own,) for n in offered if (own := getattr(between.overlay, n))}
        return offered
