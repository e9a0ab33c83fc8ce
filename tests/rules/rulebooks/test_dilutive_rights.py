"""Rights whose new shares are listed later, and what happens to the company in between."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import CUM, EX, LAST, REVIEW, may

ISSUE = {"new": 3, "old": 1, "price": 8, "listing_date": may(21)}
"""A goes from 40 to (40 + 3 × 8) ÷ 4 = 16. A right is worth 24, and so is its subscription."""


@pytest.mark.parametrize("reported", [may(16), may(21), may(22)])
def test_reporting_the_new_count_as_well_moves_no_level(index, reported):
    x = index("euronext")
    x.announce("rights", **ISSUE)
    x.announce("shares_change", ex_date=reported, shares=20_000_000)
    x.closes(EX, A=16)
    assert (x.level(LAST), x.line(LAST)) == (about("1000.000000"), (16, 20_000_000))


def test_the_rights_and_the_cash_both_use_the_middle_of_a_price_range(index):
    x = index("euronext")
    x.announce("rights", **ISSUE | {"price": 5, "price_high": 11})
    x.closes(EX, A=16)
    prices = {security: line.price for security, line in x.at_close(EX).items()}
    assert prices == {"A": 16, "A.rights": 24, "A.cash": 24, "B": 25}
    assert x.level(EX) == 1000


def test_the_new_shares_join_although_a_basket_came_before_their_listing(index):
    x = index("euronext")
    x.basket(may(19), selected=CUM, A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    x.announce("rights", **ISSUE)
    x.closes(EX, A=16)
    x.closes(LAST, A=20)
    # 12m counted shares go from 192m to 240m, beside B's 80m: 1000 × 320 ÷ 272
    assert (x.shares(LAST), x.level(LAST)) == (20_000_000, about("1176.4706"))


def test_a_listing_scales_the_count_of_a_basket_that_came_before_it(index):
    x = index("euronext")
    x.basket(may(19), selected=CUM, A=(6_000_000, 0.6), B=(4_000_000, 0.8))
    x.announce("rights", new=1, old=4, price=30, dividend_disadvantage=2, listing_date=may(21))
    x.closes(EX, A=38)
    assert (x.shares(may(21)), x.shares(may(22))) == (6_000_000, 7_500_000)


@pytest.mark.parametrize("underwritten", [True, False])
def test_a_count_that_waits_for_the_review_is_scaled_by_the_issue(index, underwritten):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_200_000)
    x.announce("rights", underwritten=underwritten, line="R", **ISSUE)
    x.closes(EX, A=16, R=24)
    assert (x.shares(LAST), x.shares(REVIEW)) == (20_000_000, 20_800_000)


@pytest.mark.parametrize(
    ("rulebook", "terms"), [("stoxx", {"underwritten": False}), ("stoxx", {}), ("euronext", {})]
)
def test_bonus_shares_of_the_same_day_get_no_rights(index, rulebook, terms):
    x = index(rulebook)
    x.announce("rights", new=2, old=1, price=12, line="R", listing_date=may(21), **terms)
    x.announce("stock_dividend", new=1, old=1)
    # One share becomes four, at (40 + 2 × 12) ÷ 4. A right is worth 2 × (16 − 12).
    x.closes(EX, A=16, R=8)
    assert (x.shares(LAST), x.level(LAST)) == (20_000_000, about("1000.00"))
