"""What a definition says about its reviews. A screen or cap that is left out is not applied."""

from decimal import Decimal
from typing import Literal

from attrs import Factory, frozen

MAX_REBALANCE_DAYS = 60


@frozen(kw_only=True)
class Timetable:
    """Each day is a phrase such as `third friday`. What is left out is the rulebook's."""

    months: tuple[int, ...] = ()
    cut_off: str | None = None
    selection: str | None = None
    fixing: str | None = None
    announcement: str | None = None
    implementation: str = "third friday"
    on_holidays: Literal["next", "previous"] = "next"


@frozen(kw_only=True)
class Universe:
    members_of: tuple[str, ...] = ()
    """Indices whose members, after the same review, are the starting point."""
    without: tuple[str, ...] = ()
    """Indices whose members, after the same review, are left out."""
    countries: tuple[str, ...] = ()
    nationality_among: tuple[str, ...] = ()
    """The countries of the whole index series. With it, `countries` goes by Cboe's nationality."""
    exchanges: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ()
    home_currencies: dict[str, str] = Factory(dict)
    """The currency that a line must be quoted in, by its country of listing."""
    sectors: tuple[str, ...] = ()
    types: tuple[str, ...] = ()


@frozen(kw_only=True)
class Bar:
    """A figure to exceed, which may be lower for a member."""

    new: Decimal
    member: Decimal | None = None


@frozen(kw_only=True)
class Eligibility:
    exclusion_lists: tuple[str, ...] = ()
    min_free_float: Decimal | None = None
    currency: str | None = None
    """Of the amounts below, if not the index's."""
    full_cap: Bar | None = None
    free_float_cap: Bar | None = None
    traded_value: Bar | None = None
    turnover: Bar | None = None
    velocity: Bar | None = None
    liquidity_months: int = 6
    ignore_first_days: int = 0
    velocity_free_float: Decimal = Decimal("0.25")
    """The least free float that a velocity is divided by."""
    adapt_turnover: bool = False
    """Whether past turnover follows a spin-off or a merger."""
    second_line: Decimal | None = None
    """The least traded value of a company's other line, as a part of its most traded one's."""
    trading_record_days: int | None = None
    must_have_traded: bool = False
    untraded_days: int | None = None
    not_suspended: bool = False
    months_after_takeover: int = 0
    free_float_after_takeover: Decimal | None = None
    months_after_bankruptcy: int = 0


@frozen(kw_only=True)
class Selection:
    count: int | None = None
    """None takes every eligible security."""
    enter_rank: int | None = None
    leave_rank: int | None = None
    rank_by: Literal["full_cap", "free_float_cap", "traded_value", "score"] | None = None
    score: str | None = None
    lowest_first: bool = False
    by_company: bool = False
    """Whether a company's lines share one rank and one place."""
    below: tuple[str, ...] = ()
    """The larger tiers of the family, which choose first."""
    fast_entry: Decimal | None = None
    """The top part of the members, by size, that a new listing must reach to join early."""
    fast_entry_days: int = 5


@frozen(kw_only=True)
class Weights:
    scheme: Literal["free_float_cap", "full_cap", "equal", "given", "held"] | None = None
    score: str | None = None
    """The score that `given` weights are in proportion to."""


@frozen(kw_only=True)
class Capping:
    single: Decimal | None = None
    top5: Decimal | None = None
    ucits: bool = False


@frozen(kw_only=True)
class Rebalance:
    method: Literal["share_fixing", "target_weights"] | None = None
    days: int = 1


@frozen(kw_only=True)
class Monitoring:
    """The daily tests. The defaults are those of Cboe 4.2.2, 4.3.3 and 4.4."""

    members: int = 10
    single: Decimal = Decimal("0.3")
    top5: Decimal = Decimal("0.6")
    traded_value: Decimal = Decimal(30_000_000)
    narrow_traded_value: Decimal = Decimal(50_000_000)
    narrow_below: int = 15
    """An index with fewer members than this is held to `narrow_traded_value`."""
    currency: str = "USD"
    days_allowed: int = 40
    window_days: int = 90


@frozen(kw_only=True)
class ReviewSettings:
    """Each field is a top-level table of the definition file."""

    timetable: Timetable = Timetable()
    universe: Universe = Universe()
    eligibility: Eligibility = Eligibility()
    selection: Selection | None = None
    weights: Weights = Weights()
    capping: Capping = Capping()
    rebalance: Rebalance = Rebalance()
    monitoring: Monitoring = Monitoring()

    @property
    def selects(self) -> bool:
        """Whether a review looks beyond the current members."""
        return self.selection is not None or bool(self.universe.members_of)

    @property
    def relatives(self) -> tuple[str, ...]:
        """The indices whose reviews come before this one's."""
        tiers = self.selection.below if self.selection else ()
        return tuple(dict.fromkeys((*self.universe.members_of, *self.universe.without, *tiers)))
