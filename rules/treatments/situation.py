"""What a treatment may ask about the index and its market. The replay supplies the answers."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, TypeVar

from attrs import frozen

from rules.actions.catalogue import PAYMENT_TYPES, Stage
from rules.actions.terms import Action
from rules.calendars import Calendar
from rules.companies.account import Account
from rules.companies.reports import BasketOrigin
from rules.definition import Definition, Variant
from rules.problems import Refusal
from rules.review_settings.timetable import Scheduled
from rules.rulebooks.settings import Rulebook
from rules.securities import Security
from rules.treatments.adjustment import Adjustment, Entitlement, Holding, Step

_T = TypeVar("_T")


class Market(Protocol):
    """What all the variants of an index have in common, at the open of `day`."""

    day: date
    definition: Definition
    rulebook: Rulebook
    calendar: Calendar
    notice_calendar: Calendar
    basket: BasketOrigin | None
    """The basket that takes effect today, if one does."""
    going_ex: Sequence[Action]
    """The actions that the index plans at this open, and whose ex-date has come."""

    @property
    def previous_day(self) -> date:
        """Of the close that the day starts from."""

    def account(self, security: str) -> Account: ...

    def reviews_from(self, day: date) -> Sequence[Scheduled]:
        """Those of the next year or so that take effect on or after a day, as they now stand.
        There are none under a rulebook that leaves its reviews to each index."""

    def security(self, security: str) -> Security: ...

    def currency(self, security: str) -> str: ...

    def rate(self, base: str, quote: str) -> Decimal:
        """At the previous close; in the last stage of the day, at today's."""

    def dividend_rate(self, base: str, quote: str) -> Decimal: ...

    def tax_rate(self, country: str, kind: str) -> Decimal | None: ...

    def last_traded(self, security: str) -> date | None:
        """The day of its last trade: before today, or in the last stage of the day, up to it."""

    def is_closed_for(self, security: str) -> bool:
        """Whether today has closes, but no trade in the stock."""

    def close_on(self, security: str, day: date) -> Decimal | None:
        """As recorded, on today or an earlier day."""

    def open_on(self, security: str, day: date) -> Decimal | None: ...

    def action(self, action_id: str) -> Action | None: ...

    def follows(self, action: Action) -> bool:
        """Whether it is final, meant for this index, and not overridden in it."""


class Today(Protocol):
    """What the day's earlier adjustments have done in one variant."""

    def issued(self, security: str, without: Collection[str] = ()) -> Decimal:
        """What they have multiplied the company's shares by, apart from the actions named."""

    def split_into(self, security: str) -> Decimal:
        """The part of that which is splits and bonus issues."""

    def undeducted(self, security: str) -> Decimal:
        """The cash that went ex but is still in the price, for each share."""

    def joined_at_zero(self, security: str) -> list[str]:
        """The lines that its actions brought in with no price."""

    def has_succeeded_another(self, security: str) -> bool:
        """Whether it has joined in exchange for a line that left."""

    def left_at(self, security: str) -> Decimal | None:
        """The price at which it has left."""

    def income_from(self, security: str) -> Decimal: ...


class Situation(Protocol):
    """One variant in one currency, as the day's earlier adjustments have left it."""

    variant: Variant
    currency: str

    @property
    def market(self) -> Market: ...

    @property
    def today(self) -> Today: ...

    @property
    def baskets_through(self) -> date:
        """The last effective day of a basket that it goes by. A pending one's is its own."""

    @property
    def level(self) -> Decimal:
        """At the previous close."""

    def holding(self, security: str) -> Holding | None: ...

    def last_price(self, security: str) -> Decimal | None: ...

    def price(self, security: str) -> Decimal:
        """The last price, or a refusal if there is none."""

    def cum(self, security: str) -> Decimal:
        """The price before any of today's adjustments."""

    def entitlement(self, action_id: str) -> Entitlement | None: ...


Treat = Callable[[Step, Situation], Adjustment | None]
"""Gives None to be asked again on the next day."""


@frozen
class Treatment:
    name: str
    stage: Stage
    treat: Treat
    members_only: bool

    def on(self, day: date, action: Action, security: str = "", **details: Any) -> Step:
        return Step(self.name, day, action, security or action.security, **details)


TREATMENTS: dict[str, Treatment] = {}
"""By name, so that a waiting step can be kept in a checkpoint."""


def treatment(stage: Stage, *, members_only: bool = True) -> Callable[[Treat], Treatment]:
    def named(treat: Treat) -> Treatment:
        TREATMENTS[treat.__name__] = Treatment(treat.__name__, stage, treat, members_only)
        return TREATMENTS[treat.__name__]

    return named


@treatment(Stage.DISCRETION)
def remark(step: Step, situation: Situation) -> Adjustment:
    """Says why nothing is adjusted, or not yet."""
    return Adjustment(situation.market.rulebook, step.topic, step.note)


def nothing(market: Market) -> Adjustment:
    """Ends a step that has nothing to do, and nothing to say."""
    return Adjustment(market.rulebook, "", "")


def terms_now(action: Action, situation: Situation) -> Action:
    """An action's terms for the shares as the day's earlier adjustments have left them."""
    market = situation.market
    account = market.account(action.security)
    return account.restated(action, market.previous_day, situation.today.split_into)


def postponed_terms(action: Action, market: Market) -> Action:
    """Those of an action that waited for China Connect: a bonus issue there usually has the
    ex-date of the dividend."""
    if action.connect_reopens is None or (action.ex_date or market.day) > market.previous_day:
        return action
    return market.account(action.security).restated(action, market.previous_day)


def converted(amount: Decimal, action: Action, security: str, market: Market) -> Decimal:
    """An amount of an action's, in the quote currency of the security that it prices."""
    if action.currency is None:
        return amount
    rate = market.dividend_rate if action.type in PAYMENT_TYPES else market.rate
    return amount * rate(action.currency, market.currency(security))


def worth_in(price: Decimal, security: str, other: str, market: Market) -> Decimal:
    """A price of `security`, in the quote currency of `other`."""
    return price * market.rate(market.currency(security), market.currency(other))


def term(value: _T | None, name: str) -> _T:
    """A term that the treatment cannot do without."""
    if value is None:
        raise Refusal.because(f"it gives no {name}", f"Amend it with --{name.replace('_', '-')}.")
    return value
