"""What a message says, whichever standard it came in. The four-letter codes are common."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from attrs import field, frozen

from ledger.entries import Origin

NO_REFERENCE = "NONREF"


class Function(StrEnum):
    new = "new"
    replacement = "replacement"
    reminder = "reminder"
    """Also a balance or payment advice, or a later page: it may leave the terms out."""
    withdrawal = "withdrawal"
    cancellation = "cancellation"
    other = "other message"


@frozen
class Cash:
    """An amount for each share."""

    amount: Decimal | None
    currency: str = ""
    part: str = ""
    """The rate type, such as TXBL, if this is one part of a payment."""
    doubt: str = ""
    """Why it cannot be used as it stands, such as `is only indicative`."""


NOT_KNOWN = Cash(None, doubt="is not known yet")
A_PERCENTAGE = Cash(None, doubt="is a percentage, not an amount for each share")
NOT_PER_SHARE = Cash(None, doubt="is not an amount for each share")
INDICATIVE = "is only indicative"


@frozen
class Ratio:
    new: Decimal
    old: Decimal


@frozen(kw_only=True)
class Delivery:
    """Securities that a holder receives."""

    isin: str = ""
    additional: Ratio | None = None
    """On top of those held (ADEX)."""
    in_exchange: Ratio | None = None
    """In place of those given up (NEWO)."""
    valuation: tuple[Cash, ...] = ()


@frozen(kw_only=True)
class Option:
    code: str = ""
    is_default: bool = False
    gross: tuple[Cash, ...] = ()
    net: tuple[Cash, ...] = ()
    received: tuple[Cash, ...] = ()
    paid: tuple[Cash, ...] = ()
    deliveries: tuple[Delivery, ...] = ()
    given_up: tuple[str, ...] = ()
    """The ISINs of securities that a holder surrenders."""
    takes_cash: bool = False
    """Whether a holder is debited cash, for whatever reason."""


@frozen(kw_only=True)
class Notice:
    standard: str
    function: Function
    sender: str = ""
    id: str = ""
    follows: tuple[str, ...] = ()
    """The ids of the messages that this one replaces."""
    prepared: datetime | date | None = None
    reference: str = NO_REFERENCE
    official_reference: str = ""
    code: str = ""
    isin: str = ""
    name: str = ""
    exchange: str = ""
    is_confirmed: bool = True
    is_voluntary: bool = False
    dates: Mapping[str, frozenset[date | None]] = field(factory=dict)
    """By MT564 qualifier. None stands for a date that is said to be unknown."""
    indicators: Mapping[str, frozenset[str]] = field(factory=dict)
    """By MT564 qualifier."""
    percent_sought: Decimal | None = None
    rights_isin: str = ""
    rights_ratio: Ratio | None = None
    """Rights for shares held."""
    options: tuple[Option, ...] = ()
    has_prose: bool = False
    faults: tuple[str, ...] = ()
    """Where the message is damaged."""

    def marks(self, indicator: str, *codes: str) -> bool:
        return not self.indicators.get(indicator, frozenset()).isdisjoint(codes)

    def summary(self) -> str:
        words = [self.standard, self.function, self.id, self.sender and f"from {self.sender}"]
        return " ".join(filter(None, words))


@frozen
class Message:
    notice: Notice
    text: str
    digest: str
    origin: Origin | None = None
    place: str = ""
