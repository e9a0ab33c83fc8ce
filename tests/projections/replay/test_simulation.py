"""Seeded markets, crowded with actions, give the levels that a separate model gives."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.journal import Journal
from ledger.recording import record
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import replay
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.definition import VARIANTS, Definition
from rules.rulebooks import preset
from rules.securities import Security
from tests.projections.replay.model import ORDER, Model

DAYS = [date(2025, 6, 23) + timedelta(days) for days in range(17) if days % 7 < 5]
BASE, JULY = DAYS[2], date(2025, 7, 1)
STOCKS = {"A": "EUR", "B": "GBp", "C": "USD", "D": "EUR", "E": "USD", "F": "GBp", "G": "EUR"}
QUOTED_IN = STOCKS | {f"N{n}": ("EUR", "GBp", "USD")[n % 3] for n in range(len(DAYS))}
_SPLIT_UP = {"takeover", "spin_off"}
"""The model does not know these two together. The fair markets of tests/laws do."""
CURRENCIES = ("EUR", "USD")
METHODS = [
    *(
        (rulebook, weighting, "divisor", False)
        for rulebook in ("plain", "stoxx", "euronext", "cboe", "solactive")
        for weighting in ("free_float", "full_cap", "fixed", "price")
    ),
    ("solactive", "free_float", "divisor", True),
    ("solactive", "free_float", "standard", False),
    ("solactive", "fixed", "standard", True),
]


def written(number):
    return round(Decimal(number.numerator) / number.denominator, 6)


class Market:
    """Makes up each day's news, and tells it both to a ledger and to the models."""

    def __init__(self, method, seed):
        self.random = Random(f"{method} {seed}")
        self.models = [Model(method, v, c, QUOTED_IN) for c in CURRENCIES for v in VARIANTS]
        self.lead, self.levels, self.history = self.models[0], {}, []
        self.reported = set()
        rulebook, weighting, formula, has_pocket = method
        definition = Definition(
            id="X",
            rulebook=preset(rulebook),
            weighting=weighting,
            formula=formula,
            cash_pocket=has_pocket,
            currencies=CURRENCIES,
            calendar="weekdays",
            base_date=BASE,
            base_levels=dict.fromkeys(VARIANTS, Decimal(1 if weighting == "price" else 1000)),
            variants=VARIANTS,
        )
        self.facts = [
            IndexRecord(definition),
            TaxRate(country="FI", rate=Decimal("0.25")),
            *(
                SecurityRecord(Security(id=s, currency=c, country="FI"))
                for s, c in QUOTED_IN.items()
            ),
        ]
        for day in DAYS:
            self.live(day)

    def between(self, least, most, around=1):
        return Fraction(written(Fraction(self.random.randint(least, most), 100) * around))

    def live(self, day):
        actions = self.actions(day) if day > DAYS[0] else []
        basket = (
            self.basket(day) if day == BASE or (day > BASE and self.random.random() < 0.2) else None
        )
        for model in self.models if day > DAYS[0] else ():
            model.open(basket if day > BASE else None, actions)
        closes, euros = self.closes(day, actions), self.rates(day)
        self.levels[day] = [model.close(closes, euros) for model in self.models]
        if day == BASE:
            for model in self.models:
                model.launch(basket)

    def basket(self, day):
        chosen = [*self.random.sample(sorted(STOCKS)[:-1], 4), "G"]
        lines = {
            s: (self.between(100, 900, 10**9), Fraction(self.random.randint(6, 20), 20))
            for s in chosen
        }
        is_typed = self.lead.weighting != "price"
        members = [Member(s, *map(written, held if is_typed else ())) for s, held in lines.items()]
        self.facts.append(BasketRecord(Basket(index="X", effective=day, members=tuple(members))))
        return lines

    def closes(self, day, actions):
        """Some stocks have none, but the two companies of a spin-off do."""
        spin_offs = [action for action in actions if action["type"] == "spin_off"]
        must_trade = {action[line] for action in spin_offs for line in ("security", "other")}
        prices = self.lead.prices
        closes = {
            s: self.between(95, 105, prices.get(s) or 10**6)
            for s in sorted({*STOCKS, *prices, *must_trade})
            if day == DAYS[0] or s in must_trade or s == "G" or self.random.random() < 0.7
        }
        self.facts.append(Closes.of(day, {s: Quote(written(close)) for s, close in closes.items()}))
        self.history.append((closes, actions))
        return closes

    def rates(self, day):
        dollars, pounds = self.between(105, 125), self.between(80, 90)
        self.facts.append(
            Rates(day=day, rates={"EUR/USD": written(dollars), "EUR/GBP": written(pounds)})
        )
        return {"EUR": 1, "USD": 1 / dollars, "GBP": 1 / pounds, "GBp": 1 / pounds / 100}

    def actions(self, day):
        busy, actions = self.random.sample(sorted(STOCKS)[:-1], 2), []
        ex_date = day - timedelta(self.random.randint(0, 2) if day.weekday() == 0 else 0)
        for kind in self.random.sample(ORDER, 4):
            security = self.random.choice(busy)
            if {kind, *(a["type"] for a in actions if a["security"] == security)} >= _SPLIT_UP:
                continue
            action = {"type": kind, "security": security, **self.terms(kind, security, day)}
            self.announce(action, ex_date)
            actions.append(action)
        return actions

    def other_party(self, kind, security, day):
        """The model keeps no figures for a company outside the index, so the ledger's must not
        come into a bid."""
        if kind == "spin_off":
            return f"N{DAYS.index(day)}"
        if kind.endswith("_change"):
            self.reported.add(security)
        bidders = [s for s in STOCKS if s in self.lead.shares or s not in self.reported]
        return self.random.choice([s for s in bidders if s != security])

    def terms(self, kind, security, day):
        other = self.other_party(kind, security, day)
        currency = self.random.choice(["EUR", "USD", "GBP", "GBp"])
        close = self.lead.convert(self.lead.prices[security], QUOTED_IN[security], currency)
        ratio = Fraction(self.random.randint(1, 3), self.random.choice([2, 5, 7]))

        def money(term, least, most):
            return {term: self.between(least, most, close), "currency": currency}

        match kind:
            case "takeover":
                is_held = security in self.lead.shares and self.lead.removes_targets
                return {"other": other, "ratio": ratio} if is_held else money("amount", 100, 120)
            case "delisting":
                return money("price", 60, 120) if self.random.random() < 0.5 else {}
            case "cash_dividend" | "special_dividend" | "capital_return":
                return money("amount", *self.random.choice([(1, 4), (7, 9)]))
            case "spin_off":
                return {"other": other, "ratio": ratio, **money("price", 5, 15)}
            case "rights":
                return {
                    "ratio": ratio,
                    **money("price", *self.random.choice([(30, 55), (120, 130)])),
                }
            case "buyback":
                offer = money("price", *self.random.choice([(70, 80), (170, 190)]))
                return {"fraction": self.between(10, 15), **offer, **self.reference(security)}
            case "stock_dividend" | "split":
                return {"ratio": ratio * 3 if ratio == 1 else ratio}
            case "shares_change":
                return {"shares": self.between(100, 900, 10**9)}
            case "free_float_change":
                return {"free_float": Fraction(self.random.randint(6, 20), 20)}
        return {**money("price", 80, 120), "reason": "a test"}

    def reference(self, security):
        """What Euronext measures a tender against."""
        close = len(self.history) > 1 and self.history[-2][0].get(security)
        for action in self.history[-1][1]:
            if (
                close
                and action["security"] == security
                and action["type"] in ("split", "stock_dividend")
            ):
                close /= action["ratio"] + (action["type"] == "stock_dividend")
        return {"close_two_days_before": close}

    def announce(self, action, ex_date):
        terms = {name: written(v) if isinstance(v, Fraction) else v for name, v in action.items()}
        terms.pop("close_two_days_before", None)
        if terms.pop("ratio", None):
            terms["new"], terms["old"] = map(Decimal, action["ratio"].as_integer_ratio())
        self.facts.append(ActionRecord(Action(id=f"CA{len(self.facts)}", ex_date=ex_date, **terms)))


def check(folder, method, seed):
    market, checkpoints = Market(method, seed), Checkpoints.in_memory()
    with Journal.create(folder / f"{seed}.db", "ops") as journal:
        record(journal, lambda _: market.facts)
        days = list(replay(journal.view(), ["X"], checkpoints=checkpoints))
        resumed = list(replay(journal.view(), ["X"], JULY, checkpoints=checkpoints))
    assert [repr(day.books) for day in resumed] == [repr(d.books) for d in days if d.date >= JULY]
    tolerance = {"stoxx": 1e-5, "solactive": 1e-9}.get(method[0], 1e-14)
    scale = 1000 if method[1] == "price" else 1
    for day in days[1:]:
        levels = [float(mark.level) * scale for mark in day.books]
        expected = [float(level) for level in market.levels[day.date]]
        assert levels == pytest.approx(expected, rel=tolerance), day.date


@pytest.mark.parametrize("method", METHODS, ids=lambda method: "-".join(map(str, method)))
def test_the_replay_agrees_with_the_model_and_with_itself_from_a_checkpoint(tmp_path, method):
    check(tmp_path, method, seed=0)
