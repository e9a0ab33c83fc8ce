import pytest

from tests.desk import about
from tests.projections.reviews.scenes import (
    DATES,
    decisions,
    figures,
    flat_prices,
    held,
    proposal,
    scene,
    table,
)

FIXED = f"{DATES} --fixing-date 2024-03-12"
SETTINGS = "[selection]\ncount = 3\n[capping]\nsingle = 0.5\n"


@pytest.fixture
def moved(desk):
    """On the 12th alone, A's price is three times as high and D's four times."""

    def load(settings=""):
        prices = flat_prices("ABCD", "2024-03-18")
        prices = prices.replace("12,A,10", "12,A,30").replace("12,D,10", "12,D,40")
        shares = {"A": 50, "B": 30, "C": 20, "D": 10}
        scene(desk, SETTINGS + settings, shares, "BCD", tables={"prices": prices})
        return desk

    return load


def test_the_selection_date_ranks_and_the_fixing_date_weighs(moved):
    desk = moved()
    rows = proposal(desk, FIXED)
    assert decisions(rows) == "A:add B:keep C:keep D:delete"
    assert figures(rows) == {"A": 50, "B": 30, "C": 20}
    desk.ok(f"review decide X {FIXED}")
    # A's 1,500 were capped at the 500 of the others. Back at 10 it is 500/3 of 2000/3.
    assert held(desk, "2024-03-18") == {
        "A": about("25.000"),
        "B": about("45.000"),
        "C": about("30.000"),
    }
    desk.ok("verify")


def test_a_company_that_leaves_before_the_fixing_is_not_replaced(moved):
    desk = moved()
    desk.ok("announce delisting C --ex-date 2024-03-08")
    assert figures(proposal(desk, FIXED)) == {"A": 50, "B": 50}


def test_a_timetable_names_the_fixing_day(moved):
    desk = moved('[timetable]\nmonths = [3]\nselection = "first tuesday"\nfixing = "3 days before"')
    desk.ok("review run X")
    assert held(desk, "2024-03-18")["A"] == about("25.000")


@pytest.mark.parametrize("day", ["2024-03-04", "2024-03-18"])
def test_the_fixing_lies_between_the_selection_and_the_effective_date(moved, day):
    assert "cannot be fixed" in moved().refused(f"review propose X {DATES} --fixing-date {day}")


@pytest.mark.parametrize(
    ("action", "weights"),
    [
        ("line_change,B,2024-03-06,N,1,1,", {"A": 75, "N": 25}),
        ("spin_off,B,2024-03-06,N,1,1,10", {"A": 60, "B": 20, "N": 20}),
    ],
    ids=["new line", "spin-off"],
)
def test_what_a_joiner_becomes_before_the_fixing_day_is_chosen_too(desk, action, weights):
    tables = {
        "securities": table("security,currency", "A,EUR B,EUR N,EUR"),
        "prices": flat_prices("ABN", "2024-03-07"),
        "actions": table("type,security,ex_date,other,new,old,price", action),
    }
    scene(desk, "[selection]", {"A": 30, "B": 10}, "A", tables=tables)
    assert figures(proposal(desk, f"{DATES} --fixing-date 2024-03-07")) == weights


def test_a_cap_counts_the_temporary_lines_that_the_basket_takes_over(desk):
    """B's 10m shares come with 30m more, so it is 400m beside 100m and 100m."""
    rights = "rights,B,2024-03-05,3,1,2,2024-03-25"
    prices = flat_prices("ABC").replace("2024-03-04,B,10", "2024-03-04,B,34")
    actions = table("type,security,ex_date,new,old,price,listing_date", rights)
    shares, tables = dict.fromkeys("ABC", 10), {"prices": prices, "actions": actions}
    scene(desk, "[capping]\nsingle = 0.5", shares, "ABC", rulebook="euronext", tables=tables)
    rows = proposal(desk)
    assert figures(rows) == {"A": 25, "B": 50, "C": 25}
    assert figures(rows, "cap_factor")["B"] == 0.5
