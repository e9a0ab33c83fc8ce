"""Solactive 2.1.1.3: taxes by country, and dividends confirmed after their ex-date."""

import pytest

from rules.problems import Refusal
from tests.desk import about
from tests.rules.rulebooks.scenario import (
    EX,
    april,
    figure,
    figures,
    may,
)

MONDAY = may(19)


def reinvested(x, variant="net"):
    return 40 - x.line(EX, variant=variant)[0]


def resident(index, country, rate, rulebook="solactive", kinds=None, **particulars):
    x = index(rulebook)
    x.security("A", country=country, **particulars)
    x.tax(country, rate)
    for kind, its_rate in (kinds or {}).items():
        x.tax(country, its_rate, kind)
    return x


def test_australian_franking_and_conduit_income_are_not_taxed(index):
    x = resident(index, "AU", 0.3)
    x.announce("cash_dividend", amount=0.4, franking=0.5, conduit_income=0.3)
    # 30% × (1 − 0.5 − 0.3) = 6%
    assert (reinvested(x), reinvested(x, "gross")) == figures(0.376, 0.4)


def test_other_rulebooks_tax_a_franked_dividend_in_full(index):
    x = resident(index, "AU", 0.3, "cboe")
    x.announce("cash_dividend", amount=0.4, franking=0.5)
    assert reinvested(x) == figure(0.28)


def test_the_imputed_part_of_a_new_zealand_dividend_has_its_own_rate(index):
    x = resident(index, "NZ", 0.3, kinds={"imputed": 0.15, "company": 0.28})
    x.announce("cash_dividend", amount=2, imputation_credit=0.35)
    # 0.35 × 0.72 ÷ 0.28 ÷ 2 = 45% is imputed, so the rate is 0.45 × 15% + 0.55 × 30% = 23.25%.
    assert (reinvested(x), reinvested(x, "gross")) == figures(1.535, 2)


def test_brazilian_interest_on_capital_has_its_own_rate(index):
    x = resident(index, "BR", 0, kinds={"interest_on_capital": 0.15})
    x.announce("cash_dividend", amount=1)
    x.announce("cash_dividend", amount=2, tax_kind="interest_on_capital")
    assert reinvested(x) == figure(2.7)


@pytest.mark.parametrize(("kinds", "net"), [({"reit": 0.3}, 1.4), ({}, 1.7)])
def test_a_reit_is_taxed_at_the_reit_rate_where_its_country_has_one(index, kinds, net):
    x = resident(index, "BE", 0.15, kinds=kinds, type="reit")
    x.announce("cash_dividend", amount=2)
    assert reinvested(x) == figure(net)


def test_only_the_property_income_part_of_a_uk_dividend_is_taxed(index):
    x = resident(index, "GB", 0, kinds={"reit": 0.2}, type="reit")
    x.announce("cash_dividend", amount=2, tax_kind="reit", tax_kind_part=0.75)
    assert reinvested(x) == figure(1.7)  # 2 − 1.5 × 20%


def test_a_kind_of_rate_that_the_ledger_lacks_is_an_error(index):
    x = resident(index, "BR", 0)
    x.announce("cash_dividend", amount=2, tax_kind="interest_on_capital")
    with pytest.raises(Refusal, match=r"BR.*interest_on_capital|interest_on_capital.*BR"):
        x.levels(EX)


def test_a_depositary_receipt_pays_net_in_the_gross_index_too(index):
    x = resident(index, "FI", 0.2, type="depositary_receipt")
    x.announce("cash_dividend", amount=2)
    assert x.divisors(EX) == (200_000, 195_200, 195_200)


@pytest.mark.parametrize(
    ("terms", "divisors"),
    [
        ({}, (194_000, 194_000, 194_000)),
        ({"taxable": True}, (194_000, 194_000, 195_200)),
        ({"regular": True}, (200_000, 194_000, 194_000)),
    ],
)
def test_a_return_of_capital_is_special_and_untaxed_unless_marked(index, terms, divisors):
    x = index("solactive")
    x.announce("capital_return", amount=2, **terms)
    assert (x.divisors(EX), x.cited(EX)) == (divisors, {"Solactive 2.1.1.3.7"})


def test_a_swedish_redemption_share_is_a_dividend_of_its_redemption_price(index):
    x = index("solactive")
    x.announce("stock_dividend", new=1, old=1, price=5, paid_from="redeemable")
    assert (x.members(EX), x.line(EX)) == ("A B", (35, 5_000_000))
    assert (x.divisors(EX), x.cited(EX)) == ((185_000, 185_000, 188_000), {"Solactive 2.1.1.3.10"})


def test_a_redemption_share_with_no_price_stops_the_calculation(index):
    x = index("solactive")
    x.announce("stock_dividend", new=1, old=1, paid_from="redeemable")
    with pytest.raises(Refusal, match="--price"):
        x.levels(EX)


def estimated(x, estimate=2, confirmed=2.5, announced=MONDAY, ex_date=EX):
    dividend = x.announce("cash_dividend", ex_date=ex_date, amount=estimate, estimated=True)
    x.closes(ex_date, A=40 - estimate)
    x.announce("dividend_change", announced=announced, corrects=dividend, amount=confirmed)
    return x


def test_the_confirmed_amount_is_made_up_on_friday_in_points_of_the_ex_date(index):
    x = estimated(index("solactive"))
    assert x.level(may(22), "gross") == 1000
    # Gross 1.5m ÷ 194,000 points; net (194m + 1.2m) ÷ 195,200
    assert x.levels(may(23)) == (970, about("1007.731959"), about("1000.000000"))
    assert x.divisor(may(23), "gross") == figure("192511.508951")  # 194,000 × 194 ÷ 195.5
    assert x.cited(may(23)) == {"Solactive 2.1.1.3.8"}


def test_the_standard_formula_scales_every_fraction_by_the_correction_factor(index):
    x = estimated(index("solactive", "fixed", formula="standard"))
    x.closes(may(20), B=50)
    # 1 + 0.5 × 15 ÷ 1000 = 1.0075, on a level of 1400
    assert x.level(may(23), "gross") == about("1410.500000")
    assert x.line(may(23), "B", "gross") == (50, about("16.120000"))


def test_a_stock_that_has_since_left_is_still_made_up(index):
    x = estimated(index("solactive"), confirmed=1.5)
    x.announce("delisting", ex_date=may(16))
    assert x.level(may(23), "gross") == about("992.268041")  # 1000 − 1.5m ÷ 194,000


def test_an_estimate_of_zero_is_made_up_in_full(index):
    x = estimated(index("solactive"), estimate=0, confirmed=2)
    assert x.levels(may(23)) == (1000, about("1030.000000"), about("1024.000000"))


def test_the_tax_rate_is_that_of_the_ex_date(index):
    x = estimated(index("solactive"), estimate=0, confirmed=2)
    x.tax("FI", 0.5, since=may(15))
    assert x.level(may(23), "net") == about("1024.000000")


def test_an_amount_confirmed_on_a_friday_waits_for_the_next(index):
    x = estimated(index("solactive"), announced=may(16))
    assert (x.level(may(22), "gross"), x.level(may(23), "gross")) == (1000, about("1007.731959"))


def test_a_friday_holiday_postpones_it_to_the_next_business_day(index):
    x = index("solactive", base_date=april(14))
    estimated(x, ex_date=april(15), announced=april(16))
    # Stuttgart is closed on Good Friday and Easter Monday.
    assert x.level(april(21), "gross") == 1000
    assert x.level(april(22), "gross") == about("1007.731959")
