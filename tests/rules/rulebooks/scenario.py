"""One small market, in which every rulebook's sums can be followed by hand.

        close   shares      free float   counted     value
    A   40      5,000,000   0.6          3,000,000   120m
    B   25      4,000,000   0.8          3,200,000    80m

The index starts at 1000 on Monday 12 May 2025, so its divisor is 200,000. An index with no free
floats holds the counted shares, and the standard formula holds 15 A and 16 B. C and R are known
but have no closes until a test gives them some. All are quoted in euros and taxed at 20%.
"""

from datetime import date
from decimal import Decimal

import attrs
import msgspec

from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.recording import record
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import replay, snapshots
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.calendars import DAY, SATURDAY, every_day
from rules.definition import VARIANTS, Definition
from rules.rulebooks import preset
from rules.securities import Security


def _month(number):
    return lambda day: date(2025, number, day)


april, may, june, august, september = map(_month, (4, 5, 6, 8, 9))

BASE, CUM, EX = may(12), may(13), may(14)
"""Monday, Tuesday and Wednesday."""
LAST = may(23)
"""The Friday of the week after."""
REVIEW = june(23)
"""The Monday after June's third Friday."""


def figure(number):
    """The decimal that was written, never a binary float."""
    return None if number is None else Decimal(str(number))


def figures(*numbers):
    return tuple(map(figure, numbers))


def house(rulebook, **groups):
    """A preset with some settings changed: `house("cboe", takeovers={"notice": 5})`."""
    book = preset(rulebook)
    changes = {name: attrs.evolve(getattr(book, name), **new) for name, new in groups.items()}
    departures = tuple(f"{name}.{setting}" for name in groups for setting in groups[name])
    return attrs.evolve(book, house_rules=departures, **changes)


