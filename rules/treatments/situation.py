"""What a treatment may ask about the index and its market. The replay supplies the answers."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, TypeVar

from attrs import frozen

from rules.actions.catalogue import PAYMENT_TYPES, Stage
from rules.actions.terms import Action
from rules.calendars import Calendar
from rules.definition import Definition, Variant
from rules.problems import Refusal
from rules.rulebooks.settings import Rulebook
from rules.securities import Security
from rules.treatments.adjustment import Adjustment, Claim, Holding, Step

_T = TypeVar("_T")


class Market(Protocol):
    """What all the variants of an index have in common, at the open of `day`."""

    day: date
    definition: Definition
    rulebook: Rulebook
    calendar: Calendar
    notice_calendar: Calendar
    is_rebalancing: bool
    selected: date | None
    """The close that the figures of today's new basket are from, if it says."""

    def security(self, security: str) -> Security: ...

    def currency(self, security: str) -> str: ...

    def rate(self, base: str, quote: str) -> Decimal:
        """At the previous close; in the last stage of the day, at today's."""

    def dividend_rate(self, base: str, quote: str) -> Decimal: ...

    def tax_rate(self, country: str, kind: str) -> Decimal | None: ...

    def last_traded(self, security: str) -> date | None:
        """The day of its last close before today."""

    def close_on(self, security: str, day: date) -> Decimal | None:
        """As recorded, on today or an earlier day."""

    def open_on(self, security: str, day: date) -> Decimal | None: ...

    def action(self, action_id: str) -> Action | None: ...

    def follows(self, action: Action) -> bool:
        """Whether it is final, meant for this index, and not overridden in it."""

    def actions_since(self, security: str, day: date) -> list[Action]:
        """Those that the index follows and that went ex after `day`, today's included."""


class Situation(Protocol):
    """One variant in one currency, as the day's earlier adjustments have left it."""

    variant: Variant
    currency: str

    @property
    def market(self) -> Market: ...

    @property
    def level(self) -> Decimal:
        """At the previous close."""

    def holding(self, security: str) -> Holding | None: ...

    def last_price(self, security: str) -> Decimal | None: ...

    def price(self, security: str) -> Decimal:
        """The last price, or a refusal if there is none."""

    def cum(self, security: str) -> Decimal:
        """The price before any of today's adjustments."""

    def issued(self, security: str) -> Decimal:
        """What today's actions have multiplied the company's shares by."""

    def undeducted(self, security: str) -> Decimal:
        """The cash that went ex today but is still in the price, for each share."""

    def joined_at_zero(self, security: str) -> list[str]:
        """The lines that its actions of today brought in with no price."""

    def income_from(self, security: str) -> Decimal: ...

    def claim(self, action_id: str) -> Claim | None: ...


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
