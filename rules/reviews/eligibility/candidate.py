"""All that a review knows about one security."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import Factory, evolve, frozen
from msgspec import structs

from rules.actions.terms import Action
from rules.numbers import ONE, WORKING, ZERO
from rules.review_records import Capital
from rules.reviews.eligibility.trading import Liquidity
from rules.securities import Security
from rules.treatments.timing import Departure


@frozen(kw_only=True)
class Candidate:
    security: Security
    is_member: bool = False
    capital: Capital | None = None
    """As it will be on the effective day, for the shares of the selection day."""
    issued_for: Mapping[str, Decimal] = Factory(dict)
    """The part of that count which it has yet to issue, for each company that it takes over."""
    entitlement: Decimal = ONE
    """How many shares each of that count will be, once those of a rights issue are listed."""
    reported: date | None = None
    """The date of the capital data behind it; None if the index's own figures stand in."""
    free_float: Decimal = ZERO
    """The factor for its weight: investable, and rounded as the rulebook says."""
    price: Decimal | None = None
    """In index currency."""
    last_close: date | None = None
    last_trade: date | None = None
    """Given for one that has departures."""
    actions: Sequence[Action] = ()
    """Its own that apply in this index, by day."""
    departures: Sequence[Departure] = ()
    """Past and coming, by the daily rules."""
    is_delisted: bool = False
    """By its account, whether or not the index's rules would have removed it."""
    succeeds: str | None = None
    """The member that stands in for it until it is exchanged."""
    lists: tuple[str, ...] = ()
    """The index's exclusion lists that it is on."""
    scores: Mapping[str, Decimal] = Factory(dict)
    liquidity: Liquidity = Liquidity()
    """In index currency."""
    traded: Sequence[date] = ()
    """The recent days on which it traded."""
    listed: date | None = None
    """None if it was listed before the days that the review looks at."""

    @property
    def id(self) -> str:
        return self.security.id

    @property
    def company(self) -> str:
        return self.security.company or self.id

    @property
    def shares(self) -> Decimal:
        """Partly paid shares count as fully paid (Cboe 3.6)."""
        if self.capital is None:
            return ZERO
        return WORKING.add(self.capital.shares, self.capital.partly_paid or ZERO)

    @property
    def full_cap(self) -> Decimal:
        return WORKING.multiply(WORKING.multiply(self.shares, self.entitlement), self.price or ZERO)

    @property
    def free_float_cap(self) -> Decimal:
        return WORKING.multiply(self.full_cap, self.free_float)

    def beside(self, chosen: Collection[str]) -> "Candidate":
        """A basket that still holds a target gets the bidder's new shares when it exchanges it."""
        twice = sum(count for target, count in self.issued_for.items() if target in chosen)
        if not (twice and self.capital):
            return self
        shares = WORKING.subtract(self.capital.shares, twice)
        return evolve(self, capital=structs.replace(self.capital, shares=shares))
