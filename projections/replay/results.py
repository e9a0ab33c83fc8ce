"""What a replay gives: levels, the adjustments behind them, and snapshots of the basket."""

import datetime
from collections.abc import Collection, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Protocol

from msgspec import Struct

from ledger.events.market import Closes
from rules.definition import Variant
from rules.numbers import ZERO, kept, rounded
from rules.treatments.adjustment import Adjustment, Holding


class BookLevel(Struct, frozen=True, gc=False, array_like=True):
    """One variant in one currency, at a close. Nothing is rounded that its rulebook keeps."""

    variant: Variant
    currency: str
    level: Decimal
    divisor: Decimal | None = None
    points: Decimal = ZERO
    """The day's ordinary dividends in points of this divisor: after tax in `net`, else gross."""
    withheld_points: Decimal = ZERO
    """The tax withheld from the day's special payments, in the same points."""

    @property
    def book(self) -> str:
        """Such as `gross EUR`."""
        return f"{self.variant} {self.currency}"


class Close(Struct, frozen=True, gc=False, array_like=True):
    """Any index's levels on one calculation day."""

    date: datetime.date
    books: tuple[BookLevel, ...]
    carried: int = 0
    """How many prices and rates are from an earlier day."""


class Cause(Struct, frozen=True, gc=False):
    """The entry behind an adjustment."""

    entry: int
    id: str
    type: str
    """An action's type, or `basket`, `rebase` or `methodology`."""
    security: str | None = None


class Move(Struct, frozen=True, gc=False):
    """What an adjustment did to one line. Prices are in its quote currency."""

    security: str
    price_before: Decimal | None
    price_after: Decimal | None
    before: Holding | None
    after: Holding | None


class Applied(Struct, frozen=True, gc=False):
    """An adjustment as one variant in one currency applied it, or a decision not to adjust."""

    variant: Variant
    currency: str
    cause: Cause
    adjustment: Adjustment
    moves: tuple[Move, ...] = ()
    value_change: Decimal = ZERO
    """The change in the basket's value, in index currency."""
    income: Decimal = ZERO
    """The ordinary dividend that it earns, in index currency."""


class Deferred(Protocol):
    """Adjustments that are set out only if someone asks for them."""

    def items(self) -> list[Applied]: ...


class Opening(Struct, frozen=True, gc=False):
    """How one variant in one currency got from a close to the next open."""

    variant: Variant
    currency: str
    closing_value: Decimal
    """After any restatement at a removal price."""
    adjusted_value: Decimal
    divisor_before: Decimal
    divisor_after: Decimal


class Day(Struct, frozen=True, dict=True):
    """One calculation day of one basket index."""

    index: str
    date: datetime.date
    books: tuple[BookLevel, ...]
    records: Sequence[Applied | Deferred]
    openings: list[Opening]
    """Empty on a day when nothing was applied."""
    members: Collection[str]
    """The lines held at the close. The same object from day to day, until they change."""
    closes: Closes | None
    """The day's closes from the index's source, members' or not."""
    carried: dict[str, datetime.date | None]
    """The members that had no close, each with the day of its last one."""
    stale_rates: dict[str, datetime.date]
    """Each rate in use, such as `USD/EUR`, that is from an earlier day."""

    @cached_property
    def applied(self) -> list[Applied]:
        """In the order applied. It includes decisions not to adjust, which have no moves."""
        parts = ([each] if isinstance(each, Applied) else each.items() for each in self.records)
        return [applied for part in parts for applied in part]


class Position(Struct, frozen=True, gc=False):
    security: str
    currency: str
    price: Decimal
    fx: Decimal
    """Index currency for one unit of the quote currency."""
    shares: Decimal
    free_float: Decimal
    cap_factor: Decimal
    units: Decimal
    """The shares that count: shares × free float × cap factor, rounded as the rulebook says."""
    value: Decimal


class Scale(Struct, frozen=True, gc=False):
    """What turns a basket's value into a level."""

    divisor: Decimal
    chain: Decimal
    """A return variant's level over the price level, where it chains on that; else 1."""
    income: Decimal
    """The dividends that such a variant reinvests at today's close."""
    places: int | None
    """What the value is rounded to."""

    def level(self, value: Decimal) -> Decimal:
        return kept((rounded(value, self.places) + self.income) * self.chain / self.divisor)


class Snapshot(Struct, frozen=True):
    """One variant in one currency, at an open or a close."""

    variant: Variant
    currency: str
    level: Decimal
    divisor: Decimal
    positions: list[Position]
    cash: Decimal
    """The cash pocket, in index currency."""
    value: Decimal
    """Of the positions and the cash."""
    scale: Scale

    def level_at(self, value: Decimal) -> Decimal:
        """The level that the day would close on, at another value of the positions and the cash."""
        return self.scale.level(kept(value))
