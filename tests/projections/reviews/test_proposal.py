from decimal import Decimal

import pytest

from tests.desk import about
from tests.projections.reviews.scenes import (
    DATES,
    decisions,
    figures,
    flat_prices,
    index,
    proposal,
    scene,
    table,
)

ACTIONS = "id,type,security,ex_date,announced,new,old,price,shares"


def test_fifty_thirty_twenty_capped_at_thirty_five(desk):
    scene(desk, "[capping]\nsingle = 0.35", {"A": 50, "B": 30, "C": 20, "D": 99}, "ABC")
    before = desk.head()
    rows = proposal(desk)
    assert list(rows["A"]) == ["security", "decision", "rank", "weight_pct", "cap_factor", "reason"]
    assert figures(rows) == {"A": 35, "B": 35, "C": 30}
    # 35/50, 35/30 and 30/20, each divided by 1.5.
    assert figures(rows, "cap_factor") == {"A": about("0.466667"), "B": about("0.777778"), "C": 1}
    assert (list(rows), desk.head()) == (["A", "B", "C"], before)
    assert "One-way turnover 15%" in desk.ok(f"review propose X {DATES}").err


def test_a_cap_that_cannot_be_met_is_refused(desk):
    scene(desk, "[capping]\nsingle = 0.3", {"A": 50, "B": 30, "C": 20}, "ABC")
    assert "cannot be met by 3 members" in desk.refused(f"review propose X {DATES}")


@pytest.mark.parametrize(
    ("rulebook", "outcome"), [("cboe", "A:add B:keep C:delete"), ("stoxx", "B:keep C:keep A:out")]
)
def test_cboe_ranks_by_full_cap_and_others_by_free_float(desk, rulebook, outcome):
    shares = {"A": (100, "0.1"), "B": 50, "C": 40}
    scene(desk, "[selection]\ncount = 2", shares, "BC", rulebook=rulebook)
    assert decisions(proposal(desk)) == outcome


@pytest.mark.parametrize(("rulebook", "entrants"), [("cboe", {"S18"}), ("plain", {"S18", "S20"})])
def test_only_cboe_has_a_buffer_by_default(desk, rulebook, entrants):
    shares = {f"S{rank}": 100 - rank for rank in range(1, 26)}
    members = [f"S{rank}" for rank in (*range(1, 18), 19, 21, 22)]
    scene(desk, "[selection]\ncount = 20", shares, members, rulebook=rulebook)
    rows = proposal(desk)
    assert {s for s, row in rows.items() if row["decision"] == "add"} == entrants
    assert (rows["S22"]["rank"], rows["S22"]["decision"]) == ("22", "delete")
    assert all(row["reason"] for row in rows.values())


def test_sizes_are_compared_in_the_index_currency(desk):
    # B: 60 million × 1000 pence ÷ 0.8 = EUR 750 million, against A's 500.
    tables = {
        "securities": table("security,currency", "A,EUR B,GBp"),
        "prices": table("date,security,close", "2024-03-04,A,10 2024-03-05,A,10 2024-03-05,B,1000"),
        "fx": table("date,base,quote,rate", "2024-03-04,EUR,GBP,0.8"),
    }
    scene(desk, "[selection]", {"A": 50, "B": 60}, "A", tables=tables)
    assert figures(proposal(desk)) == {"A": 40, "B": 60}


@pytest.mark.parametrize(
    ("action", "weight"),
    [
        ("split,B,2024-01-10,,3,1,,", "75"),
        ("split,B,2023-12-01,,3,1,,", "50"),  # Already in the capital data.
        ("split,B,2024-03-06,,3,1,,", "50"),  # After the closes.
        ("stock_dividend,B,2024-01-10,,1,2,,", "60"),
        ("rights,B,2024-03-05,,1,2,8,", "60"),
        ("rights,B,2024-03-05,,1,2,12,", "50"),  # Above the market, so not taken up.
        ("shares_change,B,,2024-02-01,,,,40000000", "80"),
    ],
)
def test_capital_data_is_brought_forward_to_the_selection_date(desk, action, weight):
    actions = table(ACTIONS, [f"1,{action}"])
    scene(desk, "[selection]", {"A": 10, "B": 10}, "A", tables={"actions": actions})
    assert figures(proposal(desk))["B"] == Decimal(weight)


def test_stoxx_keeps_small_changes_after_the_cut_off_for_the_next_review(desk):
    # The cut-off is 23 February. A's 5% and C's new row wait; B's 50% is extraordinary.
    changes = "1,shares_change,A,,2024-02-26,,,,10500000 2,shares_change,B,,2024-02-26,,,,15000000"
    tables = {
        "actions": table(ACTIONS, changes),
        "later": table("date,security,shares,free_float", "2024-02-26,C,25000000,0.5"),
    }
    shares = {"A": 10, "B": 10, "C": 25}
    scene(desk, "[selection]", shares, "C", rulebook="stoxx", last="2024-03-07", tables=tables)
    assert figures(proposal(desk, "--effective 2024-03-18")) == {"A": 20, "B": 30, "C": 50}


def test_an_old_close_is_adjusted_for_a_split_and_pointed_out(desk):
    tables = {
        "prices": table("date,security,close", "2024-03-04,A,10 2024-03-05,A,10 2024-03-04,B,10"),
        "actions": table(ACTIONS, "1,split,B,2024-03-05,,2,1,,"),
    }
    scene(desk, "[selection]", {"A": 10, "B": 10}, "A", tables=tables)
    assert figures(proposal(desk)) == {"A": 50, "B": 50}
    assert "B: added at a close from before" in desk.ok(f"review propose X {DATES}").err


