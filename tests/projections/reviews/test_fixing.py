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
