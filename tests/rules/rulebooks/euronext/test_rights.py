"""Euronext actions 3.3 and 3.4: rights issues and partial tenders."""

import pytest

from rules.problems import Refusal
from tests.desk import about
from tests.rules.rulebooks.scenario import (
    EX,
    figures,
    may,
)

DILUTIVE = {"new": 2, "old": 1, "price": 10}
"""The right on one share is worth (40 − 10) ÷ (1 ÷ 2 + 1) = 20."""


@pytest.mark.parametrize(
    ("weighting", "shares", "divisor"),
    [
        ("free_float", "6250000.00", "222500.00"),  # 3.75m × 38 + 80m
        ("fixed", "3157894.74", "200000.00"),  # 120m ÷ 38
        ("full_cap", "3000000.00", "194000.00"),  # 3m × 38 + 80m
    ],
)
def test_rights_by_the_weighting_of_the_index(index, weighting, shares, divisor):
    x = index("euronext", weighting)
    x.announce("rights", new=1, old=4, price=30)
    # The right is worth (40 − 30) ÷ (4 + 1) = 2.
    assert (x.line(EX), x.divisor(EX)) == ((38, about(shares)), about(divisor))
    assert x.cited(EX) == {"Euronext actions 3.3"}


def test_a_full_capitalisation_index_adds_the_new_shares_once_listed(index):
    x = index("euronext", "full_cap")
    x.announce("rights", new=1, old=4, price=30, listing_date=may(21))
    x.closes(EX, A=38)
    assert x.adjusted_on() == [EX, may(22)]
    assert (x.line(may(22)), x.divisor(may(22))) == ((38, 3_750_000), 222_500)


