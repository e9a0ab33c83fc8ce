"""`exdate company`. A has 10 million shares and B 6 million; both are in X, under STOXX."""

import pytest

from tests.projections.reviews.scenes import scene, table


@pytest.fixture
def market(desk):
    scene(desk, "", {"A": (10, "0.8"), "B": 6, "C": 4}, "AB", last="2024-03-08", rulebook="stoxx")
    return desk


def steps(desk, command, *columns):
    rows = desk.rows(f"company {command}")
    return [tuple(row[column] for column in columns) for row in rows if row["action"]]


def test_actions_scale_a_count_and_a_merger_adds_to_it(market):
    terms = "--new 1 --old 4 --price 5 --listing-date 2024-03-14"
    market.ok(f"announce rights A --id R --ex-date 2024-03-11 {terms}")
    market.ok("announce takeover C --id BID --ex-date 2024-03-15 --other A --new 1 --old 2")
    assert steps(market, "A", "date", "action", "shares", "listed_shares", "lineage") == [
        ("2024-03-11", "R", "12500000", "10000000", ""),
        ("2024-03-14", "R", "12500000", "12500000", ""),
        ("2024-03-15", "BID", "14500000", "14500000", "absorbs C"),
    ]
    assert steps(market, "C", "lineage", "state") == [("becomes A", "delisted")]


def test_a_spun_off_company_starts_with_its_parents_figures(market):
    market.load(securities="security,currency\nN,EUR")
    market.ok("announce spin_off A --ex-date 2024-03-11 --other N --new 1 --old 5 --price 2")
    assert steps(market, "N", "shares", "free_float", "state", "lineage") == [
        ("2000000", "0.8", "unlisted", "comes from A")
    ]


def test_it_says_which_indices_have_yet_to_take_a_change_in(market):
    # 3% waits for June's review, because it missed March's cut-off. 50% comes on two days' notice.
    market.ok("announce shares_change A --id SMALL --announced 2024-03-05 --shares 10300000")
    market.ok("announce shares_change B --id LARGE --announced 2024-03-05 --shares 9000000")
    market.load(capital=table("date,security,shares,free_float", "2024-03-07,B,9000000,0.5"))
    assert steps(market, "A", "action", "awaited_in") == [("SMALL", "X on 2024-06-24")]
    rows = market.rows("company B")
    assert [row["awaited_in"] for row in rows] == ["", "", "X at a review", ""]


def test_each_step_names_its_entry_and_earlier_knowledge_leaves_it_out(market):
    market.ok("announce suspension A --ex-date 2024-03-11 --end-date 2024-03-13")
    head = market.head()
    assert steps(market, "A", "state", "entry") == [
        ("suspended", f"{head}"),
        ("trading", f"{head}"),
    ]
    assert steps(market, f"A --known-at {head - 1}", "state") == []


def test_an_index_keeps_its_own_counts(market):
    market.ok("announce manual A --ex-date 2024-03-06 --shares 7000000 --indices X --reason Cap")
    assert steps(market, "A", "shares") == []
    assert steps(market, "A --index X", "shares") == [("7000000",)]


def test_an_unknown_company_or_index_is_refused(market):
    assert "there is no security 'Z'" in market.refused("company Z")
    assert "NOPE" in market.refused("company A --index NOPE")
