"""One figure from the several that a notice may give. Where they leave a choice, a doubt is
noted for a person and the figure is left out."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from ledger.directory import Directory
from ledger.importers.messages.notice import Cash, Delivery, Notice, Option, Ratio
from rules.currencies import major
from rules.numbers import ZERO, plain

Terms = dict[str, Any]
_DATE_NAMES = {
    "XDTE": "ex-date",
    "EFFD": "effective date",
    "ANOU": "announcement date",
    "UNCO": "unconditional date",
    "WUCO": "wholly unconditional date",
}


class Figures:
    def __init__(self, notice: Notice, directory: Directory, security: str | None) -> None:
        self.notice = notice
        self.doubts: list[str] = []
        self.unknown: list[str] = []
        self._directory = directory
        days = (day for q in ("XDTE", "EFFD", "ANOU") for day in sorted(self._days(q)))
        self._day = next(days, date.max)
        self.security = security or self.identify(notice.isin, notice.name)

    @property
    def exchange(self) -> str | None:
        """Where the ledger has the security listed."""
        return self._directory.on(self.security, self._day).exchange if self.security else None

    def identify(self, isin: str, name: str = "") -> str | None:
        found = self._directory.find(isin, self._day)
        if len(found) == 1:
            return found[0]
        if found:
            self.doubts.append(f"{isin} could be any of {', '.join(found)}")
        elif isin:
            called = f" ({name})" if name and not name.startswith(isin) else ""
            self.doubts.append(f"unknown security {isin}{called}")
            self.unknown.append(isin)
        else:
            self.doubts.append("a security is not named by its ISIN")
        return None

    def is_own(self, isin: str) -> bool:
        """Whether an ISIN in a movement is that of the shares held."""
        found = self._directory.find(isin, self._day)
        return isin in ("", self.notice.isin) or self.security in found

    def is_another(self, isin: str) -> bool:
        """Whether the ledger knows an ISIN as a different security."""
        return not self.is_own(isin) and bool(self._directory.find(isin, self._day))

    def day(self, *qualifiers: str) -> date | None:
        """The first of these dates that the notice mentions, if it is known."""
        for qualifier in filter(self.notice.dates.get, qualifiers):
            days = sorted(self._days(qualifier))
            if len(days) > 1:
                listed = " and ".join(map(str, days))
                self.doubts.append(f"its {_DATE_NAMES[qualifier]} is both {listed}")
            return days[0] if len(days) == 1 else None
        return None

    def option(self, offers: Callable[[Option], object]) -> Option:
        """Of the options that offer something: the default, else the only one, else among cash
        options the one in the security's own currency."""
        options = [option for option in self.notice.options if offers(option)]
        shortlists = [[option for option in options if option.is_default], options]
        if all(option.code == "CASH" for option in options):
            shortlists.append([o for o in options if self._own_currency(o.gross + o.received)])
        for shortlist in shortlists:
            if len({(o.gross, o.received, o.paid, o.deliveries) for o in shortlist}) == 1:
                return shortlist[0]
        if options:
            self.doubts.append("holders choose among several options, and none is the default")
        return Option()

    def delivery(self, option: Option) -> Delivery:
        deliveries = list(dict.fromkeys(option.deliveries))
        if len(deliveries) > 1:
            self.doubts.append("holders receive more than one kind of security")
        return deliveries[0] if len(deliveries) == 1 else Delivery()

    def cash(self, term: str, name: str, stated: Sequence[Cash]) -> Terms:
        """The total that is stated, or else the sum of its parts, with its currency."""
        if len({cash.currency for cash in stated if cash.amount is not None}) > 1:
            stated = self._own_currency(stated) or stated
        totals = [cash for cash in stated if not cash.part]
        counted = totals or stated
        if doubt := _doubt(counted, is_total=bool(totals)):
            self.doubts.append(f"the {name} {doubt}")
        amounts = [cash.amount for cash in counted if cash.amount is not None]
        currencies = {cash.currency for cash in counted}
        if len(amounts) != len(counted) or len(currencies) != 1 or len(totals) > 1:
            return {}
        return {term: sum(amounts, ZERO), "currency": currencies.pop() or None}

    def _days(self, qualifier: str) -> list[date]:
        return [day for day in self.notice.dates.get(qualifier, ()) if day]

    def _own_currency(self, stated: Sequence[Cash]) -> list[Cash]:
        quoted = self._directory.currencies.get(self.security or "")
        return [cash for cash in stated if quoted and major(cash.currency)[0] == major(quoted)[0]]


def ratio_terms(ratio: Ratio | None) -> Terms:
    return {"new": ratio.new, "old": ratio.old} if ratio else {}


def _doubt(counted: Sequence[Cash], *, is_total: bool) -> str:
    for cash in counted:
        if cash.doubt:
            return cash.doubt
        if cash.amount == 0 and len(counted) == 1:
            return "is zero, which may stand for unknown"
        if not cash.currency:
            return "has no currency, and may be a percentage"
    if len(counted) > 1 and (is_total or len({cash.currency for cash in counted}) > 1):
        figures = (f"{cash.currency} {plain(cash.amount or ZERO)}" for cash in counted[:4])
        return f"is given more than once: {', '.join(figures)}"
    return ""
