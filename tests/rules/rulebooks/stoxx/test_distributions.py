"""STOXX 8.1 and 8.7: what a company pays out, in cash or in shares."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    EX,
    august,
    figure,
    figures,
    may,
)


def test_an_ordinary_dividend_lowers_the_return_divisors(index):
    x = index("stoxx")
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    # Gross 200m − 6m, net 200m − 4.8m; the close is 194m.
    assert x.divisors(EX) == (200_000, 194_000, 195_200)
    assert x.levels(EX) == (970, 1000, about("993.8525"))
    assert x.cited(EX) == {"STOXX 8.1.1"}


def test_a_special_dividend_is_net_of_tax_in_the_price_index_too(index):
    x = index("stoxx")
    x.announce("special_dividend", amount=5)
    # Gross 200m − 15m, net 200m − 12m
    assert x.divisors(EX) == (188_000, 185_000, 188_000)
    assert x.cited(EX) == {"STOXX 8.1.2"}


def test_a_tax_rate_that_the_company_confirms_replaces_the_country_rate(index):
    x = index("stoxx")
    x.announce("cash_dividend", amount=2, tax_rate=0.1)
    assert x.divisor(EX, "net") == 194_600  # 200m − 3m × 1.8


@pytest.mark.parametrize(("weighting", "shares"), [("free_float", 5_000_000), ("fixed", 3_000_000)])
@pytest.mark.parametrize(
    ("kind", "new", "old", "price", "growth", "section"),
    [
        ("split", 5, 2, 16, 2.5, "8.1.3"),
        ("split", 1, 5, 200, 0.2, "8.1.3"),
        ("stock_dividend", 1, 4, 32, 1.25, "8.1.5.1"),
    ],
)
def test_splits_and_stock_dividends_leave_the_divisor(
    index, weighting, shares, kind, new, old, price, growth, section
):
    x = index("stoxx", weighting)
    x.announce(kind, new=new, old=old)
    assert x.line(EX) == (price, shares * figure(growth))
    assert x.divisors(EX) == (200_000, 200_000, 200_000)
    assert x.cited(EX) == {f"STOXX {section}"}


def test_a_taxed_stock_dividend_is_priced_on_the_shares_left_after_tax(index):
    x = index("stoxx")
    x.announce("stock_dividend", new=1, old=4, taxable=True)
    # 40 × 4 ÷ (4 + 1 × 0.8), on 3.75m shares: 125m + 80m
    assert x.line(EX, variant="net") == (about("33.3333333"), 6_250_000)
    assert x.divisors(EX) == (200_000, 200_000, 205_000)


@pytest.mark.parametrize(("source", "section"), [("treasury", "2"), ("redeemable", "3")])
@pytest.mark.parametrize(("regular", "price_divisor"), [(True, 200_000), (False, 195_200)])
def test_treasury_and_redeemable_shares_count_as_cash(
    index, source, section, regular, price_divisor
):
    x = index("stoxx")
    x.announce("stock_dividend", new=1, old=19, paid_from=source, regular=regular, taxable=True)
    # 40 × 1 ÷ 20 = 2 a share, or 1.6 after tax
    assert x.line(EX, variant="gross") == (38, 5_000_000)
    assert x.divisors(EX) == (price_divisor, 194_000, 195_200)
    assert x.cited(EX) == {f"STOXX 8.1.5.{section}"}


def test_treasury_shares_bear_no_tax_unless_they_are_marked(index):
    x = index("stoxx")
    x.announce("stock_dividend", new=1, old=19, paid_from="treasury")
    assert x.divisors(EX) == (194_000, 194_000, 194_000)


@pytest.mark.parametrize(("taxable", "after_tax"), [(None, 192_500), (True, 194_000)])
def test_shares_of_another_company_are_deducted_and_not_added(index, taxable, after_tax):
    x = index("stoxx")
    x.closes(BASE, C=10)
    x.announce("stock_dividend", other="C", new=1, old=4, taxable=taxable)
    # 10 ÷ 4 = 2.5 a share, or 2 after tax
    assert x.divisors(EX) == (after_tax, 192_500, after_tax)
    assert (x.members(EX), x.cited(EX)) == ("A B", {"STOXX 8.1.5.4"})


def test_a_special_return_of_capital_with_a_consolidation(index):
    x = index("stoxx")
    x.announce("capital_return", amount=4, new=9, old=10)
    # (40 − 4) × 10 ÷ 9, and (40 − 3.2) × 10 ÷ 9 after tax
    assert x.line(EX, variant="gross") == (40, 4_500_000)
    assert x.line(EX) == (about("40.8888889"), 4_500_000)
    assert x.divisors(EX) == (190_400, 188_000, 190_400)
    assert x.cited(EX) == {"STOXX 8.1.6"}


def test_a_regular_return_of_capital_is_only_a_consolidation_in_the_price_index(index):
    x = index("stoxx", "fixed")
    x.announce("capital_return", amount=4, new=9, old=10, regular=True)
    assert x.line(EX) == (about("44.4444444"), 2_700_000)
    assert x.divisors(EX) == (200_000, 188_000, 190_400)


@pytest.mark.parametrize(
    ("weighting", "shares", "divisor"),
    [
        ("free_float", 4_000_000, 170_000),  # 2.4m × 37.5 + 80m
        ("fixed", 3_200_000, 200_000),  # 3m × 40 ÷ 37.5
    ],
)
def test_a_self_tender(index, weighting, shares, divisor):
    x = index("stoxx", weighting)
    x.announce("buyback", fraction=0.2, price=50)
    # (40 − 0.2 × 50) ÷ 0.8
    assert x.line(EX) == figures(37.5, shares)
    assert (x.divisor(EX), x.cited(EX)) == (divisor, {"STOXX 8.1.7"})


def paid(index, kind="cash_dividend"):
    x = index("stoxx")
    x.announce(kind, id="DIV", amount=2)
    x.closes(EX, A=38)
    return x


def test_a_payment_default_is_reinvested_negatively_and_history_stands(index):
    x = paid(index)
    x.announce("dividend_change", announced=may(20), corrects="DIV", amount=0)
    assert x.divisors(may(20)) == (200_000, 194_000, 195_200)
    # Gross 194,000 × (194m + 6m) ÷ 194m; net 195,200 × (194m + 4.8m) ÷ 194m = 200,029.7
    assert x.divisors(may(21)) == (200_000, 200_000, 200_030)
    assert x.level(may(21), "gross") == 970
    assert x.cited(may(21)) == {"STOXX 8.7"}


def test_a_changed_special_dividend_corrects_the_price_index_too(index):
    x = paid(index, "special_dividend")
    x.announce("dividend_change", announced=may(20), corrects="DIV", amount=3)
    # 195,200 × (194m − 2.4m) ÷ 194m = 192,785.2; gross 194,000 × (194m − 3m) ÷ 194m
    assert x.divisors(may(21)) == (192_785, 191_000, 192_785)


def test_a_correction_uses_the_shares_of_the_day_before_it(index):
    x = paid(index)
    x.announce("free_float_change", ex_date=may(16), free_float=0.3)
    x.announce("dividend_change", announced=may(20), corrects="DIV", amount=0)
    # The gross divisor is 137,000 on 57m + 80m, and 1.5m shares give back 3m.
    assert x.divisor(may(21), "gross") == 140_000


def test_a_second_change_corrects_only_the_difference_from_the_first(index):
    x = paid(index)
    first = x.announce("dividend_change", announced=may(15), corrects="DIV", amount=1)
    x.announce("dividend_change", announced=may(20), corrects=first, amount=0)
    # 194,000 × 197 ÷ 194, and then × 197 ÷ 194 again = 200,046.4
    assert (x.divisor(may(16), "gross"), x.divisor(may(21), "gross")) == (197_000, 200_046)


@pytest.mark.parametrize(("found", "divisor"), [(august(14), 200_000), (august(15), 194_000)])
def test_a_default_is_corrected_only_within_three_months(index, found, divisor):
    x = paid(index)
    x.announce("dividend_change", announced=found, corrects="DIV", amount=0)
    assert x.divisor(august(19), "gross") == divisor


def test_a_dividend_from_before_the_launch_is_not_corrected(index):
    x = index("stoxx")
    dividend = x.announce("cash_dividend", ex_date=may(7), amount=2)
    x.announce("dividend_change", announced=may(20), corrects=dividend, amount=0)
    assert x.divisor(may(21), "gross") == 200_000


def test_an_index_that_did_not_hold_the_stock_on_the_ex_date_is_not_corrected(index):
    x = index("stoxx")
    x.closes(BASE, C=10)
    dividend = x.announce("cash_dividend", "C", amount=1)
    x.basket(may(16), A=(5_000_000, 0.6), C=8_000_000)
    x.announce("dividend_change", "C", announced=may(20), corrects=dividend, amount=0)
    assert x.divisor(may(21), "gross") == 200_000
