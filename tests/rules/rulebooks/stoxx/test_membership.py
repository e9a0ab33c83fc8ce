"""STOXX 8.3 to 8.6: takeovers, spin-offs and the ways out of an index."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    REVIEW,
    figure,
    june,
    may,
)


@pytest.mark.parametrize("terms", [{"stake": 0.85}, {"stake": 0.7, "free_float": 0.09}])
def test_a_target_leaves_at_85_percent_or_under_a_tenth_of_free_float(index, terms):
    x = index("stoxx")
    x.announce("takeover", announced=CUM, amount=45, **terms)
    assert (x.adjusted_on(), x.members(may(16))) == ([may(16)], "B")
    # At its last close, not at the offer.
    assert (x.divisor(may(16)), x.level(may(16))) == (80_000, 1000)
    assert x.cited(may(16)) == {"STOXX 8.3.2"}


@pytest.mark.parametrize(("free_float", "divisor"), [(0.1, 100_000), (0.55, 190_000)])
def test_a_target_that_stays_has_its_free_float_cut(index, free_float, divisor):
    x = index("stoxx")
    x.announce("takeover", announced=CUM, amount=45, stake=0.6, free_float=free_float)
    assert (x.adjusted_on(), x.divisor(may(16))) == ([may(16)], divisor)
    assert x.cited(may(16)) == {"STOXX 8.3.1"}


@pytest.mark.parametrize(
    "terms", [{"stake": 0.6, "free_float": 0.56}, {"stake": 0.9, "unconditional": False}]
)
def test_a_small_fall_or_a_conditional_offer_changes_nothing(index, terms):
    x = index("stoxx")
    x.announce("takeover", announced=CUM, amount=45, **terms)
    assert x.adjusted_on() == []
    assert x.cited() in ({"STOXX 8.3.1"}, {"STOXX 8.3.2"})


def test_a_free_float_cut_due_in_review_week_moves_to_the_review(index):
    x = index("stoxx", base_date=june(9))
    x.announce("takeover", announced=june(12), amount=45, stake=0.6, free_float=0.3)
    assert x.adjusted_on(june(24)) == [REVIEW]


@pytest.mark.parametrize(
    ("terms", "level"),
    [
        ({"amount": 45}, 1075),  # 3m × 45 + 80m
        ({"other": "B", "new": 2, "old": 1}, 1150),  # 3m × 50 + 80m
        ({"other": "B", "new": 1, "old": 1, "amount": 17}, 1030),  # 3m × 42 + 80m
    ],
    ids=["cash", "stock", "cash and stock"],
)
def test_a_target_that_no_longer_trades_is_kept_and_deleted_at_the_terms(index, terms, level):
    x = index("stoxx")
    x.announce("takeover", announced=CUM, suspended=True, **terms)
    x.closes(CUM, A=None)
    assert (x.level(may(15)), x.members(may(16))) == (level, "B")
    assert x.level(may(16)) == pytest.approx(level, abs=figure(0.01))  # the divisor is rounded


def test_the_surviving_stock_takes_the_place_of_the_original(index):
    x = index("stoxx")
    x.closes(BASE, C=20)
    x.announce("takeover", announced=CUM, other="C", new=2, old=1)
    assert (x.members(may(16)), x.line(may(16), "C")) == ("B C", (20, 10_000_000))
    assert x.divisor(may(16)) == 200_000


def test_a_surviving_stock_that_does_not_qualify_is_not_added(index):
    x = index("stoxx")
    x.closes(BASE, C=20)
    x.announce("takeover", announced=CUM, other="C", new=2, old=1, eligible=False)
    assert (x.members(may(16)), x.divisor(may(16))) == ("B", 80_000)


@pytest.mark.parametrize(
    ("announced", "completed", "effective"),
    [
        (june(16), june(24), REVIEW),
        (june(18), june(25), REVIEW),
        (june(16), june(26), june(26)),
        (june(19), june(25), june(25)),  # too late for two days of notice
    ],
)
def test_a_deletion_just_after_a_review_is_brought_forward(index, announced, completed, effective):
    x = index("stoxx", base_date=june(13))
    x.announce("takeover", announced=announced, delisting_date=completed, amount=45)
    assert x.adjusted_on(june(27)) == [effective]


@pytest.mark.parametrize(("weighting", "shares"), [("free_float", 2_500_000), ("fixed", 1_500_000)])
def test_a_spin_off_joins_at_its_estimate(index, weighting, shares):
    x = index("stoxx", weighting)
    x.announce("spin_off", other="C", new=1, old=2, price=16)
    x.closes(EX, A=32, C=16)
    assert (x.line(EX)[0], x.line(EX, "C")) == (32, (16, shares))
    assert (x.divisor(EX), x.cited(EX)) == (200_000, {"STOXX 8.1.8"})
    assert x.members(may(23)) == "A B C"


def test_a_spin_off_that_does_not_qualify_leaves_after_its_first_trade(index):
    x = index("stoxx")
    x.announce("spin_off", other="C", new=1, old=2, price=16, eligible=False)
    x.closes(EX, A=32)
    x.closes(may(16), C=14)
    assert (x.level(may(15)), x.level(may(16))) == (1000, 985)  # 96m + 21m + 80m
    # 200,000 × 176 ÷ 197 = 178,680.2
    assert (x.members(may(19)), x.divisor(may(19))) == ("A B", 178_680)
    assert x.cited(may(19)) == {"STOXX 8.4"}


def test_a_spin_off_with_no_listing_is_deducted_and_not_added(index):
    x = index("stoxx")
    x.announce("spin_off", other="C", new=1, old=2, price=16, tradable=False)
    assert (x.members(EX), x.divisor(EX)) == ("A B", 176_000)


@pytest.mark.parametrize(("regular", "effective"), [(None, may(16)), (True, REVIEW)])
def test_a_sector_change_waits_for_the_review_unless_an_action_caused_it(index, regular, effective):
    x = index("stoxx")
    scope = {"indices": ["X"], "reason": "now a bank"}
    x.announce("removal", announced=CUM, cause="sector", regular=regular, **scope)
    assert (x.adjusted_on(REVIEW), x.cited(effective)) == ([effective], {"STOXX 8.5"})


def suspended(index, day, base_date=BASE, **terms):
    x = index("stoxx", base_date=base_date)
    x.announce("suspension", ex_date=day, **terms)
    x.closes(day, A=None)
    return x


@pytest.mark.parametrize(("otc_price", "level"), [(None, "400.00"), (10, "550.00")])
def test_ten_days_of_suspension_delete_a_stock_with_two_days_of_notice(index, otc_price, level):
    x = suspended(index, EX, price=otc_price)
    # The tenth day is 27 May.
    assert (x.members(may(29)), x.members(may(30))) == ("A B", "B")
    assert (x.level(may(30)), x.cited(may(30))) == (about(level), {"STOXX 8.6.2"})


def test_a_suspended_stock_with_a_date_to_resume_stays(index):
    x = suspended(index, EX, end_date=june(10))
    assert (x.adjusted_on(june(9)), x.level(june(9))) == ([], 1000)


def test_a_stock_suspended_for_a_corporate_event_stays(index):
    x = suspended(index, EX, corporate_event=True)
    assert (x.adjusted_on(june(24)), x.level(june(24))) == ([], 1000)


def test_a_stock_that_trades_again_within_ten_days_stays(index):
    x = suspended(index, EX)
    x.closes(may(27), A=36)
    assert (x.adjusted_on(june(24)), x.level(june(24))) == ([], 940)


@pytest.mark.parametrize(
    ("day", "resumes", "members"),
    [
        (june(17), None, "B"),
        (june(17), june(25), "A B"),
        (june(17), june(26), "B"),
        (june(18), None, "A B"),
    ],
)
def test_a_stock_suspended_on_the_tuesday_of_review_week(index, day, resumes, members):
    x = suspended(index, day, june(13), end_date=resumes)
    assert (x.members(june(20)), x.members(REVIEW)) == ("A B", members)


@pytest.mark.parametrize(("kind", "section"), [("bankruptcy", "8.6.3"), ("delisting", "8.6.4")])
@pytest.mark.parametrize(
    ("terms", "divisor", "level"),
    [
        ({}, 80_000, "1000.00"),
        ({"suspended": True, "price": 10}, 145_455, "550.00"),  # 200,000 × 80 ÷ 110
        ({"suspended": True}, 200_000, "400.00"),
    ],
    ids=["traded price", "OTC price", "token price"],
)
def test_bankruptcy_and_delisting(index, kind, section, terms, divisor, level):
    x = index("stoxx")
    x.announce(kind, announced=CUM, **terms)
    x.closes(EX, A=None if terms else 40)
    assert (x.members(may(15)), x.members(may(16))) == ("A B", "B")
    assert (x.divisor(may(16)), x.level(may(16))) == (divisor, about(level))
    assert x.cited(may(16)) == {f"STOXX {section}"}


def test_a_stock_stays_until_a_delisting_that_is_known_well_ahead(index):
    x = index("stoxx")
    x.announce("delisting", announced=CUM, delisting_date=may(22))
    assert x.adjusted_on() == [may(22)]


@pytest.mark.parametrize(
    ("announced", "ineligible", "effective"),
    [
        (june(3), june(30), june(5)),  # before the review is published
        (june(16), june(19), june(18)),
        (june(16), REVIEW, REVIEW),
        (june(18), june(30), REVIEW),  # t − 3
        (june(20), REVIEW, june(24)),
        (june(20), june(30), june(24)),
    ],
)
def test_the_china_connect_timetable(index, announced, ineligible, effective):
    x = index("stoxx", base_date=june(2))
    x.announce("removal", announced=announced, cause="china_connect", delisting_date=ineligible)
    assert (x.adjusted_on(june(25)), x.cited(effective)) == ([effective], {"STOXX 8.6.4"})
