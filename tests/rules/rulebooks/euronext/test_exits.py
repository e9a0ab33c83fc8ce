"""Euronext actions 4.3 to 4.6: additions, suspension, bankruptcy, delisting and fast exit."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    april,
    june,
    may,
)


def test_a_suspended_stock_keeps_its_last_price_until_a_person_decides(index):
    x = index("euronext")
    x.announce("suspension")
    x.closes(EX, A=None)
    x.announce("delisting", ex_date=june(3), suspended=True)
    assert (x.level(june(2)), x.cited(EX)) == (1000, {"Euronext actions 4.4"})
    assert (x.level(june(3)), x.divisor(june(3))) == (400, 200_000)


@pytest.mark.parametrize(
    ("suspended", "level", "divisor"), [(None, 1000, 80_000), (True, 400, 200_000)]
)
def test_a_bankrupt_company_leaves_with_one_day_of_notice(index, suspended, level, divisor):
    x = index("euronext")
    x.announce("bankruptcy", announced=CUM, suspended=suspended)
    x.closes(EX, A=None if suspended else 40)
    assert (x.members(EX), x.members(may(15))) == ("A B", "B")
    assert (x.level(may(15)), x.divisor(may(15))) == (level, divisor)
    assert x.cited(may(15)) == {"Euronext actions 4.4"}


@pytest.mark.parametrize(
    ("weighting", "announced", "effective"),
    [
        ("free_float", CUM, may(21)),  # after the close of Tuesday, two days before
        ("fixed", CUM, may(21)),
        ("free_float", may(20), may(22)),  # late: kept for one more day
        ("full_cap", CUM, may(22)),  # after its last day of trading
        ("full_cap", may(21), may(22)),
    ],
)
def test_a_delisting_on_thursday_22_may(index, weighting, announced, effective):
    x = index("euronext", weighting)
    x.announce("delisting", announced=announced, delisting_date=may(22))
    assert (x.adjusted_on(), x.divisor(effective)) == ([effective], 80_000)
    assert x.cited(effective) == {"Euronext actions 4.5"}


@pytest.mark.parametrize(
    ("weighting", "price", "level"),
    [
        ("free_float", None, "400.0000"),
        ("free_float", 10, "550.0000"),
        ("full_cap", None, "1000.0"),
    ],
)
def test_the_price_of_a_suspended_stock_that_is_delisted(index, weighting, price, level):
    x = index("euronext", weighting)
    x.announce("delisting", suspended=True, price=price)
    assert x.level(EX) == about(level)


@pytest.mark.parametrize(
    ("eligible", "members", "divisor"), [(None, "B C", 200_000), (False, "B", 80_000)]
)
def test_a_change_of_listing_is_followed_within_the_universe(index, eligible, members, divisor):
    x = index("euronext")
    x.security("C", "USD")
    x.rates(BASE, EUR_USD=1.25)
    x.closes(CUM, C=50)
    x.announce("line_change", other="C", eligible=eligible)
    assert (x.members(EX), x.divisor(EX)) == (members, divisor)


def test_a_fast_exit_follows_the_fifth_full_business_day(index):
    x = index("euronext")
    x.announce("removal", announced=CUM, cause="ineligible")
    assert (x.adjusted_on(), x.cited(may(21))) == ([may(21)], {"Euronext actions 4.5"})


def test_a_fast_exit_is_at_the_last_known_price_even_if_suspended(index):
    x = index("euronext")
    x.announce("removal", announced=CUM, cause="ineligible", suspended=True)
    assert x.level(may(21)) == 1000


def test_notice_is_counted_from_monday_to_friday_whatever_the_holidays(index):
    x = index("euronext", calendar="stoxx-target", base_date=april(14))
    x.announce("removal", announced=april(16), cause="ineligible")
    # Good Friday and Easter Monday count, so the fifth day is 23 April.
    assert x.adjusted_on(april(30)) == [april(24)]


@pytest.mark.parametrize(("weighting", "day"), [("full_cap", EX), ("free_float", may(16))])
def test_only_full_capitalisation_indices_add_a_new_listing_the_next_day(index, weighting, day):
    x = index("euronext", weighting)
    x.closes(CUM, C=10)
    x.announce("addition", "C", announced=CUM, shares=2_000_000, indices=["X"], reason="listed")
    assert (x.adjusted_on(), x.divisor(may(23))) == ([day], 220_000)


@pytest.mark.parametrize(("weighting", "days"), [("full_cap", [EX]), ("free_float", [])])
def test_only_full_capitalisation_indices_update_shares_daily(index, weighting, days):
    x = index("euronext", weighting)
    x.announce("shares_change", announced=CUM, shares=3_030_000)
    assert (x.adjusted_on(), x.divisor(may(23))) == (days, 201_200 if days else 200_000)
