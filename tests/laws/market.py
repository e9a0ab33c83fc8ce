"""A fair market: true shares, true free floats, and prices that are just what the terms imply.

It shares no code with the ledger's own account of a company, and knows no rulebook's timing.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

BASE, LAST = date(2025, 5, 16), date(2025, 8, 19)
DAY = timedelta(days=1)
EUROS = {"EUR": Decimal(1), "USD": Decimal("0.8"), "GBp": Decimal("0.0125")}
MEMBERS = ("A", "B", "C", "LEAVER", "QUIET")
"""QUIET never does anything, so that no index is ever empty."""
_AT_THE_START = {
    "A": ("EUR", 80, 5, "0.6"),
    "B": ("USD", 127, 3, "0.8"),
    "C": ("GBp", 2437, 7, "0.45"),
    "LEAVER": ("EUR", 52, 4, "0.9"),
    "JOINER": ("USD", 71, 6, "0.7"),
    "OUTSIDER": ("EUR", 33, 2, "0.55"),
    "QUIET": ("EUR", 100, 9, "1"),
}
SUBJECTS = tuple(name for name in _AT_THE_START if name != "QUIET")


def weekdays_after(day, count):
    while count:
        day += DAY
        count -= day.weekday() < 5
    return day


@dataclass
class Company:
    currency: str
    price: Decimal
    shares: Decimal
    free_float: Decimal
    splits: Decimal = Decimal(1)
    """What one share of the first day has become, at no cost."""
    reported: date = date.min
    """When it last stated a figure."""
    ends: date = date.max
    """The first day on which it no longer exists."""
    halted: tuple[date, date] = (date.min, date.min)
    settled: date = date.min
    """The day by which all that it has done so far is complete."""
    undelivered: date = date.min
    """The day by which all the shares that it has promised are listed."""
    is_bid_for: bool = False

    def trades_on(self, day):
        return day < self.ends and not self.halted[0] <= day < self.halted[1]

    def worth_in(self, other):
        return self.price * EUROS[self.currency] / EUROS[other.currency]


@dataclass
class Distribution:
    """All that goes ex on one day, for each share of the close before it."""

    value: Decimal = Decimal(0)
    shares: Decimal = Decimal(0)
    free_shares: Decimal = Decimal(0)
    split: Decimal = Decimal(1)
    diluted_by: Decimal = Decimal(1)
    kinds: set = field(default_factory=set)


class Market:
    def __init__(self, events, announce):
        """`announce` takes each event in turn, and says what it does to the market."""
        self.companies = {
            name: Company(currency, Decimal(price), Decimal(billions * 10**9), Decimal(floated))
            for name, (currency, price, billions, floated) in _AT_THE_START.items()
        }
        self.actions, self.happened, self.days = [], [], {}
        self.rights = {}
        """For each line that trades for a day: its stock, that day, and the terms."""
        self.exceptions = []
        """Each is a day from which the level may move, and the rulebooks under which it may."""
        self.at_terms = []
        """The bids whose target may be valued at their terms: both companies, and the last day."""
        self._completions = defaultdict(list)
        self.day = BASE
        while self.day <= LAST:
            self._live([event for event in events if event.day == self.day], announce)
            self.day += DAY

    def _live(self, events, announce):
        self.going_ex = defaultdict(Distribution)
        for phase in ("open", "ex", "close"):
            for event in events:
                if event.phase == phase and announce(self, event):
                    self.happened.append(event)
            if phase == "open":
                for complete in self._completions.pop(self.day, ()):
                    complete()
            elif phase == "ex":
                self._distribute()
        self.days[self.day] = {name: replace(each) for name, each in self.companies.items()}

    def _distribute(self):
        for name, given in self.going_ex.items():
            company = self.companies[name]
            growth = (1 + given.shares + given.free_shares) * given.split
            company.price = (company.price - given.value) / growth / given.diluted_by
            company.shares *= growth
            company.splits *= (1 + given.free_shares) * given.split
            if given.diluted_by != 1 and len(given.kinds) > 1:
                self.excuse()  # Treasury shares are cash to one rulebook, and a bonus to another.
            for line, (stock, traded, *terms, splits) in self.rights.items():
                if stock == name and self.day <= traded and "rights" in given.kinds:
                    # The new shares get no bonus that comes beside them.
                    self.rights[line] = (stock, traded, *terms, splits * (1 + given.free_shares))
            is_promised = any(name in pair and self.day <= last for *pair, last in self.at_terms)
            if is_promised and (given.value or given.diluted_by != 1):
                self.excuse()  # A bid's terms do not follow a dividend or a rights issue.

    def closes(self, day):
        companies = self.days[day]
        closes = {name: each.price for name, each in companies.items() if each.trades_on(day)}
        for line, (name, traded, ratio, price, splits) in self.rights.items():
            if day == traded:
                stock = companies[name]
                closes[line] = (
                    max(stock.price * stock.splits / splits - price, Decimal(1) / 100) * ratio
                )
        return closes

    def on(self, day, complete):
        """Do something at the open of a later day, or of today."""
        self._completions[day].append(complete)

    def excuse(self, *rulebooks):
        self.exceptions.append((self.day, rulebooks))

    def is_fair(self, day, rulebook):
        excused = (since for since, under in self.exceptions if rulebook.startswith(under or ""))
        return day < min(excused, default=date.max)
