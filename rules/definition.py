"""What an index is: its base, its variants and the rules it follows."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import Factory, frozen

from rules.bounds import ABOVE_ZERO, PART, date_problems, id_problems
from rules.currencies import currency_problems
from rules.problems import Problem
from rules.publication import PublicationLimits
from rules.review_settings.checks import settings_problems
from rules.review_settings.settings import ReviewSettings
from rules.rulebooks.checks import rulebook_problems
from rules.rulebooks.settings import Rulebook

Variant = Literal["price", "gross", "net"]
Weighting = Literal["free_float", "full_cap", "fixed", "price"]
VARIANTS: tuple[Variant, ...] = ("price", "gross", "net")


@frozen(kw_only=True)
class Sources:
    """Whose figures an index reads. The empty name is the source of rows that name none."""

    closes: str = ""
    fx: str = ""
    dividend_fx: str | None = None
    tax: str = ""

    @property
    def for_dividends(self) -> str:
        return self.fx if self.dividend_fx is None else self.dividend_fx


@frozen(kw_only=True)
class Definition:
    """An index on a basket of securities."""

    id: str
    name: str | None = None
    effective: date | None = None
    """The first day of a change of methodology; None for the definition at launch."""
    rulebook: Rulebook
    weighting: Weighting
    currencies: tuple[str, ...]
    calendar: str
    base_date: date
    base_levels: dict[str, Decimal] = Factory(dict)
    base_divisors: dict[str, Decimal] = Factory(dict)
    """Each variant starts from a level or, when a live index is taken over, from a divisor."""
    variants: tuple[Variant, ...] = ("price",)
    formula: Literal["divisor", "standard"] = "divisor"
    cash_pocket: bool = False
    rebalance_fee: Decimal | None = None
    sources: Sources = Sources()
    review: ReviewSettings = ReviewSettings()
    publication: PublicationLimits = PublicationLimits()

    @property
    def currency(self) -> str:
        return self.currencies[0]

    @property
    def calendars(self) -> tuple[str, ...]:
        notice = self.rulebook.notice_calendar
        return (self.calendar, notice) if notice and notice != self.calendar else (self.calendar,)

    @property
    def follows_capital(self) -> bool:
        """Whether the index's shares are the company's, and so change when those do."""
        return self.formula == "divisor" and self.weighting in ("free_float", "full_cap")

    @property
    def identity(self) -> tuple[object, ...]:
        """What no change of methodology may alter."""
        base = (self.base_date, self.base_levels, self.base_divisors)
        return (*base, self.currencies, self.variants, self.weighting, self.formula)

    def problems(self) -> Iterator[Problem]:
        yield from id_problems("an index id", self.id)
        yield from date_problems("base_date", self.base_date)
        yield from date_problems("effective", self.effective)
        yield from PART.problems("rebalance_fee", self.rebalance_fee)
        for currency in self.currencies:
            yield from currency_problems(currency)
        for name, values in (("variants", self.variants), ("currency", self.currencies)):
            if not values or len(set(values)) < len(values):
                yield Problem(f"{name} is empty or has a repeat", "List each one once.")
        yield from self._base_problems()
        yield from self._method_problems()
        yield from rulebook_problems(self.rulebook)
        yield from settings_problems(self.review)
        yield from self.publication.problems()

    def _base_problems(self) -> Iterator[Problem]:
        for name, starts in (("base_level", self.base_levels), ("divisor", self.base_divisors)):
            for variant, start in starts.items():
                yield from ABOVE_ZERO.problems(f"{name} of {variant}", start)
                if variant not in self.variants:
                    yield Problem(f"{name} names {variant!r}, not a variant", "Check `variants`.")
        for variant in self.variants:
            if (variant in self.base_levels) == (variant in self.base_divisors):
                yield Problem(
                    f"the {variant} variant needs either a base level or a divisor",
                    "Give base_level = 1000, or one figure for each variant.",
                )
        by_points = self.rulebook.dividends.reinvestment == "points"
        if self.base_divisors and (
            self.formula == "standard"
            or len(self.currencies) > 1
            or (by_points and set(self.base_divisors) != {"price"})
        ):
            yield Problem(
                "the standard formula, several currencies and return variants that chain on the "
                "price level cannot start from a divisor",
                "Give base_level instead.",
            )

    def _method_problems(self) -> Iterator[Problem]:
        by_points = self.rulebook.dividends.reinvestment == "points"
        if by_points and (self.cash_pocket or self.formula == "standard"):
            yield Problem(
                f"{self.rulebook.provider} reinvests dividends as index points, which rules out a "
                "cash pocket and the standard formula",
                "Remove the setting, or choose the solactive rulebook.",
            )
        if self.weighting == "price" and self.formula == "standard":
            yield Problem(
                "price weighting holds one share of each member, so it needs a divisor",
                'Use formula = "divisor" or weighting = "fixed".',
            )
        if self.effective is not None and self.effective <= self.base_date:
            yield Problem(
                f"the change is effective on {self.effective}, not after the base date",
                "Leave out `effective`, and import with --correct, to change the whole history.",
            )
