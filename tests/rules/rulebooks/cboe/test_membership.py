"""Cboe 6.6, 6.7, 6.10 to 6.12 and 6.14 to 6.16."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    REVIEW,
    june,
    may,
    september,
)

FRIDAY = may(16)
"""Two trading days of notice after Tuesday."""


@pytest.mark.parametrize(
    "terms",
    [
        {"amount": 45, "stake": 0.55},
        {"other": "C", "new": 4, "old": 1},
        {"amount": 45, "unconditional": False, "free_float": 0.09},
        {"amount": 45, "suspended": True},
    ],
    ids=["cash", "shares of an outsider", "free float under 10%", "suspended"],
)
def test_a_target_leaves_at_its_close_and_is_not_replaced(index, terms):
    x = index("cboe")
    x.closes(BASE, C=10)
    x.announce("takeover", announced=CUM, **terms)
    assert (x.adjusted_on(), x.members(FRIDAY)) == ([FRIDAY], "B")
    assert (x.divisor(FRIDAY), x.level(FRIDAY), x.cited(FRIDAY)) == (80_000, 1000, {"Cboe 6.6"})


def test_a_conditional_offer_changes_nothing(index):
    x = index("cboe")
    x.announce("takeover", announced=CUM, amount=45, unconditional=False, free_float=0.1)
    assert (x.adjusted_on(), x.cited()) == ([], {"Cboe 6.6"})


def test_a_bidder_that_is_a_member_issues_shares_by_the_terms(index):
    x = index("cboe")
    x.announce("takeover", announced=CUM, other="B", new=1, old=1, amount=15)
    # 9m × 0.8 × 25
    assert (x.line(FRIDAY, "B"), x.divisor(FRIDAY)) == ((25, 9_000_000), 180_000)


def test_a_spin_off_stays_until_the_next_basket(index):
    x = index("cboe")
    x.announce("spin_off", other="C", new=1, old=2, price=16)
    x.closes(EX, A=32, C=18)
    x.basket(may(22), A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    assert (x.divisor(EX), x.level(EX), x.cited(EX)) == (200_000, 1015, {"Cboe 6.7"})
    assert (x.members(may(21)), x.members(may(22))) == ("A B C", "A B")


def test_an_unlisted_spin_off_leaves_after_a_day_at_its_theoretical_price(index):
    x = index("cboe")
    x.announce("spin_off", other="C", new=1, old=2, eligible=False)
    x.closes(EX, A=(33, 34))
    # (40 − the open of 33) ÷ 0.5 = 14, so 102m + 21m + 80m
    assert (x.at_close(EX)["C"].price, x.level(EX)) == (14, 1015)
    assert (x.members(may(15)), x.level(may(15))) == ("A B", about("1015.000000"))


def test_the_theoretical_price_allows_for_a_dividend_of_the_same_day(index):
    x = index("cboe")
    x.announce("cash_dividend", amount=2)
    x.announce("spin_off", other="C", new=1, old=2)
    x.closes(EX, A=(31, 31))
    # (40 − 2 − 31) ÷ 0.5, whichever variant asks
    assert [x.at_close(EX, variant)["C"].price for variant in ("price", "gross", "net")] == [14] * 3
    assert x.level(EX, "gross") == 1000


@pytest.mark.parametrize(
    ("kind", "terms", "divisor"),
    [
        ("shares_change", {"shares": 10_000_000}, 320_000),
        ("free_float_change", {"free_float": 0.305}, 142_000),  # 31%: 62m + 80m
    ],
)
def test_capital_changes_wait_for_the_review_whatever_their_size(index, kind, terms, divisor):
    x = index("cboe")
    x.announce(kind, announced=june(3), **terms)  # the selection date
    assert (x.adjusted_on(REVIEW), x.divisor(REVIEW)) == ([REVIEW], divisor)
    assert x.cited(REVIEW) == {"Cboe 6.10 and 6.11"}


def test_a_change_after_the_selection_date_waits_for_the_next_review(index):
    x = index("cboe", base_date=june(2))
    x.announce("shares_change", announced=june(4), shares=6_000_000)
    assert x.adjusted_on(september(22)) == [september(22)]


def test_a_conversion_between_two_members_leaves_the_divisor(index):
    x = index("cboe")
    x.announce("conversion", other="B", new=8, old=5)
    # 4.8m more counted shares are 6m at a free float of 0.8.
    assert (x.members(EX), x.line(EX, "B")) == ("B", (25, 10_000_000))
    assert (x.divisor(EX), x.cited(EX)) == (200_000, {"Cboe 6.12"})


def test_the_conversion_of_a_class_outside_the_index_is_left_to_the_review(index):
    x = index("cboe")
    x.announce("conversion", "C", other="B", new=1, old=1)
    assert x.adjusted_on() == []


@pytest.mark.parametrize(
    ("kind", "terms", "effective"),
    [
        ("bankruptcy", {}, FRIDAY),
        ("delisting", {"delisting_date": may(22), "suspended": True}, may(22)),
        ("removal", {"cause": "ineligible"}, FRIDAY),
        ("removal", {"cause": "domicile"}, REVIEW),
        ("removal", {"cause": "sector", "indices": ["X"], "reason": "now a bank"}, REVIEW),
    ],
)
def test_a_deletion_is_at_the_closing_price(index, kind, terms, effective):
    x = index("cboe")
    x.announce(kind, announced=CUM, **terms)
    assert x.adjusted_on(effective) == [effective]
    assert (x.divisor(effective), x.level(effective)) == (80_000, 1000)


def test_a_suspended_company_stays_at_its_last_price_and_is_worthless_once_bankrupt(index):
    x = index("cboe")
    x.announce("suspension")
    x.closes(EX, A=None)
    x.announce("bankruptcy", ex_date=june(25), suspended=True)
    assert (x.level(june(24)), x.cited(EX)) == (1000, {"Cboe 6.15"})
    assert (x.level(june(25)), x.divisor(june(25))) == (400, 200_000)


def test_a_relisted_company_returns_at_the_price_at_which_it_was_deleted(index):
    x = index("cboe")
    x.announce("bankruptcy", suspended=True)
    x.closes(EX, A=None)
    x.closes(june(10), A=12)
    holding = {"shares": 5_000_000, "free_float": 0.6}
    x.announce("addition", ex_date=REVIEW, price=0, **holding, indices=["X"], reason="relisted")
    # The index wins back 3m × 12.
    assert (x.level(june(20)), x.level(REVIEW), x.divisor(REVIEW)) == (400, 580, 200_000)


def test_a_proxy_line_stands_in_for_a_member(index):
    x = index("cboe")
    x.announce("line_change", other="C")
    x.closes(EX, A=None)
    x.closes(may(15), C=42)
    # The proxy starts at the price of the line that it replaces.
    assert (x.members(EX), x.line(EX, "C"), x.cited(EX)) == ("B C", (40, 5_000_000), {"Cboe 6.16"})
    assert (x.level(EX), x.level(may(15))) == (1000, 1030)


def test_a_spin_off_that_will_not_list_is_ineligible(index):
    x = index("cboe")
    x.announce("spin_off", other="C", new=1, old=2, price=16, tradable=False)
    assert (x.members(EX), x.members(may(15))) == ("A B C", "A B")