class Scenario:
    """Index X. A question about a day first records what was said, and the closes up to then."""

    def __init__(self, journal, rulebook, weighting="free_float", **settings):
        defaults = {"currencies": ("EUR",), "calendar": "weekdays", "base_date": BASE}
        self.definition = Definition(
            id="X",
            rulebook=preset(rulebook) if isinstance(rulebook, str) else rulebook,
            weighting=weighting,
            variants=VARIANTS,
            base_levels=dict.fromkeys(VARIANTS, Decimal(1000)),
            **defaults | settings,
        )
        self._journal = journal
        self._unrecorded = {}
        self._actions = 0
        self._next_day = base = self.definition.base_date
        self._quotes = {}
        self._news = {}
        self.record(IndexRecord(self.definition))
        self.tax("FI", 0.2)
        for security in "ABCR":
            self.security(security)
        self.closes(base, A=40, B=25)
        if weighting == "free_float":
            self.basket(base, A=(5_000_000, 0.6), B=(4_000_000, 0.8))
        elif weighting == "price":
            self.basket(base, A=1, B=1)
        else:
            self.basket(base, A=3_000_000, B=3_200_000)

    # What happened

    def record(self, fact):
        self._unrecorded[fact.kind, fact.filing().key] = fact

    def security(self, security, currency="EUR", country="FI", **particulars):
        known = Security(id=security, currency=currency, country=country, **particulars)
        self.record(SecurityRecord(known))

    def tax(self, country, rate, kind="", since=None):
        self.record(TaxRate(country=country, rate=figure(rate), applies_to=kind, since=since))

    def rates(self, day, source="", **pairs):
        """`EUR_USD=1.25` is the dollars that one euro buys."""
        rates = {pair.replace("_", "/"): figure(rate) for pair, rate in pairs.items()}
        self.record(Rates(day=day, source=source, rates=rates))

    def basket(self, effective, index="X", selected=None, **members):
        """Each member's shares, or its shares, free float and perhaps cap factor."""
        held = (
            Member(security, *figures(*(given if isinstance(given, tuple) else (given,))))
            for security, given in members.items()
        )
        basket = Basket(index=index, effective=effective, selected=selected, members=tuple(held))
        self.record(BasketRecord(basket))

    def targets(self, effective, selected=None, days=1, **weights):
        """A basket of target weights, in per cent."""
        members = tuple(Member(s, weight=figure(w) / 100) for s, w in weights.items())
        when = {"effective": effective, "selected": selected, "days": days}
        self.record(BasketRecord(Basket(index="X", members=members, **when)))

    def closes(self, day, **prices):
        """The closes from this day on. None stops a stock trading, and a pair is (open, close)."""
        assert day >= self._next_day, "that day's closes are already recorded"
        self._news.setdefault(day, {}).update(prices)

    def repeats(self, day, **prices):
        """From this day on, the price file gives these closes with a volume of 0."""
        self.closes(day, **{s: Quote(figure(p), volume=figure(0)) for s, p in prices.items()})

    def announce(self, kind, security="A", **terms):
        """Record an action, and give its id. Its ex-date is EX unless it has some other date."""
        self._actions += 1
        when = {} if "announced" in terms else {"ex_date": EX}
        given = {"id": f"CA{self._actions}", "type": kind, "security": security, **when, **terms}
        written = {name: figure(v) if type(v) is float else v for name, v in given.items()}
        self.record(ActionRecord(msgspec.convert(written, Action)))
        assert set(given) <= set(Action.__struct_fields__)
        return given["id"]

    def view(self, through):
        for day in every_day(self._next_day, through):
            self._record_closes(day)
            self._next_day = day + DAY
        if facts := list(self._unrecorded.values()):
            self._unrecorded.clear()
            record(self._journal, lambda _: facts, correct=True, reason="a scenario")
        return self._journal.view()

    def _record_closes(self, day):
        quotes = self._quotes = {s: quote._replace(open=None) for s, quote in self._quotes.items()}
        for security, price in self._news.pop(day, {}).items():
            if price is None:
                del quotes[security]
            elif isinstance(price, Quote):
                quotes[security] = price
            else:
                prices = reversed(price) if isinstance(price, tuple) else (price,)
                quotes[security] = Quote(*figures(*prices))
        if quotes and day.weekday() < SATURDAY:
            self.record(Closes.of(day, quotes))

    # What follows from it

    def days(self, through, index="X"):
        days = replay(
            self.view(through), [index], last=through, checkpoints=Checkpoints.in_memory()
        )
        return {day.date: day for day in days}

    def levels(self, day, index="X"):
        """Price, gross and net."""
        return tuple(mark.level for mark in self.days(day, index)[day].books)

    def divisors(self, day, index="X"):
        """Price, gross and net."""
        return tuple(mark.divisor for mark in self.days(day, index)[day].books)

    def level(self, day, variant="price"):
        return self.levels(day)[VARIANTS.index(variant)]

    def divisor(self, day, variant="price"):
        return self.divisors(day)[VARIANTS.index(variant)]

    def snapshot(self, day, variant="price", *, at_open=True):
        memory = Checkpoints.in_memory()
        found = snapshots(self.view(day), "X", day, at_open=at_open, checkpoints=memory)
        return next(snapshot for snapshot in found if snapshot.variant == variant)

    def at_open(self, day, variant="price"):
        return {line.security: line for line in self.snapshot(day, variant).positions}

    def at_close(self, day, variant="price"):
        return {p.security: p for p in self.snapshot(day, variant, at_open=False).positions}

    def line(self, day, security="A", variant="price"):
        """The price and shares at the open."""
        line = self.at_open(day, variant)[security]
        return line.price, line.shares

    def shares(self, day, security="A"):
        return self.at_open(day)[security].shares

    def weight(self, day, security="A"):
        """In per cent, at the open."""
        values = {s: line.units * line.price * line.fx for s, line in self.at_open(day).items()}
        return 100 * values[security] / sum(values.values())

    def members(self, day):
        return " ".join(sorted(self.at_open(day)))

    def adjusted_on(self, through=LAST):
        """The days on which some price, holding or divisor was adjusted."""
        return [
            day.date
            for day in self.days(through).values()
            if day.date > self.definition.base_date
            and any(applied.moves or applied.value_change for applied in day.applied)
        ]

    def cited(self, day=None):
        """The rules behind a day's adjustments and decisions not to adjust, or behind them all."""
        days = self.days(day or LAST)
        chosen = [days[day]] if day else list(days.values())[1:]
        return {applied.adjustment.rule for one in chosen for applied in one.applied}

    def summaries(self, through=LAST):
        days = self.days(through).values()
        return "\n".join(applied.adjustment.summary for day in days for applied in day.applied)
