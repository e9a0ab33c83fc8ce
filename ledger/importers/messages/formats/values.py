"""The values that both standards carry, read strictly. What cannot be read is noted as a fault."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime
from decimal import Decimal
from hashlib import sha256

from ledger.importers.messages.notice import NO_REFERENCE, Cash, Ratio
from rules.calendars import FIRST_YEAR, LAST_YEAR
from rules.numbers import MAX_DIGITS, WORKING, rounded

_MAX_LABEL = 70
_ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")
_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
_NUMBERS = {
    ",": re.compile(f"{_DIGITS}(,({_DIGITS})?)?"),
    # XML Schema's decimal may have a plus sign, and no digit on one side of its point.
    ".": re.compile(rf"\+?({_DIGITS}(\.({_DIGITS})?)?|\.{_DIGITS})"),
}


class Values:
    def __init__(self, decimal_mark: str) -> None:
        self._mark = decimal_mark
        self._number = _NUMBERS[decimal_mark]
        self.faults: list[str] = []

    def unreadable(self, name: str, text: str) -> None:
        self.faults.append(f"{name} cannot be read: {label(text)!r}")

    def number(self, name: str, text: str) -> Decimal | None:
        if self._number.fullmatch(text):
            return Decimal(text.replace(self._mark, "."))
        self.unreadable(name, text)
        return None

    def ratio(self, name: str, new_text: str, old_text: str) -> Ratio | None:
        new, old = self.number(name, new_text), self.number(name, old_text)
        if new == 0 or old == 0:
            self.unreadable(name, f"{new_text}/{old_text}")
        return Ratio(new, old) if new and old else None

    def cash_for_several(self, name: str, cash: Cash, quantity_text: str) -> Cash:
        """A price for a number of shares, as the price of one."""
        quantity = self.number(name, quantity_text)
        if cash.amount is None or not quantity:
            return Cash(None, doubt=cash.doubt or "is for no quantity of shares")
        each = WORKING.normalize(rounded(WORKING.divide(cash.amount, quantity), MAX_DIGITS))
        return Cash(Decimal(format(each, "f")), cash.currency, doubt=cash.doubt)

    def page(self, name: str, text: str) -> int:
        if re.fullmatch("0*[1-9][0-9]{0,4}", text[:10]):
            return int(text[:10])
        self.unreadable(name, text)
        return 1

    def moment(self, name: str, text: str) -> datetime | date | None:
        """An ISO 8601 date, or a time. A time without an offset is taken as UTC."""
        try:
            is_time, day = "T" in text, _ZONE.sub("", text)
            moment = datetime.fromisoformat(text) if is_time else date.fromisoformat(day)
        except ValueError:
            moment = None
        if moment is None or not FIRST_YEAR <= moment.year <= LAST_YEAR:
            self.unreadable(name, text)
            return None
        if isinstance(moment, datetime) and moment.tzinfo is None:
            return moment.replace(tzinfo=UTC)
        return moment

    def day(self, name: str, text: str) -> date | None:
        moment = self.moment(name, text)
        return moment.date() if isinstance(moment, datetime) else moment


def label(text: str) -> str:
    """A reference or name, fit to be an id or to stand in a sentence."""
    printable = "".join(c if c.isprintable() else " " for c in text[: 4 * _MAX_LABEL])
    return " ".join(printable.split())[:_MAX_LABEL].strip()


def real_reference(text: str) -> str:
    return "" if label(text) == NO_REFERENCE else label(text)


def status_doubt(status: str) -> str:
    """Why a rate with this status cannot be used, if it is not the actual one."""
    if status in ("", "ACTU"):
        return ""
    return "is only indicative" if status == "INDI" else f"has the status {status}"


def digest_of(parts: Iterable[object]) -> str:
    return sha256(ascii(list(parts)).encode()).hexdigest()
