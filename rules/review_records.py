"""The values that the ledger keeps for reviews: what they read, and what they decided."""

from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import frozen
from msgspec import Struct

HolderKind = Literal["other", "fund", "pension", "employees", "management", "treasury"]
Occasion = Literal["periodic", "fast_entry", "replacement", "recapping"]
Decision = Literal["keep", "add", "delete", "out"]


class Capital(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A line's share capital from one day on."""

    security: str
    day: date
    shares: Decimal
    free_float: Decimal | None = None
    locked_in: Decimal | None = None
    """The part of all shares that `free_float` includes but that cannot be sold yet."""
    foreign_limit: Decimal | None = None
    partly_paid: Decimal | None = None
    """New shares, on top of `shares`, that are nil or partly paid."""
    other_listings: tuple[str, ...] = ()
    """The countries in which it is listed besides its primary one."""


class Stake(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """One line of a shareholder register. The lines of one day are the whole register."""

    security: str
    day: date
    holder: str
    part: Decimal
    kind: HolderKind = "other"
    concert: str | None = None
    """The name shared by holders who act together."""
    on_board: bool = False


@frozen(kw_only=True)
class Dates:
    cut_off: date
    """The last day whose capital data, registers and scores count."""
    selection: date
    """The day whose closes rank, and weigh unless there is a fixing day."""
    fixing: date | None = None
    """A later day, whose closes set the weights, cap factors and shares."""
    effective: date
    """The first day in force."""


@frozen(kw_only=True)
class Overrides:
    """Where a committee departs from the rules."""

    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()


NO_OVERRIDES = Overrides()


class Line(Struct, frozen=True, omit_defaults=True, gc=False):
    """One security on a selection list."""

    security: str
    decision: Decision
    reason: str
    rank: int | None = None
    weight: Decimal | None = None
    cap_factor: Decimal | None = None
