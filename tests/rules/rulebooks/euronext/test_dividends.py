"""Euronext calculation 4.1 to 4.3, and actions 3.1, 3.2 and 3.5."""

import pytest

from rules.definition import Sources
from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    may,
)


def test_dividends_are_points_reinvested_at_the_close(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38, B=26.25)
    x.closes(may(15), B=25)
    # The price index is 198m ÷ 200,000. XD is 6m ÷ 200,000 = 30 points, or 24 after tax.
    assert (x.levels(EX), x.divisor(EX)) == ((990, 1020, 1014), 200_000)
    assert x.cited(EX) == {"Euronext calculation 4.3"}
    # 1020 × 970 ÷ 990 and 1014 × 970 ÷ 990
    assert x.levels(may(15)) == (970, about("999.393939"), about("993.515152"))


def test_the_return_index_chains_on_the_unrounded_price_level(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38.0002)
    x.closes(may(15), A=38)
    # 1000.003 × 970 ÷ 970.003
    assert x.level(may(15), "gross") == about("999.999907")


def test_points_use_the_divisor_of_the_ex_date(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.announce("delisting", "B")
    x.closes(EX, A=38)
    # 114m ÷ 120,000 = 950, and 6m ÷ 120,000 = 50 points
    assert x.levels(EX) == (950, 1000, 990)


@pytest.mark.parametrize("kind", ["special_dividend", "capital_return"])
def test_a_special_payment_comes_off_the_price_gross(index, kind):
    x = index("euronext")
    x.announce(kind, amount=5)
    x.closes(EX, A=35)
    assert (x.divisor(EX), x.levels(EX)) == (185_000, (1000, 1000, 1000))
    assert x.cited(EX) == {"Euronext actions 3.1"}


def test_a_dividend_in_another_currency_takes_the_reference_rate_of_the_cum_day(index):
    x = index("euronext", sources=Sources(dividend_fx="ECB"))
    x.rates(CUM, EUR_USD=1.2)
    x.rates(CUM, "ECB", EUR_USD=1.25)
    x.rates(EX, "ECB", EUR_USD=1.5)
    x.announce("cash_dividend", amount=2.5, currency="USD")
    x.closes(EX, A=38)
    assert x.levels(EX) == (970, 1000, 994)  # 2.5 ÷ 1.25 = 2 euros


def test_the_dividend_of_a_foreign_stock_is_converted_at_the_reference_rate(index):
    x = index("euronext", sources=Sources(dividend_fx="ECB"))
    x.security("A", "CHF")
    x.rates(BASE, EUR_CHF=1)
    x.rates(CUM, "ECB", EUR_CHF=1.25)
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    # 3m × 2 ÷ 1.25 ÷ 200,000 = 24 points
    assert x.level(EX, "gross") == 994


def test_an_ordinary_dividend_in_shares_is_reinvested_as_its_cash_equivalent(index):
    x = index("euronext")
    x.announce("stock_dividend", new=1, old=19, regular=True)
    x.closes(EX, A=38)
    # 40 × 1 ÷ 20 = 2 a share
    assert (x.line(EX), x.levels(EX)) == ((40, 5_000_000), (970, 1000, 994))


def test_a_choice_of_cash_or_shares_is_reinvested_at_the_cash_option(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=1.8, reason="or 1 share for 19")
    x.closes(EX, A=38)
    # 3m × 1.8 ÷ 200,000 = 27 points
    assert (x.line(EX), x.level(EX, "gross")) == ((40, 5_000_000), 997)


@pytest.mark.parametrize(
    ("kind", "new", "old", "line", "section"),
    [
        ("stock_dividend", 1, 4, (32, 6_250_000), "3.1"),
        ("split", 1, 10, (400, 500_000), "3.2"),
    ],
)
def test_bonus_issues_and_splits_follow_the_ratio(index, kind, new, old, line, section):
    x = index("euronext")
    x.announce(kind, new=new, old=old)
    assert (x.line(EX), x.divisor(EX)) == (line, 200_000)
    assert x.cited(EX) == {f"Euronext actions {section}"}


def changed(index, amount):
    x = index("euronext")
    dividend = x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    x.announce("dividend_change", announced=may(20), corrects=dividend, amount=amount)
    return x


@pytest.mark.parametrize(
    ("amount", "gross", "net"),
    [
        (0, "969.072165", "969.406186"),  # 1000 × (970 − 30) ÷ 970; 994 × (970 − 24) ÷ 970
        (2.5, "1007.731959", "1000.148454"),  # 1000 × 977.5 ÷ 970; 994 × 976 ÷ 970
    ],
)
def test_a_changed_dividend_is_reinvested_the_day_after_it_is_announced(index, amount, gross, net):
    x = changed(index, amount)
    assert x.levels(may(20)) == (970, 1000, 994)
    assert x.levels(may(21)) == (970, about(gross), about(net))


def test_a_changed_dividend_uses_the_composition_of_the_day_it_is_applied(index):
    x = changed(index, 0)
    x.announce("delisting", ex_date=may(16))
    assert x.level(may(21), "gross") == about("1000.000000")


def test_a_dividend_on_a_sunday_counts_on_the_monday(index):
    x = index("euronext")
    x.announce("cash_dividend", ex_date=may(18), amount=2)
    x.closes(may(19), A=38)
    assert (x.levels(may(16)), x.levels(may(19))) == ((1000, 1000, 1000), (970, 1000, 994))
