"""The figures that were stated for a company's capital. Each keeps the day of its statement."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import frozen

from rules.actions.catalogue import CAPITAL_TYPES
from rules.actions.terms import Action
from rules.numbers import ONE
from rules.review_records import Occasion

Figure = Literal["shares", "free_float"]
FIGURES: tuple[Figure, ...] = ("shares", "free_float")
_ORDER_IN_A_DAY = {"addition": 0, "takeover": 1, "manual": 3}


@frozen(kw_only=True)
class BasketOrigin:
    """How a basket came about, which decides what its figures supersede."""

    effective: date
    basis: date
    """The close whose shares its counts are of."""
    selected: date | None = None
    cut_off: date | None = None
    """None for a typed basket."""
    occasion: Occasion = "periodic"
    is_opening: bool = False
    members: frozenset[str] = frozenset()

    @property
    def takes_changes_in(self) -> bool:
        """Between reviews, members keep their figures."""
        return self.occasion == "periodic"


@frozen(kw_only=True)
class Report:
    """A stated count or free float: an action's, a row of the capital table, or a basket's."""

    day: date
    """A later report supersedes an earlier one."""
    basis: date
    """The close whose shares the count is of."""
    shares: Decimal | None = None
    free_float: Decimal | None = None
    float_at_most: Decimal | None = None
    """What a bidder's stake leaves of the free float, where no figure is given."""
    action: Action | None = None
    basket: BasketOrigin | None = None
    entry: int | None = None
    """Of a row of the capital table or of a shareholder register."""
    gives_no_count: bool = False

    def states(self, figure: Figure) -> bool:
        if figure == "shares":
            # A basket of weights states no count, and ends the use of any earlier one.
            return not self.gives_no_count and (self.shares or self.basket) is not None
        return self.free_float is not None or self.float_at_most is not None

    @property
    def known(self) -> date:
        """The first day whose calculation may read it."""
        if self.basket:
            return self.basket.selected or self.basket.effective
        return max(self.day, (self.action and self.action.day) or self.day)

    def is_announced_by(self, day: date) -> bool:
        """An ex-date says when an index counts a figure. It is no less true before that."""
        action = self.action
        return action is not None and action.type in CAPITAL_TYPES and action.first_known <= day

    @property
    def order(self) -> tuple[date, int, date]:
        if self.action is None:
            return self.day, len(_ORDER_IN_A_DAY) + 1, self.known
        return self.day, _ORDER_IN_A_DAY.get(self.action.type, 2), self.action.announced or self.day


def reports_in(action: Action) -> Iterator[Report]:
    """What an action states about the capital of its own security."""
    day, shares, free_float = action.day or date.max, action.shares, action.free_float
    match action.type:
        case "shares_change" | "free_float_change" | "manual" | "removal":
            yield Report(day=day, basis=day, shares=shares, free_float=free_float, action=action)
        case "addition":
            basis = action.shares_date or action.terms_day
            day = action.shares_date or day
            yield Report(day=day, basis=basis, shares=shares, free_float=free_float, action=action)
        case "takeover" if action.unconditional is not False:
            left = (ONE - (action.stake or ONE)) or None
            yield Report(
                day=day, basis=day, free_float=free_float, float_at_most=left, action=action
            )
