"""The Cboe-style family of fixtures/example/reviews, and the other three definitions there."""

import pytest

from tests.desk import ROOT, about
from tests.projections.reviews.scenes import DATES, decisions, figures, held, index, proposal, scene

FIXTURES = ROOT / "fixtures" / "example" / "reviews"
JUNE = "--effective 2024-06-24"


@pytest.fixture
def family(desk):
    desk.ok("import", FIXTURES / "market", FIXTURES / "tiers")
    return desk


def changes(desk, name):
    rows = proposal(desk, JUNE, name)
    return decisions({s: row for s, row in rows.items() if row["decision"] in ("add", "delete")})


def test_tiers_hand_companies_to_each_other(family):
    # Full caps in billions: 50, 20, CEDAR 12, ELM 9, DAMSON 8, FIR 5. With 4 places, rank 3
    # enters and rank 5 leaves.
    assert changes(family, "LARGE") == "CEDAR:add ELM:add DAMSON:delete FIR:delete"
    assert changes(family, "MID") == "CEDAR:delete ELM:delete DAMSON:add FIR:add"
    assert changes(family, "TOP") == ""


def test_a_screen_of_the_broad_index_reaches_those_built_on_it(family):
    assert changes(family, "ALL") == changes(family, "SMALL") == "IVY:delete"
    assert set(figures(proposal(family, JUNE, "FINANCE"))) == {"ALDER", "FIR"}


def test_a_lower_tier_waits_for_the_decision_above_and_follows_its_override(family):
    assert "Decide the review of ALL first" in family.refused(f"review decide LARGE {JUNE}")
    family.ok(f"review decide ALL {JUNE}")
    family.ok(f"review decide LARGE {JUNE} --include DAMSON --reason continuity")
    assert changes(family, "MID") == "CEDAR:delete FIR:add"


def test_a_cancelled_review_leaves_its_members_where_they_are(family):
    family.ok(f"review cancel LARGE {JUNE} --reason disruption")
    assert changes(family, "MID") == ""


def test_one_run_decides_a_family_in_the_right_order(family):
    family.ok("review run SMALL TOP MID LARGE ALL FINANCE")
    assert set(held(family, "2024-06-24", index="MID")) == {"DAMSON", "FIR"}
    assert "No review of that period is open" in family.ok("review run LARGE").err
    family.ok("verify")


@pytest.mark.parametrize(
    ("folder", "name", "largest"),
    [("blue-chip", "BLUE", "30"), ("capped", "CAPPED", "20"), ("equal-weight", "EQUAL", "20")],
)
def test_a_run_gives_a_new_index_its_opening_basket_and_its_history(desk, folder, name, largest):
    desk.ok("import", FIXTURES / "market", FIXTURES / folder)
    desk.ok(f"review run {name}")
    assert max(held(desk, "2024-06-03", index=name).values()) == about(f"{largest}.000")
    [june] = desk.rows(f"review calendar {name} --from 2024-06-01 --to 2024-06-30")
    assert (june["effective"], june["status"]) == ("2024-06-24", "decided")
    desk.ok("verify")


def test_a_family_that_goes_round_in_a_circle_is_refused(desk):
    other = index('[universe]\nmembers_of = ["X"]', id="Y")
    scene(desk, '[universe]\nwithout = ["Y"]', {"A": 1}, "A", tables={"index_y": other})
    assert "wait for one another: X on Y on X" in desk.refused(f"review propose X {DATES}")
