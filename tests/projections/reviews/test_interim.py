"""Changes between reviews, and the daily tests."""

import pytest

from tests.desk import about
from tests.projections.reviews.scenes import (
    decisions,
    figures,
    flat_prices,
    held,
    index,
    proposal,
    scene,
    table,
    weekdays,
)

FAST = "[selection]\ncount = 4\nfast_entry = 0.5\n[eligibility]\ntrading_record_days = 20\n"
MEMBERS = {"A": 40, "B": 30, "C": 20, "D": 10}


def listing(desk, day, shares, settings=FAST, last="2024-03-29", **tables):
    """N first trades on `day`, in a Cboe index whose June review selects on the 4th."""
    tables |= {"prices": flat_prices("ABCD", last), "listing": flat_prices("N", last, day)}
    scene(desk, settings, MEMBERS | {"N": shares}, "ABCD", rulebook="cboe", tables=tables)
    return f"--occasion fast_entry --selection-date {day}"


def test_a_large_listing_joins_after_its_fifth_day_and_nobody_leaves(desk):
    options = listing(desk, "2024-03-19", 100)
    desk.ok(f"review decide X {options}")
    assert "N" not in held(desk, "2024-03-25")
    assert held(desk, "2024-03-26") == {"A": 20, "B": 15, "C": 10, "D": 5, "N": 50}
    desk.ok("verify")


def test_a_listing_outside_the_top_half_waits(desk):
    options = listing(desk, "2024-03-19", 25)
    assert proposal(desk, options)["N"]["decision"] == "out"
    assert "no security enters or leaves" in desk.refused(f"review decide X {options}")


def test_a_capped_index_is_capped_again_after_a_fast_entry(desk):
    options = listing(desk, "2024-03-19", 100, f"{FAST}[capping]\nsingle = 0.4")
    assert figures(proposal(desk, options)) == {"A": 24, "B": 18, "C": 12, "D": 6, "N": 40}


def test_a_fifth_day_within_a_review_waits_for_it_and_survives_its_basket(desk):
    options = listing(desk, "2024-03-05", 100)
    desk.ok(f"review decide X {options}")
    desk.ok("review decide X --selection-date 2024-03-04 --effective 2024-03-18")
    assert "N" not in held(desk, "2024-03-15")
    assert held(desk, "2024-03-18")["N"] == 50
    desk.ok("verify")


def test_a_spin_off_is_no_new_listing(desk):
    actions = table("id,type,security,ex_date,other,new,old", "1,spin_off,Z,2024-03-19,N,1,1")
    securities = table("security,currency", [f"{s},EUR" for s in "ABCDNZ"])
    options = listing(desk, "2024-03-19", 100, actions=actions, securities=securities)
    assert "N" not in proposal(desk, options)


def test_a_union_follows_the_fast_entry_of_its_tier(desk):
    union = index('[universe]\nmembers_of = ["X"]', id="U", rulebook="cboe")
    basket = table("index,effective,security,shares", "U,2024-03-04,A,40000000")
    options = listing(desk, "2024-03-19", 100, index_u=union, basket_u=basket)
    assert proposal(desk, options, "U")["N"]["reason"] == "enters X"


BLUE_CHIP = "[selection]\ncount = 3\nenter_rank = 2\nleave_rank = 5"
REPLACE = "--occasion replacement --selection-date 2024-04-03"


def blue_chip(desk, action, shares=(), **tables):
    header = "id,type,security,announced,ex_date,price,other,new,old"
    shares = {"A": 50, "B": 40, "C": 30, "D": 20, "E": 10} | dict(shares)
    tables["actions"] = table(header, [f"1,{action}"])
    scene(desk, BLUE_CHIP, shares, "ABC", rulebook="stoxx", last="2024-04-08", tables=tables)


def test_the_month_s_list_gives_the_replacement_and_the_action_the_removal_price(desk):
    # E has overtaken D since the list of 29 March. C's 30 of 120 are lost at a price of 0.
    later = table("date,security,shares,free_float", "2024-04-02,E,90000000,1")
    blue_chip(desk, "bankruptcy,C,2024-04-03,,0,,,", later=later)
    desk.ok(f"review decide X {REPLACE}")
    assert set(held(desk, "2024-04-08")) == {"A", "B", "D"}
    assert desk.level("2024-04-08") == about("750.00")
    desk.ok("verify")


