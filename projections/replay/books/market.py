"""An index's market from day to day: the rules in force, and the prices, rates and tax it reads."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import Self

from msgspec import Struct, field

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.fact import key_of
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.view import View
from projections.companies.index_records import IndexRecords
from projections.companies.records import CompanyLog
from projections.indices import Methodology
from projections.market_data import no_rate
from projections.replay.books.dividends import Dividends, dividend_terms
from projections.replay.books.last_prices import LastCloses, LastRates, Posted
from projections.replay.feed import Inputs
from projections.review_calendar import reviews_held
from rules.actions.terms import Action
from rules.companies.account import Account
from rules.companies.reports import BasketOrigin
from rules.currencies import ExchangeRates, Fixing, major
from rules.definition import Definition, Sources
from rules.numbers import ONE
from rules.problems import Refusal
from rules.review_settings.timetable import Scheduled
from rules.securities import Security


class ReferenceData:
    """A ledger's securities, companies and tax rates, read once for every index of a replay."""

    def __init__(self, view: View) -> None:
        self.view = view
        securities = [found.fact.security for found in view.all(SecurityRecord)]
        self.directory = Directory(securities)
        self.companies = CompanyLog(view, self.directory)
        self.tax_rates: dict[tuple[str, str, str], list[TaxRate]] = {}
        for rate in (found.fact for found in view.all(TaxRate)):
            key = (rate.country, rate.applies_to, rate.source)
            self.tax_rates.setdefault(key, []).insert(0, rate)
        dated = [*(rate.since for rates in self.tax_rates.values() for rate in rates)]
        dated += [security.since for security in securities]
        self.changes = sorted(filter(None, dated))
        """The days from which any of it is different."""
        self.dividends: dict[Hashable, Dividends] = defaultdict(Dividends)


class MarketState(Struct):
    day: date
    """Of the last open."""
    prices: LastCloses = field(default_factory=LastCloses)
    rates: LastRates = field(default_factory=LastRates)
    dividend_rates: LastRates = field(default_factory=LastRates)
    # What has come in since the last close. An open must not see it, and a closed day has none.
    new_closes: list[Closes] = field(default_factory=list)
    new_rates: list[Rates] = field(default_factory=list)
    new_dividend_rates: list[Rates] = field(default_factory=list)

    @classmethod
    def on(cls, view: View, sources: Sources, day: date) -> Self:
        """With no closes yet, but with every pair's last rate, however old."""
        state = cls(day)
        for source, last_rates in (
            (sources.fx, state.rates),
            (sources.for_dividends, state.dividend_rates),
        ):
            for found in view.all(Rates, subject=source, last=day):
                last_rates.post(found.fact)
        return state


