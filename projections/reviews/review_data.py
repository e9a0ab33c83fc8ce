"""Accounts, capital data, scores and exclusion lists, as one index's review reads them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.reviews import CapitalRecord, Exclusion, Score, StakeRecord
from projections.companies.index_records import ReviewRecords
from projections.indices import Methodology
from projections.market_data import exchange_rate, last_closes
from projections.replay.books.market import IndexMarket, MarketState, ReferenceData
from rules.companies.account import Account
from rules.definition import Definition
from rules.problems import refuse_any
from rules.review_records import Capital
from rules.reviews.eligibility.free_float import register_problems


class ReviewData:
    def __init__(self, reference: ReferenceData, index: Definition, day: date) -> None:
        """`day` is the one whose closes the review reads."""
        self.view, self.directory, self.index = reference.view, reference.directory, index
        self.companies = reference.companies
        self.rules = Methodology(self.view, index.id)
        self.market = IndexMarket(reference, self.rules, MarketState(day))
        """For asking the daily rules."""
        self.adjusted: dict[str, Decimal] = {}
        """The index's prices for the stocks that have had an action since their last trade."""
        self._records: dict[date, ReviewRecords] = {}
        self._rates: dict[tuple[str, str, date], Decimal] = {}

    def account(self, security: str, cut_off: date) -> Account:
        if cut_off not in self._records:
            self._records[cut_off] = ReviewRecords(self.companies, self.rules, self.market, cut_off)
        return self._records[cut_off].account(security)

    def rate(self, currency: str, day: date, into: str | None = None) -> Decimal:
        """What one unit of a currency is worth in another, by default the index's."""
        index = self.index
        key = (currency, into or index.currency, day)
        if key not in self._rates:
            through = index.rulebook.convert_through
            self._rates[key] = exchange_rate(self.view, *key, index.sources.fx, through)
        return self._rates[key]

    def closes(self, securities: Iterable[str], day: date) -> dict[str, tuple[Decimal, date]]:
        return last_closes(self.view, list(securities), day, self.index.sources.closes)

    def last_trade(self, security: str, day: date) -> date | None:
        return self.companies.last_trade(security, day, self.index.sources.closes)

    def capital(self, security: str, cut_off: date) -> Capital | None:
        """The latest row of the capital table. Refuses a latest register that does not add up."""
        day = self.view.last_day(CapitalRecord, subject=security, last=cut_off)
        found = day and self.view.get(CapitalRecord, key_of(security, day))
        if not found:
            return None
        row, registered = (
            found.fact.capital,
            self.view.last_day(StakeRecord, subject=security, last=cut_off),
        )
        if registered and (row.free_float is None or registered > row.day):
            stakes = self.view.all(StakeRecord, subject=security, first=registered, last=registered)
            refuse_any(register_problems([each.fact.stake for each in stakes]))
        return row

    def scores(self, cut_off: date) -> dict[str, dict[str, Score]]:
        """For each security, the latest of each score that the index uses."""
        review = self.index.review
        names = {review.weights.score, review.selection and review.selection.score} - {None}
        latest: dict[str, dict[str, Score]] = defaultdict(dict)
        for found in self.view.all(Score, last=cut_off) if names else ():
            if found.fact.name in names:
                latest[found.fact.security][found.fact.name] = found.fact
        return latest

    def exclusions(self) -> list[Exclusion]:
        names = self.index.review.eligibility.exclusion_lists
        listed = (found.fact for found in self.view.all(Exclusion)) if names else ()
        return [exclusion for exclusion in listed if exclusion.name in names]
