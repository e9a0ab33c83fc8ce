"""Honest ledgers as tables: the real ones, and a random market of our own."""

import csv
import random
from datetime import date

from attrs import frozen

from rules.calendars import Calendar
from tests.desk import shared

_FIRST_DAY = date(2023, 1, 2)
_LISTINGS = (("EUR", "DE"), ("EUR", "FR"), ("EUR", "NL"), ("USD", "US"), ("GBp", "GB"))
_TAX = {"DE": "0.26375", "FR": "0.25", "NL": "0.15", "US": "0.3", "GB": "0"}
_TERMS = ("id", "type", "security", "ex_date", "amount", "new", "old", "price")


@frozen
class Market:
    index: str
    definition: str
    tables: dict
    """Each table's rows, as dictionaries of text."""
    variant: str
    published: object = None
    """A file of the official levels. Without one, the honest ledger's own stand in."""


def real(folder, index, variant):
    data = shared(f"real/{folder}")
    tables = {
        path.stem: list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        for path in (data / "input").glob("*.csv")
    }
    definition = (data / "input" / "index.toml").read_text(encoding="utf-8")
    return Market(index, definition, tables, variant, data / f"published_{variant}.csv")


def invented(rulebook, variant, *, formula="divisor", stocks=20, days=260, seed=1):
    """Stocks in three currencies whose prices walk at random, and fall as their actions imply.
    Each quarter's basket changes the share counts, and one member for another."""
    chance = random.Random(seed)
    dates = list(Calendar("weekdays").days(_FIRST_DAY, date.max.replace(year=2030)))[:days]
    tables = {name: [] for name in ("securities", "prices", "actions", "baskets")}
    tables["tax"] = [{"country": country, "rate": rate} for country, rate in _TAX.items()]
    tables["fx"] = [*_rates(chance, dates, "USD", 1.08), *_rates(chance, dates, "GBP", 0.87)]
    trend = [chance.gauss(0, 0.008) for _ in dates]
    capital = {}
    for n in range(stocks + 3):
        name, (currency, country) = f"S{n:02}", _LISTINGS[n % len(_LISTINGS)]
        tables["securities"].append({"security": name, "currency": currency, "country": country})
        capital[name] = _company(chance, name, currency, dates, trend, tables)
    floats = {name: f"{chance.randint(40, 100) / 100}" for name in capital}
    members = list(capital)[:stocks]
    for at in range(0, days - 20, 63):
        for name in members:
            shares = round(capital[name][max(at - 1, 0)] * chance.uniform(0.99, 1.01))
            row = {"index": "X", "effective": str(dates[at]), "security": name}
            tables["baskets"].append(row | {"shares": str(shares), "free_float": floats[name]})
        members[chance.randrange(stocks)] = chance.choice([s for s in capital if s not in members])
    definition = (
        f'id = "X"\nrulebook = "{rulebook}"\nformula = "{formula}"\nweighting = "free_float"\n'
        f'currency = "EUR"\ncalendar = "weekdays"\nbase_date = {dates[0]}\nbase_level = 1000\n'
        'variants = ["price", "gross", "net"]\n'
    )
    return Market("X", definition, tables, variant)


def _rates(chance, dates, currency, rate):
    for day in dates:
        rate *= 1 + chance.gauss(0, 0.004)
        yield {"date": str(day), "base": "EUR", "quote": currency, "rate": f"{rate:.4f}"}


def _company(chance, name, currency, dates, trend, tables):
    """Adds its closes and actions, and gives its share count on each day."""
    unit = 100 if currency == "GBp" else 1
    price = chance.uniform(15, 200) * unit
    shares, counts = chance.uniform(5e9, 5e10) * unit / price, []
    first = chance.randrange(3, 126)
    kinds = dict.fromkeys(range(first, len(dates), 126), "cash_dividend")
    rare = ("special_dividend", "split", "stock_dividend", "rights")
    kinds[chance.randrange(3, len(dates) - 10)] = chance.choice(rare)
    for at, day in enumerate(dates):
        if kind := kinds.get(at):
            terms, price, growth = _action(chance, kind, price)
            shares *= growth
            named = {"id": f"{name}-{day}", "type": kind, "security": name, "ex_date": day}
            tables["actions"].append({t: str((named | terms).get(t, "")) for t in _TERMS})
        price *= 1 + trend[at] + chance.gauss(0, 0.012)
        tables["prices"].append({"date": str(day), "security": name, "close": f"{price:.2f}"})
        counts.append(shares)
    return counts


def _action(chance, kind, price):
    """Its terms, the price that they imply, and the factor by which the shares grow."""
    if kind == "split":
        new = chance.choice((2, 3, 4))
        return {"new": new, "old": 1}, price / new, new
    if kind == "stock_dividend":
        old = chance.choice((4, 5, 10))
        return {"new": 1, "old": old}, price * old / (old + 1), 1 + 1 / old
    if kind == "rights":
        old, cost = chance.choice((2, 3, 5)), round(price * chance.uniform(0.5, 0.8), 1)
        return {"new": 1, "old": old, "price": cost}, (price * old + cost) / (old + 1), 1 + 1 / old
    amount = round(
        price * chance.uniform(*(0.01, 0.03) if kind == "cash_dividend" else (0.05, 0.1)), 2
    )
    return {"amount": amount}, price - amount, 1
