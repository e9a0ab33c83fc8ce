"""STOXX 8.1.4 and 8.1.9: rights, alone and with a distribution of stock."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    EX,
    figure,
    may,
)

DILUTIVE = {"new": 2, "old": 1, "price": 10}
"""The ex-rights price is (40 + 2 × 10) ÷ 3 = 20, so the right on one share is worth 20."""


@pytest.mark.parametrize(
    "terms",
    [{"price": 30}, {"price": 27, "price_high": 33}, {"price": 28, "dividend_disadvantage": 2}],
    ids=["fixed price", "middle of a range", "dividend disadvantage"],
)
def test_rights_that_cost_30_raise_the_shares_and_the_divisor(index, terms):
    x = index("stoxx")
    x.announce("rights", new=1, old=4, **terms)
    # (4 × 40 + 30) ÷ 5 = 38, on 3.75m shares: 142.5m + 80m
    assert x.line(EX) == (38, 6_250_000)
    assert (x.divisor(EX), x.cited(EX)) == (222_500, {"STOXX 8.1.4.1"})


def test_a_weighting_factor_keeps_its_weight(index):
    x = index("stoxx", "fixed")
    x.announce("rights", new=1, old=4, price=30)
    # 3m × 40 ÷ 38 = 3,157,894.7
    assert (x.at_open(EX)["A"].units, x.divisor(EX)) == (3_157_895, 200_000)


@pytest.mark.parametrize(
    "terms",
    [{"price": 40}, {"price": 30, "price_high": 40}, {"price": 39, "dividend_disadvantage": 2}],
    ids=["at the money", "top of the range", "dividend disadvantage"],
)
def test_rights_out_of_the_money_are_a_cited_decision_not_to_adjust(index, terms):
    x = index("stoxx")
    x.announce("rights", new=1, old=4, **terms)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {"STOXX 8.1.4"})
    assert "out of the money" in x.summaries()


def test_a_highly_dilutive_issue_that_is_underwritten_is_a_standard_one(index):
    x = index("stoxx")
    x.announce("rights", **DILUTIVE)
    assert (x.members(EX), x.line(EX)) == ("A B", (20, 15_000_000))
    assert x.divisor(EX) == 260_000  # 9m × 20 + 80m


def test_just_under_two_for_one_is_standard_even_if_not_underwritten(index):
    x = index("stoxx")
    x.announce("rights", new=19, old=10, price=11, underwritten=False, line="R")
    # (400 + 209) ÷ 29
    assert (x.members(EX), x.line(EX)) == ("A B", (21, 14_500_000))


def test_tradable_rights_are_held_for_a_day_and_the_new_shares_join_once_listed(index):
    x = index("stoxx")
    x.announce("rights", **DILUTIVE, underwritten=False, line="R", listing_date=may(21))
    x.closes(EX, A=20, R=18)
    assert (x.line(EX), x.line(EX, "R")) == ((20, 5_000_000), (20, 5_000_000))
    assert x.at_open(EX)["R"].free_float == figure(0.6)
    assert (x.divisor(EX), x.level(EX)) == (200_000, 970)  # 60m + 54m + 80m
    assert x.cited(EX) == {"STOXX 8.1.4.2"}
    # 200,000 × 140 ÷ 194 = 144,329.9
    assert (x.members(may(15)), x.divisor(may(15))) == ("A B", 144_330)
    # 144,330 × (180m + 80m) ÷ 140m = 268,041.4
    assert (x.line(may(22)), x.divisor(may(22))) == ((20, 15_000_000), 268_041)
    assert x.adjusted_on() == [EX, may(15), may(22)]


def test_tradable_rights_keep_their_theoretical_price_until_they_trade(index):
    x = index("stoxx")
    x.announce("rights", **DILUTIVE, underwritten=False, line="R")
    x.closes(EX, A=20)
    x.closes(may(16), R=18)
    assert (x.level(may(15)), x.level(may(16))) == (1000, 970)
    assert (x.members(may(16)), x.members(may(19))) == ("A B R", "A B")


def test_rights_that_cannot_be_traded_leave_for_nothing(index):
    x = index("stoxx")
    x.announce("rights", **DILUTIVE, underwritten=False, tradable=False, listing_date=may(21))
    x.closes(EX, A=20)
    assert (x.line(EX, "A.rights"), x.members(may(15))) == ((20, 5_000_000), "A B")
    # The index bears the loss of 60m.
    assert (x.divisor(may(15)), x.level(may(15))) == (200_000, 700)
    assert x.divisor(may(22)) == 371_429  # 200,000 × 260 ÷ 140


def test_a_weighting_factor_does_not_grow_when_the_new_shares_list(index):
    x = index("stoxx", "fixed")
    x.announce("rights", **DILUTIVE, underwritten=False, line="R", listing_date=may(21))
    x.closes(EX, A=20, R=20)
    assert (x.line(may(23)), x.divisor(may(23))) == ((20, 3_000_000), 140_000)


def combined(x, first):
    """One bonus share and one right at 30, each for 4 held."""
    after = {"rights": ("RIGHTS", None), "bonus": (None, "BONUS"), None: (None, None)}[first]
    x.announce("stock_dividend", id="BONUS", new=1, old=4, after=after[0])
    x.announce("rights", id="RIGHTS", new=1, old=4, price=30, after=after[1])
    return x


@pytest.mark.parametrize(
    ("first", "price", "shares", "divisor"),
    [
        ("bonus", "31.6000000", 7_812_500, 228_125),  # a: (160 + 30 × 1.25) ÷ (5 × 1.25)
        ("rights", "30.4000000", 7_812_500, 222_500),  # b: (160 + 30) ÷ (5 × 1.25)
        (None, "31.6666667", 7_500_000, 222_500),  # c: (160 + 30) ÷ 6
    ],
)
def test_the_three_combinations_of_stock_and_rights(index, first, price, shares, divisor):
    x = combined(index("stoxx"), first)
    assert (x.line(EX), x.divisor(EX)) == ((about(price), shares), divisor)
    assert "STOXX 8.1.9" in x.cited(EX)


@pytest.mark.parametrize(
    ("first", "factor"), [("bonus", 3_797_468), ("rights", 3_947_368), (None, 3_789_474)]
)
def test_a_weighting_factor_keeps_its_weight_through_each_combination(index, first, factor):
    x = combined(index("stoxx", "fixed"), first)
    # 120m ÷ 31.6, ÷ 30.4 and ÷ 31.6666667
    assert (x.at_open(EX)["A"].units, x.divisor(EX)) == (factor, 200_000)


def test_rights_on_the_shares_that_a_split_leaves(index):
    x = index("stoxx")
    split = x.announce("split", new=2, old=1)
    x.announce("rights", new=1, old=4, price=15, after=split)
    # (4 × 20 + 15) ÷ 5
    assert (x.line(EX), x.divisor(EX)) == ((19, 12_500_000), 222_500)
