"""STOXX 8.2: when a change of shares or free float takes effect."""

import pytest

from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    REVIEW,
    june,
    may,
    september,
)


@pytest.mark.parametrize(
    ("kind", "terms", "divisor"),
    [
        ("shares_change", {"shares": 5_550_000}, 213_200),  # 3.33m × 40 + 80m
        ("shares_change", {"shares": 4_450_000}, 186_800),  # 2.67m × 40 + 80m
        ("free_float_change", {"free_float": 0.655}, 211_000),  # 3.275m × 40 + 80m
        # 8% and 4 points are each too small, but together they are 15.2%.
        ("shares_change", {"shares": 5_400_000, "free_float": 0.64}, 218_240),
    ],
)
def test_an_extraordinary_change_has_two_trading_days_of_notice(index, kind, terms, divisor):
    x = index("stoxx")
    x.announce(kind, announced=CUM, **terms)
    assert (x.adjusted_on(), x.divisor(may(16))) == ([may(16)], divisor)
    assert x.cited(may(16)) == {"STOXX 8.2"}


def test_four_points_off_a_small_free_float_are_more_than_a_tenth_of_it(index):
    x = index("stoxx")
    x.basket(BASE, A=(10_000_000, 0.3), B=3_200_000)
    x.announce("free_float_change", announced=CUM, free_float=0.26)
    assert x.adjusted_on() == [may(16)]


@pytest.mark.parametrize(
    ("kind", "terms", "divisor"),
    [
        ("shares_change", {"shares": 5_500_000}, 212_000),
        ("free_float_change", {"free_float": 0.55}, 190_000),
    ],
)
def test_a_change_at_the_threshold_waits_for_the_review(index, kind, terms, divisor):
    x = index("stoxx")
    x.announce(kind, announced=may(23), **terms)  # the cut-off itself
    assert (x.adjusted_on(REVIEW), x.divisor(REVIEW)) == ([REVIEW], divisor)


def test_a_change_after_the_cut_off_waits_a_further_quarter(index):
    x = index("stoxx")
    x.announce("free_float_change", announced=may(26), free_float=0.58)
    assert x.adjusted_on(september(22)) == [september(22)]


@pytest.mark.parametrize(
    ("announced", "effective"),
    [(june(10), june(13)), (june(11), REVIEW), (june(17), REVIEW), (june(19), june(24))],
)
def test_a_change_due_in_review_week_moves_to_the_review(index, announced, effective):
    x = index("stoxx", base_date=june(9))
    x.announce("free_float_change", announced=announced, free_float=0.5)
    assert x.adjusted_on(june(25)) == [effective]


def test_a_waiting_share_count_is_scaled_by_a_split(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_200_000)
    x.announce("split", ex_date=may(20), new=2, old=1)
    x.closes(may(20), A=20)
    assert x.line(REVIEW) == (20, 10_400_000)


def test_the_basket_of_that_review_supersedes_a_waiting_change(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_200_000)
    x.basket(REVIEW, A=(5_300_000, 0.6), B=(4_000_000, 0.8))
    assert x.line(june(24)) == (40, 5_300_000)


def test_a_later_figure_supersedes_a_waiting_one(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_200_000)
    x.announce("shares_change", announced=may(20), shares=7_000_000)
    assert x.line(may(23)) == x.line(june(24)) == (40, 7_000_000)


def test_weighting_factors_do_not_follow_the_company_shares(index):
    x = index("stoxx", "fixed")
    x.announce("shares_change", announced=CUM, shares=9_000_000)
    assert x.adjusted_on() == []


def test_the_basket_supersedes_news_of_review_week_too(index):
    x = index("stoxx", base_date=june(13))
    x.announce("free_float_change", announced=june(16), free_float=0.3)
    x.basket(REVIEW, A=(5_300_000, 0.6), B=(4_000_000, 0.8))
    assert x.at_open(REVIEW)["A"].units == 3_180_000


@pytest.mark.parametrize(("shares", "effective"), [(10_200_000, REVIEW), (12_000_000, may(19))])
def test_a_count_announced_on_the_day_of_a_split_is_of_the_new_shares(index, shares, effective):
    x = index("stoxx")
    x.announce("split", new=2, old=1)
    x.announce("shares_change", announced=EX, shares=shares)
    x.closes(EX, A=20)
    assert (x.adjusted_on(REVIEW), x.line(REVIEW)) == ([EX, effective], (20, shares))


def test_news_of_a_stock_that_joins_that_day_is_weighed_against_its_new_line(index):
    x = index("stoxx")
    x.closes(CUM, C=10)
    x.basket(EX, A=(5_000_000, 0.6), C=1_000_000)
    x.announce("shares_change", "C", announced=EX, shares=1_200_000)
    assert x.line(may(19), "C") == (10, 1_200_000)
