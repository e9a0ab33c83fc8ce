from tests.desk import about
from tests.projections.reviews.scenes import flat_prices, held, scene, table

SETTINGS = "[timetable]\nmonths = [4, 7, 10]\n[selection]\ncount = 2\n[capping]\nsingle = 0.6"


def quarters(desk, actions):
    """From May on, C is the largest company, and its price has doubled by October."""
    prices = flat_prices("ABC", "2024-10-21")
    for day in ("10-18", "10-21"):
        prices = prices.replace(f"{day},C,10", f"{day},C,20")
    tables = {
        "prices": prices,
        "capital_may": table("date,security,shares,free_float", "2024-05-01,C,75000000,1"),
        "actions": table("id,type,security,ex_date", actions),
    }
    scene(desk, SETTINGS, {"A": 50, "B": 30, "C": 10}, "BC", tables=tables)


def test_each_review_of_a_run_builds_on_the_one_before(desk):
    quarters(desk, "D,delisting,B,2024-09-02")
    desk.ok("review run X")
    assert held(desk, "2024-04-22") == {"A": 60, "B": 40}
    assert held(desk, "2024-07-22") == {"A": 40, "C": 60}
    # 60% of the index doubled, and October's review caps it again.
    assert desk.level("2024-10-21") == about("1600.00")
    assert held(desk, "2024-10-21") == {"A": 40, "C": 60}
    desk.ok("verify")


def test_a_run_that_fails_halfway_records_nothing(desk):
    quarters(desk, "D,delisting,B,2024-09-02 E,delisting,A,2024-09-02")
    assert "the review of X effective 2024-10-21" in desk.refused("review run X")
    assert desk.rows("log --type review") == []
