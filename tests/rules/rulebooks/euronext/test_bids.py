"""Euronext actions 4.2. Each offer is unconditional on Tuesday, so Friday is its first day."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    figure,
    may,
)

FRIDAY = may(16)


def bid(index, weighting="free_float", rulebook="euronext", **terms):
    x = index(rulebook, weighting)
    x.closes(BASE, C=10)
    x.announce("takeover", announced=CUM, **terms)
    return x


@pytest.mark.parametrize("weighting", ["free_float", "fixed"])
@pytest.mark.parametrize("extended", [None, True])
def test_more_than_85_percent_removes_the_target_at_its_last_price(index, weighting, extended):
    x = bid(index, weighting, amount=45, stake=0.86, extended=extended)
    assert (x.adjusted_on(), x.divisor(FRIDAY), x.level(FRIDAY)) == ([FRIDAY], 80_000, 1000)
    assert x.cited(FRIDAY) == {"Euronext actions 4.2"}


def test_a_suspended_target_leaves_at_the_offer_price(index):
    x = bid(index, amount=45, suspended=True)
    x.closes(EX, A=None)
    assert x.level(may(15)) == 1000
    assert x.level(FRIDAY) == about("1075.000000")  # 135m + 80m


@pytest.mark.parametrize(
    ("terms", "free_float"),
    [
        ({"stake": 0.85, "free_float": 0.13}, 0.15),
        ({"stake": 0.51, "free_float": 0.32}, 0.3),
        ({"stake": 0.72}, 0.3),  # all that the acquirer does not control
    ],
)
def test_from_50_to_85_percent_the_free_float_is_cut_to_the_nearest_five(index, terms, free_float):
    x = bid(index, amount=45, **terms)
    assert (x.adjusted_on(), x.at_open(FRIDAY)["A"].free_float) == ([FRIDAY], figure(free_float))


@pytest.mark.parametrize(
    ("weighting", "terms"),
    [
        ("free_float", {"stake": 0.5, "free_float": 0.3}),
        ("free_float", {"stake": 0.9, "unconditional": False}),
        ("free_float", {"stake": 0.6, "free_float": 0.58}),
        ("free_float", {"stake": 0.7, "free_float": 0.3, "extended": True}),
        ("fixed", {"stake": 0.85, "free_float": 0.15}),
        ("full_cap", {"stake": 0.99}),
        ("full_cap", {"other": "C", "new": 3, "old": 1}),
    ],
    ids=["no control", "conditional", "same rounded", "extended", "fixed", "full", "full, shares"],
)
def test_offers_that_change_nothing(index, weighting, terms):
    x = bid(index, weighting, amount=5, **terms)
    assert (x.adjusted_on(), x.cited()) == ([], {"Euronext actions 4.2"})


@pytest.mark.parametrize(("stake", "members"), [(0.51, "B"), (0.5, "A B")])
def test_a_climate_index_removes_the_target_once_control_passes(index, stake, members):
    x = bid(index, "fixed", "euronext-pab", amount=45, stake=stake)
    assert x.members(FRIDAY) == members


def test_a_bid_in_shares_replaces_the_target_by_the_ratio(index):
    x = bid(index, other="C", new=4, old=1, stake=0.6)
    assert (x.members(FRIDAY), x.line(FRIDAY, "C")) == ("B C", (10, 20_000_000))
    assert x.divisor(FRIDAY) == 200_000


def test_a_bidder_that_is_a_member_gains_the_weight_of_the_target(index):
    x = bid(index, other="B", new=8, old=5)
    # 4.8m more counted shares are 6m at a free float of 0.8.
    assert (x.members(FRIDAY), x.line(FRIDAY, "B")) == ("B", (25, 10_000_000))
    assert x.divisor(FRIDAY) == 200_000


def test_an_ineligible_bidder_does_not_replace_the_target(index):
    x = bid(index, other="C", new=4, old=1, stake=0.6, eligible=False)
    assert (x.members(FRIDAY), x.divisor(FRIDAY)) == ("B", 80_000)


@pytest.mark.parametrize(
    ("cash", "members", "divisor"), [(10, "B C", 170_000), (10.5, "B", 80_000)]
)
def test_a_mixed_bid_is_a_merger_from_75_percent_in_shares(index, cash, members, divisor):
    x = bid(index, other="C", new=3, old=1, amount=cash)
    # 30 of 40 is 75%, and only the 30m of cash leaves the index. 30 of 40.5 is less.
    assert (x.members(FRIDAY), x.divisor(FRIDAY)) == (members, divisor)


def test_the_part_in_shares_is_measured_on_the_day_the_terms_are_published(index):
    x = bid(index, other="C", new=3, old=1, amount=10)
    x.closes(EX, C=9)
    assert x.members(FRIDAY) == "B C"


def test_the_index_follows_the_tendered_line_and_returns_if_the_offer_fails(index):
    x = index("euronext")
    x.closes(BASE, C=41)
    x.announce("line_change", announced=CUM, other="C", stake=0.6)
    x.announce("line_change", "C", announced=may(19), other="A")
    assert (x.members(FRIDAY), x.line(FRIDAY, "C")) == ("B C", (41, 5_000_000))
    assert (x.divisor(FRIDAY), x.level(FRIDAY)) == (203_000, 1000)
    assert (x.adjusted_on(), x.members(may(22))) == ([FRIDAY, may(22)], "A B")


def test_the_tendered_line_is_not_followed_without_control(index):
    x = index("euronext")
    x.closes(BASE, C=41)
    x.announce("line_change", announced=CUM, other="C", stake=0.5)
    assert x.adjusted_on() == []


@pytest.mark.parametrize(
    ("weighting", "days"), [("full_cap", [may(22)]), ("free_float", [FRIDAY, may(21)])]
)
def test_a_target_that_the_offer_leaves_in_the_index_goes_when_delisted(index, weighting, days):
    """Euronext actions 4.5 times that delisting like any other."""
    x = bid(index, weighting, amount=45, stake=0.7, delisting_date=may(22))
    assert (x.adjusted_on(), x.members(may(22))) == (days, "B")


def test_a_merger_follows_the_schedule_of_the_transaction(index):
    x = bid(index, other="C", new=4, old=1, stake=0.9, delisting_date=may(22))
    assert (x.adjusted_on(), x.members(may(22))) == ([may(22)], "B C")