def test_a_dividend_of_the_same_day_lowers_the_value_of_the_right(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.announce("rights", new=1, old=4, price=28)
    x.closes(EX, A=36)
    # (40 − 2 − 28) ÷ 5 = 2
    assert (x.line(EX), x.divisor(EX)) == ((38, 6_250_000), 222_500)
    # XD counts the shares in the index that day: (135m + 80m + 3.75m × 2) ÷ 222,500
    assert x.level(EX, "gross") == about("1000.000000")


def test_a_dividend_of_the_same_day_can_leave_the_right_worthless(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.announce("rights", new=1, old=4, price=39)
    assert (x.line(EX), x.divisor(EX)) == ((40, 5_000_000), 200_000)


@pytest.mark.parametrize("terms", [{"price": 40}, {"price": 30, "repair": True}])
def test_worthless_rights_and_repair_issues_are_not_adjusted(index, terms):
    x = index("euronext")
    x.announce("rights", new=1, old=4, **terms)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {"Euronext actions 3.3"})


def test_new_shares_that_are_not_fungible_are_not_added(index):
    x = index("euronext")
    x.announce("rights", new=1, old=4, price=30, dividend_disadvantage=1)
    assert (x.line(EX), x.divisor(EX)) == ((38, 5_000_000), 194_000)


@pytest.mark.parametrize(
    ("weighting", "shares", "divisor"),
    [("free_float", 5_000_000, 192_500), ("fixed", 3_200_000, 200_000)],
)
def test_rights_to_other_instruments_come_off_the_price(index, weighting, shares, divisor):
    x = index("euronext", weighting)
    x.announce("rights", amount=2.5)
    assert (x.line(EX), x.divisor(EX)) == (figures(37.5, shares), divisor)


def test_a_highly_dilutive_issue_adds_a_rights_line_and_a_cash_line(index):
    x = index("euronext")
    x.announce("rights", **DILUTIVE)
    values = {security: line.value for security, line in x.at_open(EX).items()}
    # The cash is what 6m new shares cost at 10.
    assert values == {"A": 60e6, "A.rights": 60e6, "A.cash": 60e6, "B": 80e6}
    assert (x.line(EX), x.divisor(EX)) == ((20, 5_000_000), 260_000)


def test_rights_that_do_not_trade_follow_their_theoretical_value_to_the_listing(index):
    x = index("euronext")
    x.announce("rights", **DILUTIVE, listing_date=may(21))
    x.closes(EX, A=20)
    x.closes(may(16), A=23)
    # 69m + 3m × 2 × (23 − 10) + 60m + 80m = 287m, and afterwards 9m × 23 + 80m
    assert x.level(may(16)) == x.level(may(22)) == about("1103.846154")
    assert (x.members(may(21)), x.members(may(22))) == ("A A.cash A.rights B", "A B")
    assert (x.line(may(22)), x.divisor(may(22))) == ((23, 15_000_000), 260_000)


def test_traded_rights_keep_their_last_price_and_leave_at_zero(index):
    x = index("euronext")
    x.announce("rights", **DILUTIVE, line="R", listing_date=may(21))
    x.closes(EX, A=20)
    x.closes(may(15), R=17.4)
    x.closes(may(19), A=22.6, R=None)  # the subscription period is over
    assert x.level(EX) == 1000
    assert x.level(may(15)) == 970  # 60m + 52.2m + 60m + 80m
    assert x.level(may(21)) == 1000  # 67.8m + 52.2m + 60m + 80m
    assert (x.members(may(22)), x.divisor(may(22))) == ("A B", 260_000)
    assert x.level(may(22)) == 1090  # 9m × 22.6 + 80m


@pytest.mark.parametrize(
    ("weighting", "shares", "divisor"),
    [("fixed", 6_000_000, 200_000), ("full_cap", 3_000_000, 140_000)],
)
def test_only_free_float_indices_have_temporary_lines(index, weighting, shares, divisor):
    x = index("euronext", weighting)
    x.announce("rights", **DILUTIVE)
    assert (x.members(EX), x.line(EX), x.divisor(EX)) == ("A B", (20, shares), divisor)


def test_oslo_takes_up_the_new_shares_on_the_ex_date(index):
    x = index("euronext-oslo")
    x.announce("rights", **DILUTIVE, dividend_disadvantage=1)
    assert (x.members(EX), x.line(EX), x.divisor(EX)) == ("A B", (20, 15_000_000), 260_000)


@pytest.mark.parametrize(
    ("weighting", "shares", "divisor"),
    [
        ("free_float", 3_750_000, 161_000),  # 2.25m × 36 + 80m
        ("full_cap", 2_250_000, 161_000),
        ("fixed", 3_000_000, 188_000),  # 3m × 36 + 80m
    ],
)
def test_a_tender_with_a_premium_above_five_percent(index, weighting, shares, divisor):
    x = index("euronext", weighting)
    x.announce("buyback", fraction=0.25, price=52)
    # The premium is 12 × 0.25 = 3, and the price (40 − 13) ÷ 0.75.
    assert (x.line(EX), x.divisor(EX)) == ((36, shares), divisor)
    assert x.cited(EX) == {"Euronext actions 3.4"}


def test_a_premium_of_exactly_five_percent_is_not_adjusted(index):
    x = index("euronext")
    x.announce("buyback", fraction=0.25, price=48)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {"Euronext actions 3.4"})


@pytest.mark.parametrize(("earlier", "cum", "price"), [(40, 46, 44), (46, 40, 40)])
def test_the_premium_is_measured_on_the_day_before_the_cum_day(index, earlier, cum, price):
    x = index("euronext")
    x.closes(may(13), A=earlier)
    x.closes(may(14), A=cum)
    x.announce("buyback", ex_date=may(15), fraction=0.25, price=52)
    # From 40 the premium is 7.5%, so (46 − 13) ÷ 0.75. From 46 it is 3.3%.
    assert x.line(may(15))[0] == price


def test_a_subscription_price_typed_as_the_value_of_the_rights_is_refused(index):
    x = index("euronext")
    x.announce("rights", new=1, old=4, amount=30)
    with pytest.raises(Refusal, match="both their value"):
        x.levels(EX)
