"""A review takes each company's shares and free float from its account, and undoes no action."""

from decimal import Decimal

import pytest

from tests.desk import about
from tests.projections.reviews.scenes import held, proposal, table, weekdays
from tests.projections.reviews.september import BASE, EFFECTIVE, THREE, action, decided, summer


@pytest.mark.parametrize("rulebook", ["cboe", "stoxx", "euronext", "solactive"])
@pytest.mark.parametrize("tables", [{}, {"capital": ""}], ids=["old capital data", "none"])
def test_a_change_that_waited_is_taken_in(desk, rulebook, tables):
    report = action("shares_change", "A", announced="2024-08-13", shares=42_000_000)
    summer(desk, rulebook, report, **tables)
    assert decided(desk)["A"] == 42_000_000
    assert held(desk, "2024-09-20", column="shares")["A"] == 40_000_000


def test_a_change_that_waits_follows_a_postponed_review(desk):
    summer(desk, "cboe", action("free_float_change", "A", announced="2024-08-13", free_float=0.75))
    desk.ok(f"review postpone X --effective {EFFECTIVE} --to 2024-09-30 --reason outage")
    floats = [held(desk, day, column="free_float")["A"] for day in ("2024-09-27", "2024-09-30")]
    assert floats == [1, 0.75]


@pytest.mark.parametrize("members", ["ABC", "ABCD"], ids=["a joiner", "a member"])
def test_a_large_change_after_the_selection_goes_with_the_review(desk, members):
    report = action("shares_change", "D", announced="2024-09-16", shares=14_000_000)
    summer(desk, "stoxx", report, settings="[selection]\ncount = 4", members=members)
    assert decided(desk)["D"] == 14_000_000


@pytest.mark.parametrize("rulebook", ["stoxx", "euronext"])
@pytest.mark.parametrize("result", ["2024-08-13", "2024-08-28", "2024-09-13"])
@pytest.mark.parametrize("terms", [{}, {"free_float": 0.25}], ids=["implied", "spelt out"])
def test_the_free_float_that_a_tender_left_survives_the_review(desk, rulebook, result, terms):
    bid = action("takeover", "A", announced=result, amount=10, stake=0.75, **terms)
    summer(desk, rulebook, bid)
    assert decided(desk, "free_float")["A"] == 0.25


def test_the_index_keeps_its_own_free_float_where_the_capital_table_gives_none(desk):
    capital = table("date,security,shares", "2024-08-20,A,44000000")
    baskets = table("index,effective,security,shares,free_float", f"X,{BASE},A,40000000,0.63")
    summer(desk, "euronext", capital=capital, baskets=baskets)
    assert decided(desk) == {"A": 44_000_000}
    assert held(desk, EFFECTIVE, column="free_float") == {"A": Decimal("0.63")}


def test_a_bidder_keeps_the_shares_that_it_gave_for_a_member_that_the_review_drops(desk):
    merger = action("takeover", "D", announced="2024-09-09", other="B", new=1, old=1)
    summer(desk, "cboe", merger, settings=THREE, members="ABD")
    assert decided(desk) == {"A": 40e6, "B": 40e6, "C": 20e6}


@pytest.mark.parametrize("reported", [50_000_000, 30_000_000], ids=["with them", "without them"])
def test_the_shares_of_a_bid_that_settles_after_the_selection_count_once(desk, reported):
    merger = action("takeover", "C", announced="2024-09-02", other="B", new=1, old=1)
    report = action("shares_change", "B", announced="2024-09-02", shares=reported)
    summer(desk, "cboe", merger, report)
    assert decided(desk) == {"A": 40e6, "B": 50e6}


def test_the_shares_of_a_dilutive_issue_wait_for_their_listing_through_a_review(desk):
    terms = {"new": 2, "old": 1, "price": 4, "underwritten": "no", "line": "R"}
    issue = action("rights", "A", ex_date="2024-09-09", listing_date="2024-09-27", **terms)
    closes = [("2024-09-09", "A", 6), ("2024-09-09", "R", 4), ("2024-09-24", "A", 9)]
    summer(desk, "stoxx", issue, closes=closes)
    assert decided(desk)["A"] == 40_000_000
    assert desk.level("2024-09-24") == about("1162.16")  # 1000 × (360 + 500) ÷ (240 + 500)
    assert held(desk, "2024-09-30", column="shares")["A"] == 120_000_000


@pytest.mark.parametrize("rulebook", ["stoxx", "euronext", "cboe"])
def test_a_company_spun_off_after_the_selection_stays_although_it_has_not_traded(desk, rulebook):
    terms = {"other": "N", "new": 1, "old": 2, "price": 4, "listing_date": "2024-09-24"}
    closes = [("2024-09-18", "A", 8), ("2024-09-24", "N", 7)]
    summer(desk, rulebook, action("spin_off", "A", ex_date="2024-09-18", **terms), closes=closes)
    assert decided(desk)["N"] == 20_000_000
    assert desk.level("2024-09-24") == about("1066.67")  # 1000 × (320 + 140 + 500) ÷ 900


@pytest.mark.parametrize(("bar", "decision"), [(0.45, "keep"), (0.47, "delete")])
def test_velocity_divides_each_days_volume_by_that_days_shares(desk, bar, decision):
    # A trades 2% of its shares on each of the 23 days from 13 August to 12 September.
    volumes = [
        f"{day},{security},10,{800_000 if day < '2024-08-20' else 1_200_000}"
        for day in weekdays(BASE, "2024-09-12")
        for security in "ABC"
    ]
    summer(
        desk,
        "euronext",
        action("shares_change", "A", ex_date="2024-08-20", shares=60_000_000),
        settings=f"[eligibility]\nliquidity_months = 1\nvelocity = {{ new = {bar} }}",
        prices=table("date,security,close,volume", volumes),
    )
    assert proposal(desk, f"--effective {EFFECTIVE}")["A"]["decision"] == decision


def new_listing(desk, day, *actions, closes=()):
    """N, with 50m shares, first trades in London on `day`."""
    others = [f"{security},EUR,," for security in "ABCD"]
    summer(
        desk,
        "cboe",
        *actions,
        settings=f"{THREE}fast_entry = 0.5",
        closes=[(day, "N", 10), *closes],
        securities=table("security,currency,exchange,listed", [*others, f"N,EUR,XLON,{day}"]),
        flotation=table("date,security,shares,free_float", f"{day},N,50000000,1"),
    )
    desk.ok(f"review decide X --occasion fast_entry --selection-date {day}")


def test_a_fast_entry_counts_the_trading_days_of_its_own_exchange(desk):
    # London is shut on Monday 26 August, so the fifth day from Tuesday the 20th is the 27th.
    new_listing(desk, "2024-08-20", closes=[("2024-08-26", "N", None), ("2024-08-27", "N", 10)])
    assert ["N" in held(desk, day) for day in ("2024-08-27", "2024-08-28")] == [False, True]


@pytest.mark.parametrize(
    ("kind", "terms", "close", "shares"),
    [("split", {"new": 5}, 2, 250e6), ("rights", {"new": 1, "price": 6}, 8, 100e6)],
)
def test_a_fast_entry_that_waits_for_a_review_follows_its_actions(desk, kind, terms, close, shares):
    change = action(kind, "N", ex_date="2024-09-11", old=1, **terms)
    new_listing(desk, "2024-09-05", change, closes=[("2024-09-11", "N", close)])
    assert decided(desk)["N"] == shares
