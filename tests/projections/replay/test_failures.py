"""A day that cannot be calculated names its cause, and the days before it stay readable."""

import json

import pytest

from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, closes, definition, start

FLAT = {"A": 20, "B": 10}


@pytest.mark.parametrize(
    ("actions", "cause"),
    [
        (["cash_dividend A --amount 20"], "it pays 20 a share, and A closed at 20"),
        (["cash_dividend A --id D --amount 12", "special_dividend A --amount 9"], "from 8 to -1"),
        (["cash_dividend A --amount 1 --currency USD"], "no exchange rate yet between USD and EUR"),
        (["spin_off A --other C --new 1 --old 1 --price 30"], "price of A from 20 to -10"),
        (["spin_off A --other C --new 1 --old 1"], "C has no estimate and no close"),
        (["buyback A --fraction 0.5 --price 50"], "price of A from 20 to -10"),
        (["delisting A", "delisting B"], "the basket would be empty"),
    ],
)
def test_the_entry_at_fault_is_named(desk, actions, cause):
    start(desk, FLAT)
    for action in actions:
        desk.ok(f"announce {action} --ex-date {WEDNESDAY}")
    outcome = desk.run("levels X --variant gross --format json")
    assert outcome.status == 1
    assert f"error: entry {desk.head()} (" in outcome.err
    assert f"X cannot be calculated on {WEDNESDAY}" in outcome.err
    assert cause in outcome.err
    assert [row["date"] for row in json.loads(outcome.out)] == [MONDAY, TUESDAY]
    assert desk.level(TUESDAY) == 1000


def test_a_missing_tax_rate_is_never_taken_for_zero(desk):
    start(desk, FLAT, tax=None).ok(f"announce cash_dividend A --amount 1 --ex-date {WEDNESDAY}")
    assert "there is no tax rate for FI" in desk.refused("levels X")


def test_an_index_with_no_net_variant_needs_no_tax_rate(desk):
    start(desk, FLAT, tax=None, index=definition(variants='["gross"]'))
    desk.ok(f"announce cash_dividend A --amount 1 --ex-date {WEDNESDAY}")
    assert desk.divisor(WEDNESDAY, "gross") == 97_000


def test_a_member_needs_a_close_and_a_rate(desk):
    start(desk, FLAT).load(baskets=f"index,effective,security,shares\nX,{WEDNESDAY},C,1")
    assert f"entry {desk.head()} (basket of {WEDNESDAY})" in desk.refused("levels X")
    assert "C has no close" in desk.refused("levels X")


def test_an_index_needs_its_opening_basket(desk):
    assert "X has no opening basket" in start(desk, baskets=None).refused("levels X")


def test_a_non_member_s_fault_stops_the_index_only_if_it_joins_at_that_price(desk):
    start(desk, FLAT).load(prices=closes({MONDAY: {"C": 4}, THURSDAY: FLAT}))
    desk.ok(f"announce special_dividend C --amount 5 --ex-date {TUESDAY}")
    assert desk.level(THURSDAY) == 1000
    desk.load(baskets=f"index,effective,security,shares\nX,{THURSDAY},C,1")
    assert "C has no close" in desk.refused("levels X")


def test_a_divisor_is_not_rounded_away(desk):
    baskets = f"index,effective,security,shares\nX,{MONDAY},A,1"
    start(desk, index=definition(rulebook="stoxx"), baskets=baskets)
    assert "the divisor, 0.02, rounds to zero" in desk.refused("levels X")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("levels Y", "there is no index 'Y'"),
        ("levels X --variant total", "X has no variant 'total'"),
        ("levels X --currency USD", "X has no currency 'USD'"),
        (f"levels X --from {TUESDAY} --to {MONDAY}", "is empty"),
        ("weights X --as-of 2025-05-30", f"X starts on {MONDAY}"),
        (f"weights X --as-of {MONDAY} --open", "so it has no open"),
        (f"weights X --as-of {WEDNESDAY}", f"no closes yet for {WEDNESDAY}"),
        (f"weights X --as-of {THURSDAY} --open", f"no closes yet for {WEDNESDAY}"),
    ],
)
def test_a_question_with_no_answer_is_refused(desk, query, cause):
    assert cause in start(desk).refused(query)
