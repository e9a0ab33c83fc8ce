"""Actions between a basket's selection and the last day of its implementation."""

from itertools import permutations

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, may


@pytest.mark.parametrize("rulebook", ["euronext", "stoxx"])
def test_a_company_merged_into_takes_its_place_before_it_has_traded(index, rulebook):
    x = index(rulebook)
    x.basket(may(19), selected=CUM, A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    x.announce("takeover", ex_date=may(16), other="C", new=2, old=1)
    x.closes(may(16), A=None)
    x.closes(may(19), C=22)
    assert (x.members(may(19)), x.level(may(19))) == ("B C", 1060)  # 6m × 22 + 80m


@pytest.mark.parametrize(
    ("rulebook", "members"),
    [("stoxx", "A B C"), ("euronext", "A B C"), ("cboe", "A B C"), ("solactive", "A B")],
)
def test_an_untraded_spin_off_survives_the_basket_except_under_solactive(index, rulebook, members):
    x = index(rulebook)
    x.basket(may(19), selected=CUM, A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    x.announce("spin_off", other="C", new=1, old=2, price=16, listing_date=may(21))
    x.closes(EX, A=(32, 32))
    assert (x.members(may(19)), x.level(may(19))) == (members, about("1000.00"))


def five_day_rebalance(index):
    """From 50/25/25 to 10/50/40, so that the second day, 15 May, opens at 34/35/31."""
    x = index("solactive", "fixed", formula="standard")
    x.closes(BASE, C=20)
    x.targets(BASE, A=50, B=25, C=25)
    x.targets(EX, selected=CUM, days=5, A=10, B=50, C=40)
    return x


def test_a_spin_off_leaves_the_other_members_on_their_paths(index):
    x = five_day_rebalance(index)
    x.announce("spin_off", "C", ex_date=may(15), other="R", new=1, old=1)
    x.closes(may(15), B=32, C=(15, 15), R=(5, 5))
    # C's 34% of the third day is shared 15 to 5.
    weights = [x.weight(may(16), security) for security in "ABCR"]
    assert weights == [about(weight) for weight in ("26.000", "40.000", "25.500", "8.500")]


def test_after_a_takeover_the_path_runs_straight_from_that_days_open(index):
    x = five_day_rebalance(index)
    x.announce("takeover", "C", ex_date=may(15), amount=20)
    x.closes(may(15), B=32, C=None)
    # B opens at 35 ÷ 69, and reaches 50 ÷ 60 in three equal steps.
    weights = [x.weight(may(day), "B") for day in (15, 16, 19, 20)]
    assert weights == [about(weight) for weight in ("50.725", "61.594", "72.464", "83.333")]


@pytest.mark.parametrize("order", list(permutations("CRS")), ids="".join)
def test_a_target_weight_is_shared_by_value_with_several_spin_offs(index, order):
    x = index("solactive", "fixed", formula="standard")
    x.security("S")
    x.targets(may(19), selected=CUM, A=80, B=20)
    for company in order:
        x.announce("spin_off", other=company, new=1, old=1)
    x.closes(EX, A=(10, 10), C=(16, 16), R=(8, 8), S=(6, 6))
    weights = [x.weight(may(19), security) for security in "ACRS"]
    assert weights == [about(weight) for weight in ("20.000", "32.000", "16.000", "12.000")]


@pytest.mark.parametrize("kind", ["special_dividend", "cash_dividend"])
def test_a_dividend_of_the_same_day_is_no_part_of_an_untraded_spin_off(index, kind):
    x = index("solactive", "fixed", formula="standard")
    x.targets(may(19), selected=CUM, A=80, B=20)
    x.announce("spin_off", other="C", new=1, old=1)
    x.announce(kind, amount=4)
    x.closes(EX, A=(27, 27))
    x.closes(may(15), C=9)
    # C is worth 40 − 4 − 27, which is a quarter of the 36 that remain.
    assert x.weight(may(19), "C") == about("20.000")
