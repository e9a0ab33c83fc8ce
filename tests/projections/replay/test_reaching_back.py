"""An entry that changes the meaning of an earlier one spoils the checkpoints since that one."""

from decimal import Decimal

import pytest

from tests.projections.reviews.scenes import index, scene, table, weekdays


@pytest.fixture
def market(desk):
    """A last trades on 20 March. B rises from 10 to 12 on the 25th."""
    days = weekdays("2024-03-04", "2024-04-10")
    rows = [f"{day},A,10" for day in days if day <= "2024-03-20"]
    rows += [f"{day},B,{10 if day < '2024-03-25' else 12}" for day in days]
    prices = table("date,security,close", rows)
    scene(desk, "", {"A": 1, "B": 1}, "AB", rulebook="stoxx", tables={"prices": prices})
    return desk


def level_from_a_warm_cache(desk, later):
    desk.ok("levels X")
    desk.ok(later)
    return desk.level("2024-03-26")


def test_a_split_before_a_bid_s_ex_date_restates_its_terms(market):
    terms = "--ex-date 2024-04-15 --other B --new 2 --old 1 --suspended"
    market.ok(f"announce takeover A --announced 2024-03-20 {terms}")
    split = "announce split B --ex-date 2024-04-12 --new 2 --old 1"
    assert level_from_a_warm_cache(market, split) == Decimal(1200)


def test_a_delisting_counts_from_its_own_date(market):
    market.ok(
        "announce takeover A --announced 2024-03-20 --ex-date 2024-04-15 --other B --new 1 --old 1"
    )
    late = "announce delisting A --announced 2024-04-10 --delisting-date 2024-03-21"
    assert level_from_a_warm_cache(market, late) == Decimal(1200)


def test_every_index_of_a_range_loses_its_checkpoint(market):
    basket = table(
        "index,effective,security,shares", "Y,2024-03-04,A,1000000 Y,2024-03-04,B,1000000"
    )
    market.load(index=index(id="Y", rulebook="stoxx"), baskets=basket)
    market.ok("levels --all")
    terms = "--ex-date 2024-04-15 --other B --new 1 --old 1 --suspended"
    market.ok(f"announce takeover A --announced 2024-03-20 {terms}")
    rows = market.rows("levels --all --from 2024-03-26 --to 2024-03-26")
    assert [row["level"] for row in rows] == ["1200.00", "1200.00"]
