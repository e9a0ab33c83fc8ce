"""All that a review knows about one security."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import Factory, frozen

from rules.actions.terms import Action
from rules.numbers import WORKING, ZERO
from rules.reviews.eligibility.trading import Liquidity
from rules.reviews.records import Capital
from rules.securities import Security


@frozen(kw_only=True)
class Candidate:
    security: Security
    is_member: bool = False
    capital: Capital | None = None
    """As of the selection date."""
    reported: date | None = None
    """The date of the capital data behind it; None if the index's own figures stand in."""
    free_float: Decimal = ZERO
    """The factor for its weight: investable, and rounded as the rulebook says."""
    price: Decimal | None = None
    """In index currency."""
    last_close: date | None = None
    actions: Sequence[Action] = ()
    """Its own that apply in this index, by day."""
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
        return WORKING.multiply(self.shares, self.price or ZERO)

    @property
    def free_float_cap(self) -> Decimal:
        return WORKING.multiply(self.full_cap, self.free_float)
