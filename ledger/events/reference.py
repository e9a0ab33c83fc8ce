"""Reference data: securities, tax rates and calendars."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from attrs import evolve, frozen

from ledger.calendars import look_up_calendar
from ledger.events.fact import Difference, Fact, Filing, Known, Recorded, key_of
from rules.bounds import PART, date_problems, id_problems
from rules.calendars import Calendar
from rules.currencies import currency_problems, major
from rules.numbers import plain
from rules.problems import Problem
from rules.securities import Security


@frozen
class SecurityRecord(Fact):
    kind: ClassVar[str] = "security"
    is_input: ClassVar[bool] = True
    introduces: ClassVar[bool] = True
    security: Security

    def filing(self) -> Filing:
        security = self.security
        return Filing(
            key=key_of(security.id, security.since), day=security.since, subject=security.id
        )

    def describe(self) -> str:
        security = self.security
        particulars = (security.name, security.ticker, security.isin, security.country)
        text = ", ".join(filter(None, (security.id, security.currency, *particulars)))
        return f"{text}, from {security.since}" if security.since else text

    def against(self, held: Self) -> Difference:
        """An empty cell is not given, so a row may leave particulars out, or add some."""
        merged = self.over(held)
        conflict = Fact.against(merged, held.over(self)).conflicts
        return Difference(None if merged == held else merged, conflict)

    def over(self, earlier: Self) -> Self:
        return evolve(self, security=earlier.security.updated_by(self.security))

    def problems(self, known: Known) -> Iterator[Problem]:
        security = self.security
        yield from id_problems("a security id", security.id)
        yield from currency_problems(security.currency)
        yield from date_problems("from", security.since)
        for country in (security.country, security.incorporation, security.listing_country):
            yield from country_problems(country)
        if security.isin is not None:
            yield from _isin_problems(security.isin)
        for record in known.all(SecurityRecord, subject=security.id):
            if major(record.security.currency) != major(security.currency):
                yield Problem(
                    f"{security.id} is quoted in both {record.security.currency} and "
                    f"{security.currency}",
                    "A security keeps its currency. Give the new line an id of its own, and "
                    "announce a line_change.",
                )


def country_problems(code: str | None) -> Iterator[Problem]:
    if code is not None and not (len(code) == 2 and code.isascii() and code.isupper()):
        yield Problem(f"{code!r} is not a country code", "Write two capitals, such as DE or GB.")


def _isin_problems(text: str) -> Iterator[Problem]:
    from stdnum import isin

    if not isin.is_valid(text) or isin.compact(text) != text:
        yield Problem(
            f"{text!r} is not a valid ISIN: its form or its check digit is wrong",
            "Copy the twelve characters again, or leave the cell empty.",
        )


@frozen(kw_only=True)
class TaxRate(Fact):
    kind: ClassVar[str] = "tax_rate"
    is_input: ClassVar[bool] = True
    country: str
    rate: Decimal
    since: date | None = None
    applies_to: str = ""
    """The table's `kind`; empty for ordinary dividends."""
    source: str = ""

    def filing(self) -> Filing:
        key = key_of(self.country, self.applies_to, self.since, self.source)
        return Filing(key=key, day=self.since)

    def describe(self) -> str:
        kind = f" ({self.applies_to})" if self.applies_to else ""
        since = f" from {self.since}" if self.since else ""
        return f"{self.country}{kind} withholds {plain(self.rate)}{since}{credit(self.source)}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from country_problems(self.country)
        yield from PART.problems("rate", self.rate)
        yield from date_problems("from", self.since)
        yield from source_problems(self.source)


def credit(source: str) -> str:
    return f", source {source}" if source else ""


def source_problems(source: str) -> Iterator[Problem]:
    return id_problems("a source", source) if source else iter(())


@frozen
class CalendarRecord(Fact):
    """A calendar's holidays, recorded on first use so that no library upgrade can move them."""

    kind: ClassVar[str] = "calendar"
    is_input: ClassVar[bool] = True
    introduces: ClassVar[bool] = True
    calendar: Calendar

    def filing(self) -> Filing:
        return Filing(key=self.calendar.name)

    def describe(self) -> str:
        calendar = self.calendar
        return f"{calendar.name}, {calendar.first_year} to {calendar.last_year}"


def unrecorded_calendars(known: Known, *names: str) -> list[CalendarRecord]:
    missing = [name for name in names if known.get(CalendarRecord, name) is None]
    return [CalendarRecord(look_up_calendar(name)) for name in missing]


@frozen(kw_only=True)
class CalendarDay(Fact):
    """An unplanned closure, or an extra day."""

    kind: ClassVar[str] = "calendar_day"
    is_input: ClassVar[bool] = True
    calendar: str
    day: date
    is_open: bool

    def filing(self) -> Filing:
        # Undated: a notice period counted before the day runs across it.
        return Filing(key=key_of(self.calendar, self.day))

    def describe(self) -> str:
        return f"{self.calendar} is {'open' if self.is_open else 'closed'} on {self.day}"

    def completed(self, known: Known) -> tuple[Fact, ...]:
        return (*unrecorded_calendars(known, self.calendar), self)

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from date_problems("the day", self.day)


KINDS = (SecurityRecord, TaxRate, CalendarRecord, CalendarDay)


def own_days(recorded: Iterable[Recorded[CalendarDay]], calendar: str) -> dict[date, int]:
    """The days of one calendar that the desk has closed or opened, each with its entry."""
    return {found.fact.day: found.entry for found in recorded if found.fact.calendar == calendar}
