"""One figure from the several that a notice may give. Where they leave a choice, a doubt is
noted for a person and the figure is left out."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from attrs import evolve

from ledger.directory import Directory
from ledger.importers.messages.meaning.details import OF_THE_EVENT, reasons_to_hold
from ledger.importers.messages.meaning.entitlement import RATES, RATIOS, Entitlement, entitlements
from ledger.importers.messages.notice import Cash, Notice, Ratio, Value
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
# Parts of one breakdown add up to a payment. Parts of two may be the same money twice.
_BREAKDOWNS = ({"TXBL", "TXFR", "TXDF"}, {"FLFR", "UNFR", "CDFI"}, {"INCO", "SOIC", "CAPO"})
TAX_PARTS = frozenset(_BREAKDOWNS[0] | _BREAKDOWNS[1])


class Figures:
    def __init__(self, notice: Notice, directory: Directory, security: str | None) -> None:
        self.notice = notice
        self.doubts: list[str] = []
        self.unknown: list[str] = []
        self._directory = directory
        self._options = entitlements(notice)
        self._details = [d for d in notice.details if d.qualifier not in RATES + RATIOS] + [
            detail
            for offered in self.options
            for detail in offered.option.all_details()
            if detail.qualifier in OF_THE_EVENT
        ]
        self._chosen = Entitlement()
        self._interpreted: set[str] = set()
        days = (day for q in ("XDTE", "EFFD", "ANOU") for day in sorted(self._days(q)))
        self._day = next(days, date.max)
        self.security = security or self.identify(notice.isin, notice.name)

    def beside(self, notice: Notice) -> "Figures":
        """The figures of a second notice that gives terms of the same action."""
        other = Figures(evolve(notice, isin=self.notice.isin), self._directory, self.security)
        other._day, other.unknown = self._day, self.unknown
        return other

    def interpret(self, names: str) -> None:
        """Declare the details that the action accounts for, such as `GRSS OFFE/PART`."""
        self._interpreted.update(names.split())

    def reasons(self) -> list[str]:
        """The doubts, then what the event and the option that counts say beyond the action."""
        passive = (o.option for o in self.options if o.is_passive and o.option.is_default)
        details = [
            *self._details,
            *self._chosen.details(),
            *(d for o in passive for d in o.details),
        ]
        return [*self.doubts, *reasons_to_hold(details, self._interpreted)]

    @property
    def options(self) -> list[Entitlement]:
        return [option for option in self._options if option.is_available]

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

    def values(self, qualifier: str) -> list[Value]:
        return list(dict.fromkeys(d.value for d in self._details if d.qualifier == qualifier))

    def marks(self, qualifier: str, *codes: str) -> bool:
        return any(value in codes for value in self.values(qualifier))

    def day(self, *qualifiers: str) -> date | None:
        """The first of these dates that the notice mentions, if it is known."""
        for qualifier in filter(self.values, qualifiers):
            days = sorted(self._days(qualifier))
            if len(days) > 1:
                listed = " and ".join(map(str, days))
                self.doubts.append(f"its {_DATE_NAMES[qualifier]} is both {listed}")
            return days[0] if len(days) == 1 else None
        return None

    def option(self, preferred: str = "") -> Entitlement:
        """The option that sets the terms: the default, or else the only one that does anything.

        Where options of the `preferred` type exist, the choice is among those alone.
        """
        active = [option for option in self.options if not option.is_passive]
        if preferred and len({option.code for option in active if option.option.is_default}) > 1:
            self.doubts.append("options of several types are the default, so holders may get both")
        active = [option for option in active if option.code == preferred] or active
        defaults = [option for option in active if option.option.is_default]
        if not defaults and not preferred:
            self._note_missing_default()
        choices = defaults or active
        if not defaults and all(option.code == "CASH" for option in active):
            in_own = (o for o in active if self._own_currency(o.cash("GRSS") + o.cash("OFFR")))
            choices = list(in_own) or active
        if len({evolve(choice.option, number="") for choice in choices}) > 1:
            which = "more than one is" if defaults else "none is"
            self.doubts.append(f"holders choose among several options, and {which} the default")
        elif choices:
            self._chosen = choices[0]
        return self._chosen

    def delivered(self, option: Entitlement) -> str:
        """The ISIN of the one security that holders receive, if the notice names it."""
        if len(option.delivered) > 1:
            self.doubts.append("holders receive more than one delivery of securities")
        return option.delivered[0] if len(option.delivered) == 1 else ""

    def ratio(self, stated: Sequence[Value]) -> Ratio | None:
        """The ratio on which all of these agree. None stands for one that is not given."""
        given = [value for value in stated if value is not None]
        ratios = [value for value in given if isinstance(value, Ratio)]
        if len(ratios) < len(given):
            self.doubts.append("a ratio is not known yet, or is not of shares for shares")
        elif not all(ratio.equals(ratios[0]) for ratio in ratios):
            listed = " and ".join(f"{plain(r.new)} for {plain(r.old)}" for r in ratios[:4])
            self.doubts.append(f"its ratios disagree: {listed}")
        elif ratios:
            return ratios[0]
        return None

    def cash(
        self, term: str, name: str, stated: Sequence[Cash], parts: frozenset[str] = frozenset()
    ) -> Terms:
        """The total that is stated, or else the sum of its `parts`, with its currency."""
        if len({cash.currency for cash in stated if cash.amount is not None}) > 1:
            stated = self._own_currency(stated) or stated
        totals = [cash for cash in stated if not cash.part]
        counted = totals or stated
        if doubt := _doubt(counted) or _doubt_of_parts(stated, parts):
            self.doubts.append(f"the {name} {doubt}")
        amounts = [cash.amount for cash in counted if cash.amount is not None]
        currencies = {cash.currency for cash in counted}
        if len(amounts) != len(counted) or len(currencies) != 1 or _overlap(counted):
            return {}
        return {term: sum(amounts, ZERO), "currency": currencies.pop() or None}

    def _note_missing_default(self) -> None:
        defaults = [option for option in self._options if option.option.is_default]
        if any(not option.is_passive for option in defaults):
            self.doubts.append("its default option is no longer offered, or is not the issuer's")
        elif self.marks("CAMV", "VOLU"):
            return
        elif defaults:
            self.doubts.append("holders who do nothing take no part, yet it is not voluntary")
        elif len(self.options) == 1 and (
            self.marks("CAMV", "CHOS") or self.options[0].option.is_default is False
        ):
            self.doubts.append("the default option is not given")

    def _days(self, qualifier: str) -> list[date]:
        return [day for day in self.values(qualifier) if isinstance(day, date)]

    def _own_currency(self, stated: Sequence[Cash]) -> list[Cash]:
        quoted = self._directory.currencies.get(self.security or "")
        return [cash for cash in stated if quoted and major(cash.currency)[0] == major(quoted)[0]]


def ratio_terms(ratio: Ratio | None) -> Terms:
    return {"new": ratio.new, "old": ratio.old} if ratio else {}


def _doubt(counted: Sequence[Cash]) -> str:
    for cash in counted:
        if cash.doubt:
            return cash.doubt
        if cash.amount == 0 and len(counted) == 1:
            return "is zero, which may stand for unknown"
        if not cash.currency:
            return "has no currency, and may be a percentage"
    if len(counted) > 1 and (_overlap(counted) or len({cash.currency for cash in counted}) > 1):
        figures = (f"{cash.currency} {plain(cash.amount or ZERO)}" for cash in counted[:4])
        return f"is given more than once: {', '.join(figures)}"
    return ""


def _doubt_of_parts(stated: Sequence[Cash], understood: frozenset[str]) -> str:
    if others := sorted({cash.part for cash in stated if cash.amount} - understood - {""}):
        return f"has a part that Exdate does not interpret for this event: {', '.join(others)}"
    total = next((cash.amount for cash in stated if not cash.part), None)
    sums = (sum(cash.amount or ZERO for cash in stated if cash.part in b) for b in _BREAKDOWNS)
    return "is less than its parts" if total and max(sums) > total else ""


def _overlap(counted: Sequence[Cash]) -> bool:
    """Whether adding these up could count the same money twice."""
    parts = {cash.part for cash in counted}
    is_breakdown = len(parts) == len(counted) and any(parts <= b for b in _BREAKDOWNS)
    return len(counted) > 1 and not is_breakdown
