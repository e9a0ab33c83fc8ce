"""Dividends and their changes on a day with no trade, with a split, or with a new basket.

A pays 6m on its 3m counted shares, which leaves the basket at 194m.
"""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import EX, LAST, REVIEW, june, may


@pytest.mark.parametrize("rulebook", ["euronext", "stoxx", "cboe", "solactive"])
def test_a_dividend_of_a_stock_whose_market_is_shut_is_no_gain(index, rulebook):
    x = index(rulebook)
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=None)
    x.closes(may(15), A=38)
    assert [x.level(day, "gross") for day in (EX, may(15))] == [about("1000.0000")] * 2


def test_the_friday_adjustment_waits_for_the_stocks_own_market(index):
    x = index("solactive")
    paid = x.announce("cash_dividend", amount=2, estimated=True)
    x.announce("dividend_change", announced=may(20), corrects=paid, amount=3, original_ex_date=EX)
    x.closes(EX, A=38)
    x.closes(LAST, A=None)
    x.closes(may(26), A=38)
    # 1000 × (194 + 3) ÷ 194
    assert (x.level(LAST, "gross"), x.level(may(26), "gross")) == (1000, about("1015.46"))


@pytest.mark.parametrize(
    ("rulebook", "level"),
    [
        ("euronext", "1015.46"),  # 1000 × (194 + 3) ÷ 194
        ("solactive", "1015.46"),
        ("stoxx", "1015.71"),  # 1000 × 194 ÷ (194 − 3)
    ],
)
def test_a_change_is_for_the_split_shares_that_the_dividend_was_paid_on(index, rulebook, level):
    x = index(rulebook)
    split = x.announce("split", new=4, old=1)
    paid = x.announce("cash_dividend", amount=0.5, after=split)
    x.announce(
        "dividend_change", announced=may(15), corrects=paid, amount=0.75, original_ex_date=EX
    )
    x.closes(EX, A=9.5)
    assert x.level(may(16), "gross") == about(level)


@pytest.mark.parametrize("scale", [1, 5])
def test_a_default_on_a_review_day_uses_the_factors_of_the_day_before(index, scale):
    x = index("stoxx", "fixed")
    paid = x.announce("cash_dividend", amount=2)
    x.announce("dividend_change", announced=june(20), corrects=paid, amount=0, original_ex_date=EX)
    x.basket(REVIEW, A=3_000_000 * scale, B=3_200_000 * scale)
    x.closes(EX, A=38)
    assert x.level(REVIEW, "gross") == about("970.00")  # 1000 × 194 ÷ (194 + 6)
