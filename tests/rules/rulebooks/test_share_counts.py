"""A company's count when reports, mergers and decisions meet, and while a change waits."""

import pytest

from tests.rules.rulebooks.scenario import BASE, CUM, LAST, REVIEW, figure, june, may

INTO_B = {"other": "B", "new": 8, "old": 5}
"""A's 5m shares at 40 become 8m of B's at 25."""


@pytest.mark.parametrize(
    ("stated", "first_day"),
    [(5_000_000, may(16)), (4_200_000, REVIEW)],
    ids=["25% more", "5% more"],
)
def test_a_member_that_buys_an_outsider_gets_the_count_that_the_bid_states(
    index, stated, first_day
):
    x = index("stoxx")
    x.closes(BASE, C=25)
    x.announce("takeover", "C", announced=CUM, other="B", new=1, old=1, shares=stated)
    assert x.adjusted_on(REVIEW) == [first_day]
    assert x.shares(first_day, "B") == stated


def test_two_small_changes_do_not_add_up_to_a_large_one(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_350_000)  # 7% more
    x.announce("shares_change", announced=may(15), shares=5_700_000)  # 6.5% more again
    assert (x.shares(june(20)), x.shares(REVIEW)) == (5_000_000, 5_700_000)


def test_a_change_is_large_against_the_last_report_and_not_against_the_index(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_400_000)
    x.announce("shares_change", announced=may(15), shares=4_800_000)  # 11% fewer
    assert [x.shares(day) for day in (may(19), may(20), REVIEW)] == [5e6, 4.8e6, 4.8e6]


@pytest.mark.parametrize("rulebook", ["stoxx", "cboe"])
def test_a_count_set_by_hand_supersedes_one_that_waits(index, rulebook):
    x = index(rulebook)
    x.announce("shares_change", announced=CUM, shares=5_100_000)
    x.announce("manual", ex_date=may(19), shares=8_000_000, reason="debt turned into shares")
    assert x.shares(REVIEW) == 8_000_000


@pytest.mark.parametrize(("rulebook", "meanwhile"), [("cboe", 12_000_000), ("stoxx", 4_000_000)])
def test_a_count_that_waits_gains_the_shares_of_a_later_merger(index, rulebook, meanwhile):
    x = index(rulebook)
    x.announce("shares_change", "B", announced=CUM, shares=4_100_000)
    x.announce("takeover", announced=may(15), **INTO_B)
    assert (x.shares(LAST, "B"), x.shares(REVIEW, "B")) == (meanwhile, 12_100_000)


@pytest.mark.parametrize("rulebook", ["stoxx", "cboe", "solactive"])
def test_the_count_that_a_bid_states_gains_the_shares_of_a_later_rights_issue(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", announced=CUM, shares=12_000_000, delisting_date=may(22), **INTO_B)
    x.announce("rights", "B", ex_date=may(15), new=1, old=4, price=15)
    x.closes(may(15), A=36.8, B=23)
    # 4m, with 1m for the rights and 8m for A
    assert (x.shares(may(21), "B"), x.shares(may(22), "B")) == (5_000_000, 13_000_000)


def test_a_survivor_from_outside_joins_with_the_count_that_it_reports(index):
    x = index("stoxx")
    x.closes(BASE, C=80)
    x.announce("takeover", announced=CUM, other="C", new=1, old=2)
    x.announce("shares_change", "C", announced=CUM, shares=9_000_000)
    assert (x.members(may(16)), x.shares(may(16), "C")) == ("B C", 9_000_000)


def merge_into_a_new_company(x, shares_of_a, **terms):
    """C starts at 40, and gives 2.5m of its shares for B."""
    x.basket(BASE, A=(shares_of_a, 0.6), B=(4_000_000, 0.8))
    x.announce("takeover", "A", announced=CUM, other="C", new=1, old=1, **terms)
    x.announce("takeover", "B", announced=CUM, other="C", new=5, old=8, **terms)
    x.closes(may(16), A=None, B=None, C=40)


@pytest.mark.parametrize(("of_a", "larger"), [(5_000_000, 5_000_000), (500_000, 2_500_000)])
def test_a_new_company_has_the_larger_sides_shares_until_the_review(index, of_a, larger):
    x = index("stoxx")
    merge_into_a_new_company(x, of_a)
    assert (x.shares(may(16), "C"), x.shares(REVIEW, "C")) == (larger, of_a + 2_500_000)


@pytest.mark.parametrize(("of_a", "free_float"), [(5_000_000, 0.6), (500_000, 0.8)])
def test_a_new_company_has_the_larger_sides_free_float(index, of_a, free_float):
    x = index("stoxx")
    merge_into_a_new_company(x, of_a, shares=of_a + 2_500_000)
    survivor = x.at_open(may(16))["C"]
    assert (survivor.shares, survivor.free_float) == (of_a + 2_500_000, figure(free_float))


@pytest.mark.parametrize("rulebook", ["stoxx", "cboe", "solactive"])
def test_a_bidder_keeps_its_own_free_float(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", announced=CUM, **INTO_B)
    bidder = x.at_open(REVIEW)["B"]
    assert (bidder.shares, bidder.free_float) == (12_000_000, figure(0.8))


@pytest.mark.parametrize(("terms", "shares"), [({}, 1_000_000), ({"shares_date": CUM}, 2_000_000)])
def test_an_additions_count_is_brought_forward_from_its_shares_date(index, terms, shares):
    x = index("cboe")
    x.closes(BASE, C=20)
    x.announce("split", "C", ex_date=may(15), new=2, old=1)
    x.closes(may(15), C=10)
    joins = {"ex_date": may(20), "indices": ["X"], "reason": "a new listing"}
    x.announce("addition", "C", shares=1_000_000, **joins, **terms)
    assert x.line(may(20), "C") == (10, shares)


def test_a_count_and_a_free_float_of_one_day_are_judged_together(index):
    """STOXX 8.2: 7% more shares, with 0.64 for 0.6, are 14% more counted shares."""
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_350_000)
    x.announce("free_float_change", announced=CUM, free_float=0.64)
    assert x.at_open(may(16))["A"].units == 3_424_000


def test_a_bidder_s_stated_count_waits_out_the_week_of_a_review(index):
    x = index("stoxx")
    x.announce("takeover", "C", announced=june(16), other="A", new=1, old=1, shares=8_000_000)
    assert [x.line(june(day))[1] for day in (20, 23)] == [5_000_000, 8_000_000]
