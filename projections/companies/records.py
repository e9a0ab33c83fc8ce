"""What the accounts read from the ledger. One reading serves every index of a replay."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from itertools import groupby

from attrs import evolve

from ledger.directory import Directory
from ledger.events.actions import ORDINARY_DIVIDENDS, ActionRecord
from ledger.events.fact import key_of
from ledger.events.market import Closes
from ledger.events.reviews import CapitalRecord, StakeRecord
from ledger.view import View
from projections.market_data import exchange_rate, last_closes
from rules.actions.terms import Action
from rules.calendars import DAY, Calendar
from rules.companies.account import Account
from rules.companies.reports import Report
from rules.definition import Sources
from rules.numbers import ONE
from rules.reviews.eligibility.free_float import free_float_of

_WEEKDAYS = Calendar("weekdays")
_SETTLEMENT_DAYS = 3


class CompanyLog:
    """Every confirmed action but ordinary dividends, by company, and the capital table."""

    def __init__(self, view: View, directory: Directory) -> None:
        self.view, self.directory = view, directory
        self.last_close = cache(self._last_close)
        self.capital_reports = cache(self._capital_reports)

    @cached_property
    def entries(self) -> dict[Action, int]:
        """By day."""
        found = self.view.all(ActionRecord, without=ORDINARY_DIVIDENDS)
        actions = ((each.fact.action, each.entry) for each in found)
        return {a: n for a, n in actions if not a.provisional and a.type != "cash_dividend"}

    @cached_property
    def entry_of(self) -> dict[str, int]:
        """By the action's id."""
        return {action.id: entry for action, entry in self.entries.items()}

    @cached_property
    def actions(self) -> dict[str, list[Action]]:
        """A two-company event is an event of both companies."""
        by_company = defaultdict(list)
        for action in self.entries:
            for security in filter(None, (action.security, action.other)):
                by_company[security].append(action)
        return dict(by_company)

    def _last_close(self, security: str, day: date, source: str) -> tuple[Decimal, date] | None:
        return last_closes(self.view, [security], day, source).get(security)

    def last_trade(self, security: str, day: date, source: str) -> date | None:
        """A close with a volume of 0 is no trade."""
        while found := self.last_close(security, day, source):
            closes = self.view.get(Closes, key_of(found[1], source))
            if closes and closes.fact.has_trade(security):
                return found[1]
            day = found[1] - DAY
        return None

    def _capital_reports(self, security: str) -> list[Report]:
        """A row of the capital table outranks a shareholder register of the same day."""
        reports = []
        stakes = self.view.all(StakeRecord, subject=security)
        for day, lines in groupby(stakes, key=lambda found: found.fact.stake.day):
            register = list(lines)
            floated = free_float_of([found.fact.stake for found in register])
            reports.append(Report(day=day, basis=day, free_float=floated, entry=register[0].entry))
        for found in self.view.all(CapitalRecord, subject=security):
            row = found.fact.capital
            report = Report(day=row.day, basis=row.day, entry=found.entry)
            reports.append(evolve(report, shares=row.shares, free_float=row.free_float))
        return reports


class CompanyRecords:
    """The accounts as the ledger alone gives them, with no index's rules or baskets."""

    def __init__(self, log: CompanyLog, sources: Sources) -> None:
        self.log, self.sources = log, sources
        self._accounts: dict[str, Account] = {}

    def account(self, security: str) -> Account:
        if security not in self._accounts:
            self._accounts[security] = Account(self, security)
        return self._accounts[security]

    def actions(self, security: str) -> Sequence[Action]:
        return [action for action in self.log.actions.get(security, ()) if not action.indices]

    def reports(self, security: str) -> Sequence[Report]:
        return self.log.capital_reports(security)

    def last_close(self, security: str, day: date) -> tuple[Decimal, date] | None:
        return self.log.last_close(security, day, self.sources.closes)

    def traded_between(self, security: str, first: date, last: date) -> bool:
        days = self.log.view.all(Closes, subject=self.sources.closes, first=first, last=last)
        return any(found.fact.has_trade(security) for found in days)

    def currency(self, security: str) -> str:
        return self.log.directory.currencies[security]

    def rate(self, base: str, quote: str, day: date) -> Decimal:
        if base == quote:
            return ONE
        return exchange_rate(self.log.view, base, quote, day, self.sources.fx)

    def delivered(self, action: Action) -> date:
        if action.ex_date or action.announced is None:
            return action.ex_date or date.max
        settled = _WEEKDAYS.shift(action.announced, _SETTLEMENT_DAYS)
        return settled if action.stake else max(settled, action.delisting_date or settled)
