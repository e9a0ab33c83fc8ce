"""An index's market from day to day: the rules in force, and the prices, rates and tax it reads."""

from datetime import date
from decimal import Decimal
from functools import cache

from msgspec import Struct, field

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.fact import key_of
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import TaxRate
from ledger.view import View
from projections.indices import Methodology
from projections.market import no_rate
from projections.replay.engine.boards import PriceBoard, RateBoard
from projections.replay.feed import Inputs
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.currencies import ExchangeRates, Fixing
from rules.definition import Definition
from rules.numbers import ONE
from rules.problems import Refusal
from rules.securities import Security


class Reference:
    """The securities and tax rates of a ledger, read once for all the indices of a replay."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.directory = Directory.of(view)
        self.tax_rates: dict[tuple[str, str, str], list[TaxRate]] = {}
        for rate in (found.fact for found in view.all(TaxRate)):
            key = (rate.country, rate.applies_to, rate.source)
            self.tax_rates.setdefault(key, []).insert(0, rate)


class MarketState(Struct):
    prices: PriceBoard = field(default_factory=PriceBoard)
    rates: RateBoard = field(default_factory=RateBoard)
    dividend_rates: RateBoard = field(default_factory=RateBoard)
    # What has come in since the last close. An open must not see it, and a closed day has none.
    new_closes: list[Closes] = field(default_factory=list)
    new_rates: list[Rates] = field(default_factory=list)
    new_dividend_rates: list[Rates] = field(default_factory=list)


class IndexMarket:
    def __init__(self, reference: Reference, methodology: Methodology, state: MarketState) -> None:
        self._reference, self._methodology, self.state = reference, methodology, state
        self._currencies = reference.directory.currencies
        self.prices = state.prices
        # Every variant asks for the same figures, so each is worked out once from close to close.
        self.price = cache(self.prices.price)
        self.rate, self.dividend_rate = cache(self._rate), cache(self._dividend_rate)
        self.tax_rate, self.currency = cache(self._tax_rate), cache(self._currency)
        self.day = date.min
        self.is_rebalancing = False
        self.selected: date | None = None
        self.follow(methodology.launch)

    def follow(self, definition: Definition) -> None:
        self.definition, self.rulebook = definition, definition.rulebook
        calendars = self._methodology.calendars
        self.calendar = calendars[definition.calendar]
        self.notice_calendar = calendars[self.rulebook.notice_calendar or definition.calendar]
        self._rates: ExchangeRates | None = None
        self._dividend_rates: ExchangeRates | None = None
        self._forget()

    def _forget(self) -> None:
        for remembered in (self.price, self.rate, self.dividend_rate, self.tax_rate):
            remembered.cache_clear()

    def doubt(self, security: str) -> None:
        self.prices.doubted.add(security)
        self._forget()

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

    def post(self) -> list[Closes]:
        """Move from the previous close to today's. Gives the closes that came in."""
        state, posted = self.state, self.state.new_closes
        for closes in posted:
            self.prices.post(closes, self.rulebook.rounding.price)
        for rates in state.new_rates:
            state.rates.post(rates)
            self._rates = None
        for rates in state.new_dividend_rates:
            state.dividend_rates.post(rates)
            self._dividend_rates = None
        state.new_closes, state.new_rates, state.new_dividend_rates = [], [], []
        self._forget()
        return posted

    def security(self, security: str) -> Security:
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

    def _tax_rate(self, country: str, kind: str) -> Decimal | None:
        for rate in self._reference.tax_rates.get((country, kind, self.definition.sources.tax), ()):
            if rate.since is None or rate.since <= self.day:
                return rate.rate
        return None

    def last_traded(self, security: str) -> date | None:
        return self.prices.last_traded(security)

    def close_on(self, security: str, day: date) -> Decimal | None:
        return self._quote(security, day).close

    def open_on(self, security: str, day: date) -> Decimal | None:
        return self._quote(security, day).open

    def action(self, action_id: str) -> Action | None:
        found = self._reference.view.get(ActionRecord, action_id)
        return found.fact.action if found else None

    def actions_since(self, security: str, day: date) -> list[Action]:
        view, index = self._reference.view, self.definition.id
        found = view.all(ActionRecord, subject=security, first=day + DAY, last=self.day - DAY)
        return [
            action
            for action in (each.fact.action for each in found)
            if action.ex_date and not action.provisional and index in (action.indices or (index,))
        ]

    def _quote(self, security: str, day: date) -> Quote:
        assert day <= self.day, "a day's result must not depend on a later day"
        closes = self.todays_closes if day == self.day else None
        if closes is None:
            source = self._methodology.on(day).sources.closes
            found = self._reference.view.get(Closes, key_of(day, source))
            closes = found.fact if found else None
        return (closes and closes.quote(security)) or Quote(None)

    def _crosses(self, board: RateBoard) -> ExchangeRates:
        rulebook = self.rulebook
        return ExchangeRates(board.by_pair(), rulebook.convert_through, rulebook.rounding.rate)
