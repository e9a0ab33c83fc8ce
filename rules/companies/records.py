"""What an account reads. The projections supply it from the ledger."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Protocol, TypeVar

from rules.actions.terms import Action
from rules.companies.reports import Report

_Account = TypeVar("_Account", covariant=True)


class Records(Protocol[_Account]):
    """The ledger as one reader sees it. An index leaves out the actions that it disregards, and
    adds the counts of its own baskets."""

    def account(self, security: str) -> _Account: ...

    def actions(self, security: str) -> Sequence[Action]:
        """By day, its own and those that name it as `other`, without ordinary dividends."""

    def reports(self, security: str) -> Sequence[Report]:
        """Those that are not in an action."""

    def last_close(self, security: str, day: date) -> tuple[Decimal, date] | None: ...

    def traded_between(self, security: str, first: date, last: date) -> bool: ...

    def currency(self, security: str) -> str: ...

    def rate(self, base: str, quote: str, day: date) -> Decimal: ...

    def delivered(self, action: Action) -> date:
        """The first day on which the new shares of an action count."""
