"""What a treatment decides: the new prices, shares and members, with its working and its rule.

These are msgspec structs because a replay makes several for every dividend.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from rules.actions.terms import Action
from rules.numbers import ONE, ZERO, brief
from rules.rulebooks.settings import Rulebook

_INPUT = re.compile(r"\{(\w+)\}")


class Holding(Struct, frozen=True, gc=False, array_like=True):
    shares: Decimal
    free_float: Decimal = ONE
    cap_factor: Decimal = ONE

    @property
    def units(self) -> Decimal:
        return self.shares * self.free_float * self.cap_factor

    def with_shares(self, shares: Decimal) -> "Holding":
        return Holding(shares, self.free_float, self.cap_factor)


class Change(Struct, frozen=True, gc=False):
    """One line's new state. What is None stays as it was."""

    security: str
    price: Decimal | None = None
    holding: Holding | None = None
    leaves: bool = False


class Payout(Struct, frozen=True, gc=False):
    """Cash for each share, in the quote currency. It is the same in every variant."""

    gross: Decimal
    is_regular: bool
    net: Decimal = ZERO
    net_in: tuple[str, ...] = ()
    """The variants in which it counts after tax."""
    tax_rate: Decimal = ZERO

    def amount_in(self, variant: str) -> Decimal:
        return self.net if variant in self.net_in else self.gross


class Entitlement(Struct, frozen=True, gc=False):
    """How an index took part in a dividend that the issuer later changed."""

    units: Decimal
    after_tax: Decimal
    """The part of the dividend that counted."""
    is_regular: bool
    cum_level: Decimal
    divisor: Decimal = ONE
    """The ex-date's, once it is known."""


class Step(Struct, frozen=True, gc=False):
    """One treatment of one action, due on a day. An action's plan is a few of these."""

    treatment: str
    day: date
    action: Action
    security: str
    """The line it concerns, which may be one that the action created."""
    topic: str = ""
    """What to cite, for a treatment that serves several rules."""
    note: str = ""
    """What it does or waits for, in words."""
    awaits_review: bool = False
    decide_by: date | None = None


class Adjustment(Struct, frozen=True, gc=False):
    """With nothing but its first three fields, it is a decision not to adjust."""

    rulebook: Rulebook
    topic: str
    summary: str
    formula: str = ""
    """Equations such as `price = {cum} ÷ {ratio}`, separated by semicolons."""
    inputs: Mapping[str, Decimal] | None = None
    payout: Payout | None = None
    changes: Sequence[Change] = ()
    is_borne: bool = False
    """Whether the index bears the change in value, instead of the divisor making up for it."""
    share_factor: Decimal = ONE
    """What the company's own shares are multiplied by."""
    is_split: bool = False
    """Whether that changes the share for which other terms are stated."""
    points: Decimal = ZERO
    """Added to the level."""
    income: Decimal = ZERO
    """Added to the day's ordinary dividends, in index currency."""
    reinvested: Decimal = ZERO
    """Cash reinvested across the index although no price falls, in index currency."""
    entitlement: Entitlement | None = None
    then: Sequence[Step] = ()

    @property
    def rule(self) -> str:
        return self.rulebook.cite(self.topic)

    def working(self) -> str:
        """Each equation in names, then in numbers, then its result."""
        return "; ".join(
            self._worked(equation) for equation in self.formula.split("; ") if equation
        )

    def _worked(self, equation: str) -> str:
        figures = {name: brief(number) for name, number in (self.inputs or {}).items()}
        name, _, terms = equation.partition(" = ")
        in_names = _INPUT.sub(r"\1", terms).replace("_", " ")
        sides = [name.replace("_", " "), in_names, terms.format_map(figures), figures.get(name)]
        return " = ".join(dict.fromkeys(filter(None, sides)))
