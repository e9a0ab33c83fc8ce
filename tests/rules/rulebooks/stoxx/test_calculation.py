"""STOXX 3.1, 4.3 to 4.5, 6 and 7: calendars, rounding, currencies and the two formulas."""

from datetime import date

import pytest

from ledger.calendars import look_up_calendar
from rules.calendars import SATURDAY, every_day
from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    april,
    figure,
    figures,
    may,
)

EUROPE = "01-01 04-18 04-21 12-25 12-26"


@pytest.mark.parametrize(
    ("name", "holidays"),
    [
        ("stoxx-europe", EUROPE),
        ("stoxx-americas", "01-01 04-18 12-25"),
        ("stoxx-global", "01-01"),
        ("stoxx-target", f"{EUROPE} 05-01"),
        ("stoxx-eurex", f"{EUROPE} 05-01 12-24 12-31"),
        ("stoxx-usa", "01-01 01-09 01-20 02-17 04-18 05-26 06-19 07-04 09-01 11-27 12-25"),
    ],
)
def test_the_holidays_of_2025(name, holidays):
    calendar = look_up_calendar(name)
    year = every_day(date(2025, 1, 1), date(2025, 12, 31))
    closed = {f"{d:%m-%d}" for d in year if d.weekday() < SATURDAY and not calendar.is_open(d)}
    assert closed == set(holidays.split())


def test_a_holiday_has_no_level_and_its_actions_apply_on_the_next_day(index):
    x = index("stoxx", calendar="stoxx-europe", base_date=april(17))
    x.announce("split", ex_date=april(21), new=2, old=1)
    x.closes(april(21), A=20)
    assert list(x.days(april(22))) == [april(17), april(22)]
    assert x.line(april(22)) == (20, 10_000_000)


def test_the_divisor_is_a_whole_number_rounded_half_up(index):
    x = index("stoxx")
    x.announce("cash_dividend", amount=0.0005)
    # 200,000 × (200m − 1,500) ÷ 200m = 199,998.5
    assert x.divisor(EX, "gross") == 199_999


def test_closes_have_seven_decimals_and_adjusted_prices_are_not_rounded(index):
    x = index("stoxx")
    x.closes(CUM, B="25.00000005")
    x.announce("split", new=3, old=1)
    assert x.at_close(CUM)["B"].price == figure("25.0000001")
    assert x.line(EX) == (about("13.333333333333"), 15_000_000)
    assert x.divisor(EX) == 200_000


def test_the_market_capitalisation_is_a_whole_number(index):
    x = index("stoxx")
    x.closes(CUM, A="40.0000002")
    # 200,000,000.6 becomes 200,000,001
    assert x.level(CUM) == figure("1000.000005")


def test_a_free_float_has_four_decimals_and_the_counted_shares_two(index):
    x = index("stoxx")
    x.basket(BASE, A=(1_000_001, 0.61235, 0.333), B=4_000_000)
    a = x.at_close(BASE)["A"]
    # 1,000,001 × 0.6124 × 0.333 = 203,929.4039292
    assert (a.free_float, a.units) == figures(0.6124, 203_929.40)


def test_a_weighting_factor_times_its_cap_factor_is_a_whole_number(index):
    x = index("stoxx", "fixed")
    x.basket(BASE, A=(3_000_001, None, 0.5), B=3_200_000)
    assert x.at_close(BASE)["A"].units == 1_500_001


def test_prices_are_converted_through_the_euro_even_if_there_is_a_direct_rate(index):
    x = index("stoxx", currencies=("USD",))
    x.security("A", "GBP")
    x.rates(BASE, EUR_GBP=0.8, EUR_USD=1.2, GBP_USD=1.6)
    # A: 120m ÷ 0.8 × 1.2 = 180m. B: 80m × 1.2 = 96m.
    assert x.at_close(BASE)["A"].fx == figure(1.5)
    assert x.divisor(BASE) == 276_000


def test_a_rate_has_seven_decimals(index):
    x = index("stoxx", currencies=("USD",))
    x.rates(BASE, EUR_USD="1.20000005")
    assert x.at_close(BASE)["A"].fx == figure("1.2000001")


def test_a_stock_that_does_not_trade_keeps_its_adjusted_price(index):
    x = index("stoxx")
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=None)
    assert x.at_close(may(15), "gross")["A"].price == 38
    assert x.levels(may(15)) == (1000, 1000, 1000)


@pytest.mark.parametrize("weighting", ["free_float", "fixed"])
def test_the_level_is_the_value_over_the_divisor(index, weighting):
    x = index("stoxx", weighting)
    x.closes(CUM, A=42, B=24)
    # (126m + 76.8m) ÷ 200,000
    assert x.level(CUM) == 1014


def test_additions_and_deletions_move_the_divisor(index):
    x = index("stoxx")
    x.closes(CUM, C=10)
    x.basket(EX, A=(5_000_000, 0.6), C=(6_000_000, 0.5))
    # 120m + 30m
    assert (x.divisor(EX), x.level(EX), x.cited(EX)) == (150_000, 1000, {"STOXX 8.1.10"})
