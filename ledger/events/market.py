"""A day's closes and exchange rates. They are nearly all of a ledger, so each day is one event."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Self

from attrs import evolve, frozen

from ledger.events.fact import Difference, Fact, Filing, Known, key_of
from ledger.events.reference import credit, source_problems
from rules.bounds import ABOVE_ZERO, date_problems
from rules.currencies import MINOR_UNITS, Pair, currency_problems
from rules.numbers import MAX_DIGITS, WORKING, plain
from rules.problems import Problem


@frozen
class Column:
    """Numbers as integers: each stands for itself divided by 10 to the power of `scale`."""

    scale: int
    values: tuple[int | None, ...]

    @classmethod
    def of(cls, numbers: Sequence[Decimal | None]) -> Self:
        places = (len(plain(n).partition(".")[2]) for n in numbers if n is not None)
        scale = max(places, default=0)
        return cls(scale, tuple(n if n is None else int(n.scaleb(scale, WORKING)) for n in numbers))

    def at_scale(self, scale: int) -> Sequence[int | None]:
        """The values at a scale no smaller than their own."""
        factor: int = 10 ** (scale - self.scale)
        return self.values if factor == 1 else [value and value * factor for value in self.values]

    def at(self, position: int) -> Decimal | None:
        value = self.values[position]
        return None if value is None else WORKING.scaleb(value, -self.scale)


class Quote(NamedTuple):
    close: Decimal | None
    """None withdraws the close that an earlier entry gave."""
    open: Decimal | None = None
    volume: Decimal | None = None
    turnover: Decimal | None = None


@lru_cache(maxsize=16)
def _positions(securities: str) -> dict[str, int]:
    return {security: n for n, security in enumerate(securities.split("\t"))} if securities else {}


@frozen(kw_only=True)
class Closes(Fact):
    kind: ClassVar[str] = "closes"
    is_input: ClassVar[bool] = True
    layered: ClassVar[bool] = True
    day: date
    source: str = ""
    securities: str
    """Ids in order, separated by tabs: one string compares and decodes far faster than a list."""
    close: Column
    open: Column | None = None
    volume: Column | None = None
    turnover: Column | None = None

    @classmethod
    def of(cls, day: date, quotes: Mapping[str, Quote], source: str = "") -> Self:
        securities = sorted(quotes)
        columns = ([quotes[security][n] for security in securities] for n in range(4))
        close, *others = columns
        opens, volume, turnover = (
            Column.of(numbers) if numbers.count(None) < len(numbers) else None for numbers in others
        )
        return cls(
            day=day,
            source=source,
            securities="\t".join(securities),
            close=Column.of(close),
            open=opens,
            volume=volume,
            turnover=turnover,
        )

    @property
    def positions(self) -> dict[str, int]:
        """Each security's place in the columns."""
        return _positions(self.securities)

    def close_of(self, security: str) -> Decimal | None:
        position = self.positions.get(security)
        return None if position is None else self.close.at(position)

    def quote(self, security: str) -> Quote | None:
        position = self.positions.get(security)
        if position is None:
            return None
        columns = (self.close, self.open, self.volume, self.turnover)
        return Quote(*(column.at(position) if column else None for column in columns))

    def has_trade(self, security: str) -> bool:
        """A close with a volume of 0 is no trade, but one with no volume given is."""
        quote = self.quote(security)
        return quote is not None and bool(quote.close) and 0 not in (quote.volume, quote.turnover)

    @property
    def untraded(self) -> frozenset[str]:
        """The securities that have a close and no trade."""
        if not (self.volume or self.turnover):
            return frozenset()
        given = (each.values for each in (self.volume, self.turnover) if each)
        columns = [values for values in given if 0 in values]
        return frozenset(s for c in columns for s, n in self.positions.items() if c[n] == 0)

    def quotes(self) -> dict[str, Quote]:
        return {security: self.quote(security) or Quote(None) for security in self.positions}

    def movers(self, before: "Closes", jump: Decimal) -> list[str]:
        """A quick sift, in integers: every security whose close is missing `before`, or has
        since risen or fallen by a ratio of 1 + `jump`, and a few that only came near it."""
        scale = max(before.close.scale, self.close.scale)
        olds, news = before.close.at_scale(scale), self.close.at_scale(scale)
        if before.securities != self.securities:
            places = map(before.positions.get, self.positions)
            olds = [None if place is None else olds[place] for place in places]
        rise, whole = jump.as_integer_ratio()
        parts = 2 + (whole - 1) // rise
        return [
            security
            for security, old, new in zip(self.positions, olds, news, strict=True)
            if not (old and new) or abs(new - old) * parts > old
        ]

    def filing(self) -> Filing:
        return Filing(key=key_of(self.day, self.source), day=self.day, subject=self.source)

    def describe(self) -> str:
        if len(self.positions) > 3:
            gone = _withdrawn(self.close.values)
            return f"{len(self.positions)} closes of {self.day}{credit(self.source)}{gone}"
        closes = ", ".join(f"{s} {_figure(q.close)}" for s, q in self.quotes().items())
        return f"closes of {self.day}: {closes}{credit(self.source)}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from date_problems("date", self.day)
        yield from source_problems(self.source)
        yield from known.security_problems(*self.positions)
        values: Any = self.close.values
        limit = 10 ** (MAX_DIGITS + self.close.scale)
        if not (values and all(values) and min(values) > 0 and max(values) < limit):
            for security, quote in self.quotes().items():
                yield from ABOVE_ZERO.problems(f"the close of {security}", quote.close)

    def against(self, held: Self) -> Difference:
        if self == held:
            return Difference(None, {})
        news: dict[str, Quote] = {}
        conflicts: dict[str, str] = {}
        for security, quote in self.quotes().items():
            old = held.quote(security) or Quote(None)
            if _filled(quote, old) != old:
                news[security] = quote
            for name, was, now in zip(Quote._fields, old, quote, strict=True):
                if was is not None and now != was and (now is not None or name == "close"):
                    conflicts.setdefault(
                        security,
                        f"the {name} of {security} on {self.day} is {_figure(was)} there "
                        f"and {_figure(now)} here",
                    )
        return Difference(self.of(self.day, news, self.source) if news else None, conflicts)

    def over(self, earlier: Self) -> Self:
        quotes = earlier.quotes()
        for security, quote in self.quotes().items():
            quotes[security] = _filled(quote, quotes.get(security, quote))
        return self.of(self.day, {s: q for s, q in quotes.items() if q.close}, self.source)


