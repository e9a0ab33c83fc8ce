"""A review's outcome: the whole basket that an index holds from one day on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attrs import field, frozen
from msgspec import Struct

from rules.bounds import ABOVE_ZERO, FACTOR, date_problems
from rules.definition import Definition
from rules.numbers import ZERO, exact, plain
from rules.problems import Problem
from rules.review_settings.settings import MAX_REBALANCE_DAYS

_WEIGHT_TOLERANCE = Decimal("0.005")


class Member(Struct, frozen=True, omit_defaults=True, gc=False):
    security: str
    shares: Decimal | None = None
    free_float: Decimal | None = None
    cap_factor: Decimal | None = None
    weight: Decimal | None = None

    def problems(self) -> Iterator[Problem]:
        yield from ABOVE_ZERO.problems("shares", self.shares)
        yield from FACTOR.problems("free_float", self.free_float)
        yield from ABOVE_ZERO.problems("cap_factor", self.cap_factor)
        yield from FACTOR.problems("weight", self.weight)


def _in_order(members: tuple[Member, ...]) -> tuple[Member, ...]:
    return tuple(sorted(members, key=lambda member: member.security))


@frozen(kw_only=True)
class Basket:
    index: str
    effective: date
    """The first day in force. The change is made at the close before it."""
    members: tuple[Member, ...] = field(converter=_in_order)
    selected: date | None = None
    """The close that the figures are from. Actions after it carry into the basket; without it
    the basket is taken as typed."""
    fix_shares: bool = False
    """Turn target weights into shares at the `selected` close, and let them drift from there."""
    days: int = 1
    """How many calculation days, from `effective`, the move to target weights takes."""

    @property
    def by_weight(self) -> bool:
        return all(member.shares is None and member.weight is not None for member in self.members)

    def problems(self) -> Iterator[Problem]:
        """What is wrong with the basket as a whole. Each member has its own `problems`."""
        yield from date_problems("effective", self.effective)
        if not self.members:
            yield Problem("the basket is empty", "Give at least one member.")
        if self.selected is not None and self.selected >= self.effective:
            yield Problem("selected is not before effective", "Check the two dates.")
        if self.fix_shares and self.selected is None:
            yield Problem("fix_shares needs the day to fix them on", "Give `selected`.")
        if not 1 <= self.days <= MAX_REBALANCE_DAYS:
            yield Problem(f"days is {self.days}", f"Give 1 to {MAX_REBALANCE_DAYS}.")
        if self.days > 1 and (self.fix_shares or not self.by_weight):
            yield Problem("only target weights can be reached over several days", "Give weights.")
        total = self._total_weight()
        if self.members and self.by_weight and abs(total - 1) > _WEIGHT_TOLERANCE:
            yield Problem(
                f"the weights of {self.index} on {self.effective} add up to {plain(total)}, not 1",
                "A basket lists every member, with weights as fractions (0.25) or as 25%.",
            )

    def problems_in(self, index: Definition) -> Iterator[Problem]:
        if self.effective < index.base_date:
            yield Problem(
                f"the basket is effective before the base date of {index.id}, {index.base_date}",
                "Date the opening basket at the base date.",
            )
        if self.selected is not None and self.selected < index.base_date:
            yield Problem("selected is before the base date", "Leave `selected` out.")
        if index.weighting == "price":
            if any(m.weight is not None or m.shares not in (None, 1) for m in self.members):
                yield Problem(
                    f"{index.id} is price weighted: it holds one share of each member",
                    'Leave shares and weight empty, or define the index with weighting = "fixed".',
                )
        elif not self.by_weight and any(member.shares is None for member in self.members):
            lacking = [member.security for member in self.members if member.shares is None]
            yield Problem(
                f"the basket gives no shares for {', '.join(lacking[:5])}",
                "Give shares for every member, or a weight for every member.",
            )
        elif not self.by_weight and any(member.weight is not None for member in self.members):
            yield Problem("the basket gives both shares and weights", "Keep one of the two.")

    @exact
    def _total_weight(self) -> Decimal:
        return sum((m.weight for m in self.members if m.weight and m.weight.is_finite()), ZERO)
