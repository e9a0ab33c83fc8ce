"""A stock that is delisted before the index can remove it."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import CUM, EX, may


@pytest.mark.parametrize("rulebook", ["stoxx", "solactive"])
def test_a_bankrupt_one_has_no_price_without_any_mark(index, rulebook):
    x = index(rulebook)
    x.announce("bankruptcy", announced=CUM, delisting_date=EX)
    x.closes(EX, A=None)
    assert x.level(may(16)) == about("400.00")


def test_a_nationalised_one_counts_at_its_compensation_meanwhile(index):
    x = index("solactive")
    x.announce("removal", cause="nationalisation", announced=CUM, delisting_date=EX, price=10)
    x.closes(EX, A=None)
    assert (x.members(may(15)), x.level(may(15))) == ("A B", 550)  # (30 + 80) ÷ 0.2


def test_the_target_of_a_bid_without_control_still_leaves(index):
    x = index("euronext")
    x.announce("takeover", announced=CUM, amount=40, stake=0.4, delisting_date=may(22))
    assert (x.members(may(20)), x.members(may(21))) == ("A B", "B")


@pytest.mark.parametrize("terms", [{}, {"stake": 0.7, "extended": True}], ids=["whole", "extended"])
def test_euronext_times_the_target_of_a_cash_bid_by_its_delisting(index, terms):
    x = index("euronext")
    x.announce("takeover", announced=CUM, amount=40, delisting_date=may(22), **terms)
    assert (x.members(may(20)), x.members(may(21))) == ("A B", "B")
