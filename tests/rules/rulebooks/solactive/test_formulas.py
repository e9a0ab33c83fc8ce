"""Solactive 1.1 to 1.3 and 2.1.1 to 2.1.5, under the standard and the divisor formula."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    CUM,
    EX,
    figure,
    figures,
    house,
    june,
    may,
)


def standard(index, rulebook="solactive", **settings):
    return index(rulebook, "fixed", formula="standard", **settings)


def test_the_standard_formula_adds_up_fractions_of_shares(index):
    x = standard(index)
    x.closes(CUM, A=42, B=24)
    assert (x.line(CUM), x.line(CUM, "B")) == ((40, 15), (25, 16))
    assert x.level(CUM) == 1014  # 630 + 384


def test_the_standard_formula_reinvests_a_dividend_in_the_stock_that_paid_it(index):
    x = standard(index)
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38, B=30)
    # 15 × 40 ÷ 38 and 15 × 40 ÷ 38.4
    assert x.line(EX, variant="gross") == (38, about("15.789474"))
    assert x.line(EX, variant="net") == figures(38.4, 15.625)
    assert x.levels(EX) == (1050, about("1080.000000"), figure(1073.75))
    assert x.cited(EX) == {"Solactive 2.1.1"}


def test_the_divisor_formula_reinvests_a_dividend_across_the_basket(index):
    x = index("solactive")
    x.announce("cash_dividend", amount=2)
    assert (x.divisors(EX), x.line(EX, variant="gross")) == (
        (200_000, 194_000, 195_200),
        (38, 5_000_000),
    )


def test_a_special_dividend_is_gross_in_the_price_index(index):
    x = index("solactive")
    x.announce("special_dividend", amount=5)
    assert x.divisors(EX) == (185_000, 185_000, 188_000)


@pytest.mark.parametrize("formula", ["standard", "divisor"])
def test_a_cash_pocket_holds_dividends_until_the_next_rebalance(index, formula):
    x = index("solactive", "fixed", formula=formula, cash_pocket=True)
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    x.closes(may(15), A=76, B=50)
    x.basket(may(19), A=3_000_000, B=3_200_000)
    x.closes(may(19), A=38, B=25)
    # The pocket is 30 points, or 24 after tax. It does not double with the stocks...
    assert x.levels(EX) == (970, 1000, 994)
    assert x.levels(may(15)) == (1940, 1970, 1964)
    # ...but once reinvested it halves with them.
    assert x.levels(may(19)) == (about("970.0000"), about("985.0000"), about("982.0000"))
    assert x.snapshot(may(19), "gross").cash == 0


def test_the_divisor_has_six_decimals_and_prices_are_not_rounded(index):
    x = index("solactive")
    x.closes(CUM, A=41)
    x.announce("cash_dividend", amount=2)
    x.announce("split", "B", new=3, old=1)
    # 200,000 × 197 ÷ 203 = 194,088.6699507
    assert x.divisor(EX, "gross") == figure("194088.669951")
    assert x.line(EX, "B")[0] == about("8.333333333333333")


def test_an_older_index_rounds_its_fractions_of_shares_to_six_decimals(index):
    x = standard(index, house("solactive", rounding={"fraction_of_shares": 6}))
    x.announce("cash_dividend", amount=2)
    assert x.line(EX, variant="gross") == figures(38, 15.789474)


@pytest.mark.parametrize(
    ("kind", "terms", "price", "fraction", "shares", "divisor", "section"),
    [
        ("stock_dividend", {"new": 1, "old": 4}, 32, "18.750000", 6_250_000, 200_000, "2.1.2"),
        ("split", {"new": 1, "old": 2}, 80, "7.500000", 2_500_000, 200_000, "2.1.3"),
        # (40 + 0.25 × 30) ÷ 1.25; the fraction is 600 ÷ 38
        ("rights", {"new": 1, "old": 4, "price": 30}, 38, "15.789474", 6_250_000, 222_500, "2.1.4"),
        # (40 − 0.25 × 52) ÷ 0.75; the fraction is 600 ÷ 36
        ("buyback", {"fraction": 0.25, "price": 52}, 36, "16.666667", 3_750_000, 161_000, "2.1.5"),
    ],
)
@pytest.mark.parametrize("formula", ["standard", "divisor"])
def test_changes_of_capital(index, formula, kind, terms, price, fraction, shares, divisor, section):
    x = standard(index) if formula == "standard" else index("solactive")
    x.announce(kind, **terms)
    x.closes(EX, A=price)
    if formula == "standard":
        assert (x.line(EX), x.line(EX, "B")) == ((price, about(fraction)), (25, 16))
    else:
        assert (x.line(EX), x.divisor(EX)) == ((price, shares), divisor)
    assert (x.level(EX), x.cited(EX)) == (about("1000.000000"), {f"Solactive {section}"})


@pytest.mark.parametrize(
    ("kind", "terms", "section"),
    [("rights", {"new": 1, "old": 4}, "2.1.4"), ("buyback", {"fraction": 0.25}, "2.1.5")],
)
def test_rights_and_capital_decreases_at_the_close_are_not_adjusted(index, kind, terms, section):
    x = index("solactive")
    x.announce(kind, price=40, **terms)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {f"Solactive {section}"})


def test_share_changes_wait_for_a_basket(index):
    x = index("solactive")
    x.announce("shares_change", announced=CUM, shares=10_000_000)
    assert x.adjusted_on(june(24)) == []


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("cash_dividend", {"amount": 2}),
        ("rights", {"new": 1, "old": 4, "price": 30}),
        ("buyback", {"fraction": 0.25, "price": 52}),
    ],
)
def test_what_needs_a_trade_waits_for_china_connect_to_reopen(index, kind, terms):
    x = index("solactive")
    x.announce(kind, connect_reopens=may(16), **terms)
    x.announce("split", "B", new=2, old=1)
    assert x.adjusted_on() == [EX, may(16)]
    assert (x.line(EX, variant="gross"), x.line(EX, "B")[1]) == ((40, 5_000_000), 8_000_000)


def test_other_rulebooks_do_not_wait_for_china_connect(index):
    x = index("stoxx")
    x.announce("cash_dividend", amount=2, connect_reopens=may(16))
    assert x.adjusted_on() == [EX]


@pytest.mark.parametrize("with_bonus", [True, False], ids=["bonus issue", "consolidation"])
def test_a_postponed_payment_is_still_for_each_share_of_its_ex_date(index, with_bonus):
    x = index("solactive")
    if with_bonus:
        x.announce("cash_dividend", amount=2, connect_reopens=may(16))
        x.announce("stock_dividend", new=1, old=1)
    else:
        x.announce("capital_return", amount=2, new=1, old=2, connect_reopens=may(16))
    x.closes(EX, A=19 if with_bonus else 76)
    # 3m shares were paid 6m: 200,000 × 188 ÷ 194
    assert x.divisor(may(16), "gross") == figure("193814.432990")
