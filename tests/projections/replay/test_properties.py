"""What must hold for any actions, under every rulebook."""

from datetime import date
from decimal import Decimal
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.market import Closes, Quote
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.journal import Journal
from ledger.manual_entry.actions import cancel
from ledger.recording import record
from ledger.what_if import WhatIf
from projections.replay.days import replay, snapshots
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.definition import VARIANTS, Definition
from rules.rulebooks import presets
from rules.securities import Security

DAYS = [date(2025, 6, day) for day in (2, 3, 4, 5)]
BASE, EX = DAYS[0], DAYS[2]
CLOSES = {"A": 40, "B": 25, "C": 64, "D": 30, "NEW": 4}
METHODS = [
    *((name, weighting, {}) for name in presets() for weighting in ("free_float", "fixed")),
    ("euronext", "full_cap", {}),
    ("plain", "price", {}),
    ("solactive", "fixed", {"formula": "standard"}),
    ("solactive", "fixed", {"formula": "standard", "cash_pocket": True}),
    ("solactive", "free_float", {"cash_pocket": True}),
]


def cents(least, most):
    return st.integers(least, most).map(lambda n: Decimal(n) / 100)


def whole(least, most):
    return st.integers(least, most).map(Decimal)


TERMS = {
    "cash_dividend": {"amount": cents(1, 200)},
    "special_dividend": {"amount": cents(1, 300)},
    "capital_return": {"amount": cents(1, 300), "new": whole(1, 3), "old": whole(4, 7)},
    "split": {"new": whole(2, 7), "old": whole(1, 1)},
    "stock_dividend": {"new": whole(1, 3), "old": whole(1, 9)},
    "rights": {"new": whole(1, 5), "old": whole(2, 7), "price": cents(100, 7000)},
    "buyback": {"fraction": cents(1, 10), "price": cents(2000, 3000)},
    "spin_off": {
        "other": st.just("NEW"),
        "new": whole(1, 2),
        "old": whole(3, 7),
        "price": whole(4, 4),
    },
    "takeover": {"other": st.sampled_from("CD"), "new": whole(1, 3), "old": whole(2, 5)},
    "delisting": {},
    "shares_change": {"shares": whole(10**8, 10**9)},
    "free_float_change": {"free_float": cents(20, 100)},
    "manual": {"price": cents(1000, 5000), "reason": st.just("a test")},
}
actions = st.lists(
    st.one_of(
        st.fixed_dictionaries({"type": st.just(kind), "security": st.sampled_from("AB"), **terms})
        for kind, terms in TERMS.items()
    ),
    min_size=1,
    max_size=4,
    unique_by=lambda terms: (terms["type"], terms["security"]),
).map(lambda all: [ActionRecord(Action(id=f"CA{n}", ex_date=EX, **t)) for n, t in enumerate(all)])
_ledgers = count()


def basket(weighting, effective, shares):
    members = (
        Member(name) if weighting == "price" else Member(name, Decimal(n) * 10**8, Decimal("0.7"))
        for name, n in zip("ABC", shares, strict=True)
    )
    return BasketRecord(Basket(index="X", effective=effective, members=tuple(members)))


def market(folder, rulebook="plain", weighting="free_float", method=None):
    journal = Journal.create(folder / f"{next(_ledgers)}.db", "ops")
    definition = Definition(
        id="X",
        rulebook=presets()[rulebook],
        weighting=weighting,
        currencies=("EUR",),
        calendar="weekdays",
        base_date=BASE,
        base_levels=dict.fromkeys(VARIANTS, Decimal(1000)),
        variants=VARIANTS,
        **method or {},
    )
    facts = [
        *(SecurityRecord(Security(id=name, currency="EUR", country="FI")) for name in CLOSES),
        TaxRate(country="FI", rate=Decimal("0.3")),
        IndexRecord(definition),
        basket(weighting, BASE, (3, 5, 7)),
        *(
            Closes.of(day, {name: Quote(Decimal(close + n)) for name, close in CLOSES.items()})
            for n, day in zip((0, 0, 1, 2), DAYS, strict=True)
        ),
    ]
    record(journal, lambda view: facts)
    return journal


def marks(view):
    return [day.books for day in replay(view, ["X"])]


@pytest.fixture(scope="module", params=METHODS, ids=lambda m: "-".join([m[0], m[1], *m[2]]))
def any_index(request, tmp_path_factory):
    with market(tmp_path_factory.mktemp("market"), *request.param) as journal:
        yield journal.view(), request.param[1]


@settings(max_examples=25)
@given(actions, st.none() | st.tuples(*[st.integers(1, 9)] * 3))
def test_no_action_or_basket_moves_the_level(any_index, actions, shares):
    view, weighting = any_index
    facts = [*actions, basket(weighting, EX, shares)] if shares else actions
    for at_open in snapshots(WhatIf(view, facts), "X", EX, at_open=True):
        # A divisor of some ten million that is rounded to a whole number is this far off.
        exact = at_open.scale.places is None and at_open.divisor != round(at_open.divisor, 6)
        assert at_open.level == pytest.approx(1000, abs=Decimal("1e-18" if exact else "2e-4"))


@settings(max_examples=15)
@given(actions, st.randoms())
def test_the_order_of_entry_changes_nothing(tmp_path, actions, random):
    results = []
    for order in (actions, random.sample(actions, len(actions))[::-1]):
        with market(tmp_path) as journal:
            for action in order:
                record(journal, lambda view, action=action: [action])
            results.append(marks(journal.view()))
    assert results[0] == results[1]


@settings(max_examples=15)
@given(actions)
def test_cancelling_restores_every_digit_and_no_vintage_changes(tmp_path, actions):
    with market(tmp_path, "stoxx") as journal:
        vintages = {journal.head(): marks(journal.view())}
        for action in actions:
            record(journal, lambda view, action=action: [action])
            vintages[journal.head()] = marks(journal.view())
        for action in actions:
            cancel(journal, action.action.id, "a test")
        assert marks(journal.view()) == vintages[min(vintages)]
        assert {entry: marks(journal.view(entry)) for entry in vintages} == vintages