class IndexMarket:
    def __init__(
        self, reference: ReferenceData, methodology: Methodology, state: MarketState
    ) -> None:
        self._reference, self._methodology, self.state = reference, methodology, state
        self._currencies = reference.directory.currencies
        self.prices, self.dividends = state.prices, reference.dividends[dividend_terms(methodology)]
        # Every variant asks for the same figures, so each is kept until it can have changed.
        self.price, self.currency = cache(self.prices.price), cache(self._currency)
        self.rate, self.dividend_rate = cache(self._rate), cache(self._dividend_rate)
        self.rates_into = cache(self._rates_into)
        self.security, self.tax_rate = cache(self._security), cache(self._tax_rate)
        self.basket: BasketOrigin | None = None
        self.going_ex: Sequence[Action] = ()
        self._day_before = lru_cache(1)(lambda day: methodology.calendar.shift(day, -1))
        self._reviews_of = cache(self._reviews_around)
        self.day = state.day
        self._follow(methodology.on(self.day))
        self.begin(self.day)

    def begin(self, day: date) -> None:
        changes, definition = self._reference.changes, self._methodology.on(day)
        if definition is not self.definition:
            self._follow(definition)
        elif changes and bisect_right(changes, day) != bisect_right(changes, self.day):
            self._forget_reference()
        self.day = self.state.day = day
        self._is_closing = False
        self.is_live = day > definition.base_date
        if self.is_live:
            self.calendar.require_covers(day)

    @property
    def previous_day(self) -> date:
        return self._day_before(self.day)

    def _follow(self, definition: Definition) -> None:
        self.definition, self.rulebook = definition, definition.rulebook
        calendars = self._methodology.calendars
        self.calendar = calendars[definition.calendar]
        self.notice_calendar = calendars[self.rulebook.notice_calendar or definition.calendar]
        self._companies = IndexRecords(self._reference.companies, self._methodology, self)
        self._forget_rates()
        self._forget_reference()

    def _forget_rates(self) -> None:
        self._rates: ExchangeRates | None = None
        self._dividend_rates: ExchangeRates | None = None
        self.rate.cache_clear()
        self.dividend_rate.cache_clear()
        self.rates_into.cache_clear()

    def _forget_reference(self) -> None:
        self.security.cache_clear()
        self.tax_rate.cache_clear()

    def doubt(self, security: str) -> None:
        self.prices.doubted.add(security)
        self.price.cache_clear()

    def receive(self, day: date, inputs: Inputs) -> None:
        sources, state = self._methodology.on(day).sources, self.state
        if (closes := inputs.closes.get(sources.closes)) and closes.securities:
            state.new_closes.append(closes)
        if rates := inputs.rates.get(sources.fx):
            state.new_rates.append(rates)
        if rates := inputs.rates.get(sources.for_dividends):
            state.new_dividend_rates.append(rates)

    @property
    def todays_closes(self) -> Closes | None:
        """Until they are posted."""
        closes = self.state.new_closes
        return closes[-1] if closes and closes[-1].day == self.day else None

    def is_closed_for(self, security: str) -> bool:
        closes = self.todays_closes
        return closes is not None and not closes.has_trade(security)

    def begin_closing(self) -> None:
        """Today's rates and trades count from here. A line that is priced from another's close
        needs that close's rate."""
        self._is_closing = True
        self._post_rates()

    def post_closes(self) -> list[Posted]:
        """Move from the previous close to today's. Gives the closes that came in."""
        received, self.state.new_closes = self.state.new_closes, []
        posted = [self.prices.post(closes, self.rulebook.rounding.price) for closes in received]
        self.price.cache_clear()
        return posted

    def _post_rates(self) -> None:
        state = self.state
        if state.new_rates or state.new_dividend_rates:
            for rates in state.new_rates:
                state.rates.post(rates)
            for rates in state.new_dividend_rates:
                state.dividend_rates.post(rates)
            self._forget_rates()
            state.new_rates, state.new_dividend_rates = [], []

    def stale_rates(self, currencies: Iterable[str]) -> dict[str, date]:
        """The rates from some currencies into the index's that are not today's."""
        return {
            f"{major(base)[0]}/{major(quote)[0]}": fixed
            for quote in self.definition.currencies
            for base in currencies
            if base != quote and (fixed := self.fixing(base, quote)[1]) < self.day
        }

    def _security(self, security: str) -> Security:
        self.currency(security)  # Refuses one that has been withdrawn.
        return self._reference.directory.on(security, self.day)

    def _currency(self, security: str) -> str:
        """A temporary line, such as `A.rights`, is quoted like its stock."""
        found = self._currencies.get(security) or self._currencies.get(security.rpartition(".")[0])
        if found is None:
            raise Refusal.because(f"{security} has been withdrawn", "Import the security again.")
        return found

    def fixing(self, base: str, quote: str) -> Fixing:
        self._rates = self._rates or self._crosses(self.state.rates)
        fixing = self._rates.fixing(base, quote)
        if fixing is None:
            raise no_rate(base, quote, self.definition.sources.fx)
        return fixing

    def _rate(self, base: str, quote: str) -> Decimal:
        return ONE if base == quote else self.fixing(base, quote)[0]

    def _dividend_rate(self, base: str, quote: str) -> Decimal:
        if base == quote:
            return ONE
        self._dividend_rates = self._dividend_rates or self._crosses(self.state.dividend_rates)
        fixing = self._dividend_rates.fixing(base, quote)
        if fixing is None:
            raise no_rate(base, quote, self.definition.sources.for_dividends)
        return fixing[0]

    def _rates_into(self, bases: frozenset[str], quote: str, is_income: bool) -> dict[str, Decimal]:
        rate = self.dividend_rate if is_income else self.rate
        return {base: rate(base, quote) for base in bases}

    def _tax_rate(self, country: str, kind: str) -> Decimal | None:
        for rate in self._reference.tax_rates.get((country, kind, self.definition.sources.tax), ()):
            if rate.since is None or rate.since <= self.day:
                return rate.rate
        return None

    def last_traded(self, security: str) -> date | None:
        for closes in reversed(self.state.new_closes) if self._is_closing else ():
            if closes.has_trade(security):
                return closes.day
        return self.prices.last_traded(security)

    def close_on(self, security: str, day: date) -> Decimal | None:
        return self._quote(security, day).close

    def open_on(self, security: str, day: date) -> Decimal | None:
        return self._quote(security, day).open

    def action(self, action_id: str) -> Action | None:
        found = self._reference.view.get(ActionRecord, action_id)
        return found.fact.action if found else None

    def follows(self, action: Action) -> bool:
        return self._companies.follows(action)

    def entry_of(self, action: Action) -> int:
        return self._reference.companies.entry_of[action.id]

    def account(self, security: str) -> Account:
        return self._companies.account(security)

    def reviews_from(self, day: date) -> list[Scheduled]:
        reviews = self._reviews_of(day.year) if self.rulebook.reviews.months else ()
        return [review for review in reviews if review.effective >= day]

    def _reviews_around(self, year: int) -> list[Scheduled]:
        first, last = date(year, 1, 1), date(year + 2, 2, 1)
        return reviews_held(self._reference.view, self.definition.id, first, last)

    def _quote(self, security: str, day: date) -> Quote:
        assert day <= self.day, "a day's result must not depend on a later day"
        closes = self.todays_closes if day == self.day else None
        if closes is None:
            source = self._methodology.on(day).sources.closes
            found = self._reference.view.get(Closes, key_of(day, source))
            closes = found.fact if found else None
        return (closes and closes.quote(security)) or Quote(None)

    def _crosses(self, last_rates: LastRates) -> ExchangeRates:
        rulebook = self.rulebook
        return ExchangeRates(last_rates.by_pair(), rulebook.convert_through, rulebook.rounding.rate)
