"""The check for an exchange rate that does not follow from the one before."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.market import Rates
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from rules.calendars import DAY, every_day
from rules.currencies import major
from rules.numbers import ONE, WORKING, brief, plain
from rules.plausibility import rate_doubt
from rules.plausibility.prices import repeated_rates_doubt

_VEHICLES = ("EUR", "USD")
"""The currencies through which most cross rates are derived."""
_LOOK_BACK = timedelta(days=31)


class RateChecks:
    """Follows the recorded rates between the currencies that an index deals in."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._quoted: dict[str, tuple[Collection[str], set[str]]] = {}
        self._sources: dict[str, dict[date, Rates]] = {}

    def findings(self, today: IndexDay) -> Iterator[Finding]:
        currencies = self._currencies(today)
        if len(currencies) < 2:
            return
        sources, through = today.definition.sources, today.definition.rulebook.convert_through
        routes = {*currencies, *_VEHICLES, through}
        for source in {sources.fx, sources.dividend_fx or sources.fx}:
            since_eve = map(self._rates(source).get, every_day(today.eve + DAY, today.day.date))
            for rates in filter(None, since_eve):
                yield from self._repeated(today, rates)
                for (base, quote), rate in rates.by_pair().items():
                    if base in routes and quote in routes and {base, quote} & currencies:
                        yield from self._weighed(today, rates, base, quote, rate)

    def _repeated(self, today: IndexDay, rates: Rates) -> Iterator[Finding]:
        before = next(self._earlier(rates), None)
        if before and (doubt := repeated_rates_doubt(before.rates, rates.rates, before.day)):
            evidence, about = key_of("rates", rates.source, rates.day), f"the rates of {rates.day}"
            yield Finding.of(doubt, "repeated", evidence, today.day.date, about=about)

    def _weighed(
        self, today: IndexDay, rates: Rates, base: str, quote: str, rate: Decimal
    ) -> Iterator[Finding]:
        before = self._before(rates, base, quote)
        if doubt := before and rate_doubt(before, rate, today.definition.publication.rate_jump):
            yield Finding(
                check="rate",
                evidence=key_of(base, quote, rates.day, brief(before), plain(rate)),
                day=today.day.date,
                words=f"{base}/{quote} on {rates.day}: {doubt.cause}",
                remedy=doubt.remedy,
            )

    def _before(self, rates: Rates, base: str, quote: str) -> Decimal | None:
        for earlier in self._earlier(rates):
            if rate := earlier.rates.get(f"{base}/{quote}"):
                return rate
            if inverse := earlier.rates.get(f"{quote}/{base}"):
                return WORKING.divide(ONE, inverse)
        return None

    def _earlier(self, rates: Rates) -> Iterator[Rates]:
        """The same source's rates of the days before, the latest first."""
        days = (rates.day - back * DAY for back in range(1, _LOOK_BACK.days + 1))
        return filter(None, map(self._rates(rates.source).get, days))

    def _currencies(self, today: IndexDay) -> set[str]:
        day = today.day
        if day.index not in self._quoted or self._quoted[day.index][0] is not day.members:
            quoted = filter(None, map(self._context.directory.currencies.get, day.members))
            dealt = {major(code)[0] for code in {*quoted, *today.definition.currencies}}
            self._quoted[day.index] = (day.members, dealt)
        paid = {major(action.currency)[0] for action in today.due if action.currency}
        return self._quoted[day.index][1] | paid

    def _rates(self, source: str) -> dict[date, Rates]:
        if source not in self._sources:
            context = self._context
            first, last = context.first - 2 * _LOOK_BACK, context.last
            recorded = context.view.all(Rates, subject=source, first=first, last=last)
            self._sources[source] = {found.fact.day: found.fact for found in recorded}
        return self._sources[source]