def test_a_bidder_s_capital_data_is_brought_forward_over_its_merger(desk):
    actions = table("id,type,security,ex_date,other,new,old", "1,takeover,B,2024-03-05,A,1,1")
    scene(desk, "", {"A": 10, "B": 10, "C": 30}, "ABC", tables={"actions": actions})
    assert figures(proposal(desk)) == {"A": 40, "C": 60}


def test_without_capital_data_the_index_s_own_figures_stand(desk):
    scene(desk, "", {"A": (100, "0.3"), "B": 70}, "AB", tables={"capital": None})
    assert figures(proposal(desk)) == {"A": 30, "B": 70}
    assert "A, B: a member with no capital data" in desk.ok(f"review propose X {DATES}").err


@pytest.mark.parametrize(
    ("weighting", "settings", "weights"),
    [
        ("free_float", "", {"A": 40, "B": 60}),
        ("full_cap", "", {"A": 64, "B": 36}),
        ("fixed", "[selection]", {"A": 50, "B": 50}),
        ("free_float", '[weights]\nscheme = "equal"', {"A": 50, "B": 50}),
        ("fixed", '[weights]\nscheme = "given"\nscore = "target"', {"A": 75, "B": 25}),
    ],
)
def test_the_weighting_schemes(desk, weighting, settings, weights):
    scores = table("date,security,score,value", "2024-03-01,A,target,3 2024-03-01,B,target,1")
    shares = {"A": (64, "0.375"), "B": 36}
    scene(desk, settings, shares, "AB", weighting=weighting, tables={"scores": scores})
    assert figures(proposal(desk)) == weights


def test_a_fixed_index_that_selects_nothing_goes_back_to_its_last_targets(desk):
    tables = {
        "baskets": table(
            "index,effective,security,weight", "X,2024-03-04,A,0.7 X,2024-03-04,B,0.3"
        ),
        "prices": table("date,security,close", "2024-03-04,A,10 2024-03-04,B,10 2024-03-05,A,20"),
        "capital": None,
    }
    scene(desk, "", {"A": 1, "B": 1}, "AB", weighting="fixed", tables=tables)
    assert figures(proposal(desk)) == {"A": 70, "B": 30}


@pytest.mark.parametrize(("lowest_first", "chosen"), [("false", {"B", "C"}), ("true", {"A", "C"})])
def test_the_top_or_bottom_by_a_score(desk, lowest_first, chosen):
    settings = (
        f'[selection]\ncount = 2\nrank_by = "score"\nscore = "gbp"\nlowest_first = {lowest_first}'
    )
    rows = "2024-03-01,A,gbp,0 2024-03-01,B,gbp,90% 2024-03-01,C,gbp,0.5 2024-03-06,A,gbp,1"
    scores = table("date,security,score,value", rows)
    scene(desk, settings, dict.fromkeys("ABCD", 10), "A", tables={"scores": scores})
    rows = proposal(desk)
    assert (set(figures(rows)), rows["D"]["reason"]) == (chosen, "no gbp to rank it by")


def test_a_company_s_lines_can_share_a_place(desk):
    securities = table("security,currency,company", "A1,EUR,A A2,EUR,A B,EUR, C,EUR,")
    settings = "[selection]\ncount = 2\nby_company = true"
    shares = {"A1": 30, "A2": 30, "B": 50, "C": 40}
    scene(desk, settings, shares, "BC", tables={"securities": securities})
    assert figures(proposal(desk), "rank") == {"A1": 1, "A2": 1, "B": 2}


def test_an_opening_basket_can_be_selected_early_unless_an_action_intervenes(desk):
    tables = {"baskets": None, "prices": flat_prices("AB", first="2024-02-28")}
    scene(desk, "[selection]", {"A": 30, "B": 10}, "", tables=tables)
    early = "--selection-date 2024-02-28 --effective 2024-03-04"
    assert figures(proposal(desk, early)) == {"A": 75, "B": 25}
    desk.load(actions=table(ACTIONS, "S,split,B,2024-03-01,,2,1,,"))
    assert "split S of B falls after" in desk.refused(f"review decide X {early}")


def test_a_committee_s_choices_take_or_free_a_place(desk):
    scene(desk, "[selection]\ncount = 2", {"A": 40, "B": 30, "C": 20, "D": 10}, "AB")
    assert decisions(proposal(desk, f"{DATES} --include D")) == "A:keep B:delete C:out D:add"
    assert decisions(proposal(desk, f"{DATES} --exclude A")) == "A:delete B:keep C:add D:out"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--selection-date 2024-03-06 --effective 2024-03-18", "the closes end on 2024-03-05"),
        ("--selection-date 2024-03-05 --effective 2024-03-05", "not after the selection date"),
        ("--selection-date 2024-03-01 --effective 2024-03-18", "before the base date"),
        ("--selection-date 2024-03-09 --effective 2024-03-18", "not a calculation day"),
        ("--effective 2024-03-18", "no review timetable"),
        (f"{DATES} --include Z", "no security 'Z'"),
        (f"{DATES} --include A --exclude A", "both included and excluded"),
        (f"{DATES} --exclude A", "no security qualifies"),
    ],
)
def test_refusals(desk, options, words):
    scene(desk, "", {"A": 10}, "A")
    assert words in desk.refused(f"review propose X {options}")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("[capping]\nsingle = 27", "capping.single is 27"),
        ("[selection]\ncount = 0", "selection.count is 0"),
        ("[selection]\ncount = 20\nleave_rank = 20", "selection.leave_rank is 20"),
        ('[selection]\nrank_by = "score"', "selection.score goes with"),
        ('[rebalance]\nmethod = "share_fixing"\ndays = 2', "only target weights"),
    ],
)
def test_impossible_settings_are_refused_at_import(desk, settings, words):
    assert words in desk.refused("import", desk.write(index=index(settings)))
