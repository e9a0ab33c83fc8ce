"""A review neither selects nor brings back a stock that the daily rules take out."""

import pytest

from tests.desk import about
from tests.projections.reviews.scenes import decisions, proposal
from tests.projections.reviews.september import EFFECTIVE, THREE, action, decided, summer

PROVIDERS = ["stoxx", "euronext", "cboe", "solactive"]
REVIEW = f"--effective {EFFECTIVE}"


@pytest.mark.parametrize("completed", ["2024-09-24", "2024-09-25"])
def test_a_deletion_that_is_brought_forward_to_the_review_frees_its_place(desk, completed):
    bid = action("takeover", "B", announced="2024-09-02", amount=10, delisting_date=completed)
    summer(desk, "stoxx", bid, settings=THREE)
    assert list(decided(desk)) == ["A", "C", "D"]


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_a_company_that_moves_abroad_is_replaced(desk, rulebook):
    move = action("removal", "B", announced="2024-08-13", cause="domicile")
    summer(desk, rulebook, move, settings=THREE)
    assert list(decided(desk)) == ["A", "C", "D"]


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_a_tendered_target_is_not_bought_back_before_its_delisting(desk, rulebook):
    terms = {"announced": "2024-08-13", "amount": 10, "stake": 0.92, "delisting_date": "2024-12-16"}
    summer(desk, rulebook, action("takeover", "A", **terms), settings="[selection]\ncount = 4")
    assert list(decided(desk)) == ["B", "C", "D"]


def waiting_period(months):
    return f"[selection]\ncount = 4\n[eligibility]\nmonths_after_takeover = {months}\n"


def test_the_wait_after_a_bid_holds_although_the_delisting_follows_the_review(desk):
    terms = {"announced": "2024-09-03", "amount": 10, "stake": 0.88, "delisting_date": "2024-10-04"}
    summer(desk, "euronext", action("takeover", "A", **terms), settings=waiting_period(2))
    row = proposal(desk, REVIEW)["A"]
    assert (row["decision"], row["reason"]) == ("out", "waits until 2024-11-06 after takeover CA0")


@pytest.mark.parametrize(("selection", "decision"), [("2024-09-06", "out"), ("2024-09-09", "add")])
def test_the_wait_after_a_bid_runs_from_the_day_of_removal(desk, selection, decision):
    # The result of Tuesday 6 August takes A out on Friday the 9th.
    bid = action("takeover", "A", announced="2024-08-06", amount=10, stake=0.88, free_float=0.12)
    summer(desk, "euronext", bid, settings=waiting_period(1))
    assert proposal(desk, f"{REVIEW} --selection-date {selection}")["A"]["decision"] == decision


@pytest.mark.parametrize(("close", "members"), [(None, "BCD"), (9, "ABC")])
def test_a_stock_that_was_written_off_returns_only_once_it_has_traded(desk, close, members):
    closes = [("2024-08-07", "A", None), ("2024-09-05", "A", close)]
    halt = action("suspension", "A", ex_date="2024-08-07")
    summer(desk, "stoxx", halt, settings=THREE, closes=closes)
    assert list(decided(desk)) == list(members)


@pytest.mark.parametrize(("afloat", "decision"), [(0.35, "keep"), (0.1, "delete")])
def test_a_nationalised_stock_stays_if_the_daily_rules_keep_it(desk, afloat, decision):
    terms = {"announced": "2024-09-11", "cause": "nationalisation", "free_float": afloat}
    summer(desk, "solactive", action("removal", "A", **terms))
    assert proposal(desk, REVIEW)["A"]["decision"] == decision


def test_a_review_cannot_sell_a_halted_bankrupt_at_its_last_close(desk):
    filing = action("bankruptcy", "D", announced="2024-09-19", suspended="yes")
    summer(desk, "stoxx", filing, settings=THREE, members="ABD", closes=[("2024-09-19", "D", None)])
    assert list(decided(desk)) == ["A", "B", "C"]
    assert desk.level("2024-09-26") == about("875.00")  # D was 100m of 800m.


def test_the_line_that_a_member_becomes_counts_as_a_member(desk):
    merger = action("takeover", "C", announced="2024-09-11", other="D", new=1, old=1)
    bar = "[eligibility]\nfull_cap = { new = 350_000_000, member = 250_000_000 }"
    summer(desk, "stoxx", merger, settings=THREE + bar)
    assert decisions(proposal(desk, REVIEW)) == "A:keep B:keep D:add C:delete"
    assert decided(desk) == {"A": 40e6, "B": 30e6, "D": 30e6}
