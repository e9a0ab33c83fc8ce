"""What a message says, whichever standard it came in. The four-letter codes are common to both."""

from collections.abc import Iterator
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
    """Also a notice of the eligible balance. It may leave terms out."""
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


@frozen
class Ratio:
    new: Decimal
    old: Decimal

    def equals(self, other: "Ratio") -> bool:
        return self.new * other.old == other.new * self.old


Value = str | date | Decimal | Cash | Ratio | None
"""A string is a code, or text that was not parsed. None is unknown or unreadable."""


@frozen
class Detail:
    """A field that could bear on the terms. Unless it is interpreted, it holds the event."""

    qualifier: str
    """As in MT564. A field that we do not know keeps the name that the message gave it."""
    value: Value
    written: str = field(default="", eq=False)
    """How a person finds it in the message."""


@frozen
class Movement:
    """Cash or securities that a holder receives or gives up."""

    is_cash: bool
    is_debit: bool
    isin: str
    details: tuple[Detail, ...]


@frozen(kw_only=True)
class Option:
    number: str = ""
    code: str = ""
    is_default: bool | None = None
    """None if the message does not say."""
    isin: str = ""
    currency: str = ""
    """Of any rate that names none."""
    details: tuple[Detail, ...] = ()
    movements: tuple[Movement, ...] = ()

    def all_details(self) -> Iterator[Detail]:
        yield from self.details
        for movement in self.movements:
            yield from movement.details


@frozen(kw_only=True)
class Notice:
    standard: str
    function: Function
    is_advice: bool = False
    """Whether it is about a payment, a claim or a refund for one account, and so sets no terms."""
    page: int = 1
    is_last_page: bool = True
    sender: str = ""
    id: str = ""
    follows: tuple[str, ...] = ()
    """The ids of the messages that this one replaces, cancels or continues."""
    prepared: datetime | date | None = None
    reference: str = NO_REFERENCE
    official_reference: str = ""
    code: str = ""
    isin: str = ""
    name: str = ""
    exchange: str = ""
    rights_isin: str = ""
    details: tuple[Detail, ...] = ()
    """Those outside the options."""
    options: tuple[Option, ...] = ()
    has_prose: bool = False
    faults: tuple[str, ...] = ()
    """Where the message is damaged."""

    def summary(self) -> str:
        words = [
            self.standard,
            self.function,
            "payment advice" if self.is_advice else "",
            self.id,
            "" if self.page == 1 and self.is_last_page else f"(page {self.page})",
            self.sender and f"from {self.sender}",
        ]
        return " ".join(filter(None, words))


@frozen
class Message:
    notice: Notice
    text: str
    digest: str
    origin: Origin | None = None
    place: str = ""
    later_pages: tuple[str, ...] = ()
    """The digests of the pages that were joined to this one."""
