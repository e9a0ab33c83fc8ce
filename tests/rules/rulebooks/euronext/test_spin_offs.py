"""Euronext actions 4.1."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    EX,
    figures,
    june,
    may,
)


def spun_off(index, weighting="free_float", base_date=BASE, **terms):
    x = index("euronext", weighting, base_date=base_date)
    x.announce("spin_off", other="C", new=1, old=2, price=16, **terms)
    x.closes(terms.get("ex_date", EX), A=32)
    return x


def test_the_new_company_takes_the_factors_of_its_parent(index):
    x = spun_off(index)
    x.basket(BASE, A=(10_000_000, 0.6, 0.5), B=(4_000_000, 0.8))
    c = x.at_open(EX)["C"]
    assert (c.price, c.shares, c.free_float, c.cap_factor) == figures(16, 5_000_000, 0.6, 0.5)
    assert (x.divisor(EX), x.level(EX), x.cited(EX)) == (200_000, 1000, {"Euronext actions 4.1"})


def test_a_company_that_is_already_a_member_gains_weight_despite_its_free_float(index):
    x = index("euronext")
    x.announce("spin_off", other="B", new=1, old=5)
    # 600,000 more counted shares are 750,000 at a free float of 0.8.
    assert (x.line(EX), x.line(EX, "B")) == ((35, 5_000_000), (25, 4_750_000))
    assert x.divisor(EX) == 200_000


def test_listed_shares_in_place_of_the_ordinary_dividend_are_reinvested(index):
    x = index("euronext")
    x.closes(BASE, C=10)
    x.announce("spin_off", other="C", new=1, old=5, regular=True)
    x.closes(EX, A=38)
    assert (x.members(EX), x.levels(EX)) == ("A B", (970, 1000, 994))


def test_an_ineligible_company_leaves_after_its_first_day_of_trading(index):
    x = spun_off(index, eligible=False)
    x.closes(may(16), C=14)
    assert (x.members(may(16)), x.members(may(19))) == ("A B C", "A B")
    # 200,000 × 176 ÷ 197
    assert (x.level(may(19)), x.divisor(may(19))) == (about("985.0000"), about("178680.2030"))


def test_an_ineligible_parent_leaves_after_the_ex_date(index):
    x = spun_off(index, parent_eligible=False)
    x.closes(EX, C=16)
    assert (x.members(EX), x.members(may(15)), x.divisor(may(15))) == ("A B C", "B C", 104_000)


def test_if_neither_company_is_eligible_the_parent_leaves_before_the_split(index):
    x = spun_off(index, eligible=False, parent_eligible=False)
    assert (x.members(EX), x.divisor(EX), x.level(EX)) == ("B", 80_000, 1000)


def test_a_company_that_has_not_traded_after_20_business_days_leaves_at_zero(index):
    x = spun_off(index)
    assert (x.level(june(11)), x.members(june(11))) == (1000, "A B C")
    assert (x.level(june(12)), x.members(june(12)), x.divisor(june(12))) == (880, "A B", 200_000)


def test_it_stays_at_its_estimate_if_it_has_a_date_to_list(index):
    x = spun_off(index, listing_date=june(30))
    assert (x.adjusted_on(june(16)), x.level(june(16))) == ([EX], 1000)


def test_it_stays_once_it_has_traded(index):
    x = spun_off(index)
    x.closes(june(11), C=16)
    assert x.adjusted_on(june(16)) == [EX]


@pytest.mark.parametrize(
    ("listing_date", "level", "divisor"), [(None, 880, 200_000), (june(30), 1000, 176_000)]
)
def test_a_review_drops_it_at_zero_unless_it_has_a_date_to_list(
    index, listing_date, level, divisor
):
    x = spun_off(index, listing_date=listing_date)
    x.basket(may(21), A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    assert (x.level(may(21)), x.divisor(may(21))) == (level, divisor)


def test_a_full_capitalisation_index_takes_the_listed_shares_the_next_day(index):
    x = spun_off(index, "full_cap")
    x.closes(EX, C=16)
    x.announce("shares_change", "C", announced=EX, shares=2_000_000)
    assert (x.line(EX, "C"), x.line(may(15), "C")) == ((16, 1_500_000), (16, 2_000_000))
    assert x.divisor(may(15)) == 208_000