@pytest.mark.parametrize(("weighting", "weight"), [("fixed", "33.3333"), ("free_float", "18.1818")])
def test_a_replacement_under_the_standard_formula(desk, weighting, weight):
    # D gets the average of A's 50 and B's 40 where weights are chosen, and else its own 20.
    actions = table("id,type,security,ex_date", "1,delisting,C,2024-04-02")
    shares = {"A": 50, "B": 40, "C": 30, "D": 20}
    options = {"weighting": weighting, "last": "2024-04-08", "tables": {"actions": actions}}
    scene(desk, f'formula = "standard"\n{BLUE_CHIP}', shares, "ABC", **options)
    desk.ok(f"review decide X {REPLACE}")
    assert held(desk, "2024-04-08")["D"] == about(weight)


def test_a_bidder_that_takes_its_target_s_place_leaves_no_vacancy(desk):
    blue_chip(desk, "takeover,C,2024-04-03,,,E,1,1")
    assert "add" not in decisions(proposal(desk, REPLACE))


@pytest.mark.parametrize(
    ("parent", "new", "leaver"),
    [
        ("A", 1, "C"),  # The new company's 50 are within the buffer, as are its parent's.
        ("B", 2, "B"),  # Its 80 are, and its parent's 40 no longer are.
        ("C", 1, "N"),  # Its 30 are not.
    ],
)
def test_a_spin_off_stays_if_it_is_within_the_upper_buffer(desk, parent, new, leaver):
    blue_chip(
        desk,
        f"spin_off,{parent},,2024-04-03,1,N,{new},1",
        securities=table("security,currency", [f"{s},EUR" for s in "ABCDEN"]),
        listing=flat_prices("N", "2024-04-08", "2024-04-03"),
    )
    rows = proposal(desk, REPLACE)
    assert [s for s, row in rows.items() if row["decision"] in ("add", "delete")] == [leaver]


def drifting(desk, days_over):
    """Ten members of 10 each, until A rises to 60 for the last days. Each trades 1 million."""
    days = weekdays("2024-03-04", "2024-06-14")
    names = "ABCDEFGHIJ"
    rows = [
        f"{day},{s},{60 if s == 'A' and day in days[-days_over:] else 10},1000000"
        for day in days
        for s in names
    ]
    tables = {
        "prices": table("date,security,close,turnover", rows),
        "fx": table("date,base,quote,rate", "2024-03-04,EUR,USD,1.1"),
    }
    settings = "[capping]\nsingle = 0.28"
    scene(desk, settings, dict.fromkeys(names, 10), names, rulebook="cboe", tables=tables)
    return {row.pop("test"): " ".join(row.values()) for row in desk.rows("monitor X")}


def test_the_daily_tests_trigger_on_the_forty_first_day(desk):
    # A is 60 of 150, and the top five 100. Four of 6.67% make up the smallest quarter.
    assert drifting(desk, 41) == {
        "members": "10 10 0 40 ok",
        "single_weight_pct": "40 30 41 40 triggered: recap",
        "top5_weight_pct": "66.6667 60 41 40 triggered: recap",
        "smallest_quarter_traded_value": (
            "4400000 50000000 65 40 triggered: the committee decides on deletions"
        ),
    }
    day_before = desk.rows("monitor X --as-of 2024-06-13")[1]
    assert (day_before["days_in_breach"], day_before["status"]) == ("40", "in breach")


def test_a_test_without_its_data_is_reported_and_the_others_stand(desk):
    scene(desk, "", MEMBERS, "ABCD")
    statuses = [row["status"].partition(":")[0] for row in desk.rows("monitor X")]
    assert statuses == ["in breach", "in breach", "in breach", "not made"]
    assert len(desk.rows("monitor X --daily")) == 6


def test_a_member_with_no_price_yet_stops_a_recapping(desk):
    actions = table("id,type,security,ex_date,other,new,old", "1,spin_off,A,2024-03-05,N,1,1")
    tables = {"actions": actions, "prices": flat_prices("ABCD")}
    settings = "[capping]\nsingle = 0.3"
    scene(desk, settings, MEMBERS | {"N": 1}, "ABCD", rulebook="solactive", tables=tables)
    assert "N is worth nothing" in desk.refused("monitor X --recap")
    assert figures(proposal(desk, "--occasion recapping --exclude N"))["A"] == 30


def test_an_ad_hoc_recapping_follows_two_days_of_notice(desk):
    drifting(desk, 41)
    assert "effective 2024-06-19" in desk.ok("monitor X --recap").err
    desk.ok("review decide X --occasion recapping")
    desk.load(prices=table("date,security,close", "2024-06-19,A,60"))
    weights = held(desk, "2024-06-19")
    assert (weights["A"], weights["B"]) == (about("28.0000"), about("8.0000"))