def _filled(quote: Quote, old: Quote) -> Quote:
    """A quote with the figures that it leaves out taken from the one before."""
    if quote.close is None:
        return Quote(None)
    return Quote(*(was if now is None else now for now, was in zip(quote, old, strict=True)))


def _withdrawn(figures: Sequence[object]) -> str:
    count = figures.count(None)
    return f", {'all' if count == len(figures) else count} withdrawn" if count else ""


def _figure(number: Decimal | None) -> str:
    return "withdrawn" if number is None else plain(number)


@frozen(kw_only=True)
class Rates(Fact):
    kind: ClassVar[str] = "rates"
    is_input: ClassVar[bool] = True
    layered: ClassVar[bool] = True
    day: date
    source: str = ""
    rates: dict[str, Decimal | None]
    """Under `EUR/USD`, the dollars that one euro buys. None withdraws an earlier entry's rate."""

    def by_pair(self) -> dict[Pair, Decimal]:
        return {_pair(name): rate for name, rate in self.rates.items() if rate is not None}

    def filing(self) -> Filing:
        return Filing(key=key_of(self.day, self.source), day=self.day, subject=self.source)

    def describe(self) -> str:
        if len(self.rates) > 3:
            gone = _withdrawn(list(self.rates.values()))
            return f"{len(self.rates)} exchange rates of {self.day}{credit(self.source)}{gone}"
        rates = ", ".join(f"{pair} {_figure(rate)}" for pair, rate in self.rates.items())
        return f"exchange rates of {self.day}: {rates}{credit(self.source)}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from date_problems("date", self.day)
        yield from source_problems(self.source)
        for name, rate in self.rates.items():
            yield from pair_problems(*_pair(name))
            yield from ABOVE_ZERO.problems(f"the rate of {name}", rate)

    def against(self, held: Self) -> Difference:
        news = {pair: rate for pair, rate in self.rates.items() if rate != held.rates.get(pair)}
        conflicts = {
            pair: f"{pair} on {self.day} is {_figure(was)} there and {_figure(rate)} here"
            for pair, rate in news.items()
            if (was := held.rates.get(pair)) is not None
        }
        return Difference(evolve(self, rates=news) if news else None, conflicts)

    def over(self, earlier: Self) -> Self:
        rates = earlier.rates | self.rates
        return evolve(self, rates={pair: rate for pair, rate in rates.items() if rate is not None})


def _pair(name: str) -> Pair:
    base, _, quote = name.partition("/")
    return base, quote


def pair_problems(base: str, quote: str) -> Iterator[Problem]:
    for currency in (base, quote):
        yield from currency_problems(currency)
        if currency in MINOR_UNITS:
            whole = MINOR_UNITS[currency][0]
            yield Problem(f"{currency} is a minor unit", f"Give the rate of {whole} itself.")
    if base == quote:
        yield Problem(f"{base} is quoted against itself", "Remove the row.")


KINDS = (Closes, Rates)
