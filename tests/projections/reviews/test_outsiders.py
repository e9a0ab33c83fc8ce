"""A review sees a company outside the index as the daily rules would see a member."""

import pytest

from tests.projections.reviews.scenes import (
    decisions,
    flat_prices,
    proposal,
    scene,
    table,
    weekdays,
)

TWO = "[selection]\ncount = 2"
SHARES = {"A": 30, "B": 20, "C": 40}
LATER = "--selection-date 2024-03-08 --effective 2024-03-18"


def with_volumes(idle):
    """C repeats its close with no trade from one day on."""
    days = weekdays("2024-03-04", "2024-03-08")
    rows = [f"{d},{s},10,{0 if s == 'C' and d >= idle else 9}" for d in days for s in "ABC"]
    return table("date,security,close,volume", rows)


@pytest.mark.parametrize("moved", ["2024-03-06", "2024-03-12"])
def test_an_outsider_that_changes_its_line_stays_a_candidate(desk, moved):
    tables = {
        "securities": table("security,currency", "A,EUR B,EUR C,EUR N,EUR"),
        "prices": flat_prices("ABCN", "2024-03-18"),
        "actions": table("type,security,ex_date,other", f"line_change,C,{moved},N"),
    }
    scene(desk, TWO, SHARES, "AB", tables=tables)
    desk.ok(f"review decide X {LATER}")
    assert set(desk.weights("2024-03-18")) == {"A", "N"}


@pytest.mark.parametrize("action", ["special_dividend,C,2024-03-07,6,,", "split,C,2024-03-07,,4,1"])
def test_a_close_with_no_trade_does_not_undo_an_action(desk, action):
    """C is worth 15m × 10 either way, or less, so it stays below B."""
    actions = table("type,security,ex_date,amount,new,old", action)
    tables = {"prices": with_volumes("2024-03-06"), "actions": actions}
    scene(desk, TWO, SHARES | {"C": 40 if "dividend" in action else 15}, "AB", tables=tables)
    assert decisions(proposal(desk, LATER)) == "A:keep B:keep C:out"


def test_a_decided_review_keeps_the_replacement_of_a_stock_that_it_chose(desk):
    scene(desk, TWO, SHARES | {"C": 10}, "AB", last="2024-03-18")
    desk.ok("review decide X --selection-date 2024-03-05 --effective 2024-03-18")
    desk.ok("announce takeover A --announced 2024-03-07 --amount 10")
    desk.ok(
        "review decide X --occasion replacement --selection-date 2024-03-07 --cut-off 2024-03-05"
    )
    assert [set(desk.weights(day)) for day in ("2024-03-15", "2024-03-18")] == [{"B", "C"}] * 2
