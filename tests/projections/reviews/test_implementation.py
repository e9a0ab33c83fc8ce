"""How a decision reaches the index (Solactive 2.2 and 2.3, Euronext calculation 1.7).

A and B are members at 60 and 40. The review of 5 March wants B and C from the 8th.
"""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.desk import Desk, about
from tests.projections.reviews.scenes import held, scene, table, weekdays

DAYS = weekdays("2024-03-04", "2024-03-12")
DECIDE = "review decide X --selection-date 2024-03-05 --effective 2024-03-08"
EQUAL = '[selection]\ncount = 2\n[weights]\nscheme = "equal"\n'
ACTION = "id,type,security,ex_date,amount,new,old,price,other"
both_formulas = pytest.mark.parametrize("formula", ["divisor", "standard"])
both_methods = pytest.mark.parametrize("method", ["target_weights", "share_fixing"])


def prices(**paths):
    """Closes from 4 March on, of 10 unless given. The last one holds, and None is no close."""
    paths = {security: [10] for security in "ABCD"} | paths
    rows = [
        f"{day},{security},{close}"
        for security, path in paths.items()
        for n, day in enumerate(DAYS)
        if (close := path[min(n, len(path) - 1)])
    ]
    return table("date,security,close", rows)


def decided(desk, definition, closes=None, action=None, **options):
    options = {"rulebook": "solactive", "weighting": "fixed"} | options
    tables = {
        "securities": table("security,currency", [f"{s},EUR" for s in "ABCDN"]),
        "prices": closes or prices(),
        "actions": action and table(ACTION, [f"1,{action}"]),
        "baskets": table(
            "index,effective,security,weight", "X,2024-03-04,A,0.6 X,2024-03-04,B,0.4"
        ),
    }
    scene(desk, definition, {"A": 5, "B": 60, "C": 30, "D": 10}, "AB", tables=tables, **options)
    desk.ok(DECIDE)


def rebalancing(formula, method="target_weights", top="", days=1, count=2):
    selection = EQUAL.replace("2", str(count))
    return (
        f'formula = "{formula}"\n{top}\n{selection}[rebalance]\nmethod = "{method}"\ndays = {days}'
    )


def opening(desk, day="2024-03-08", *options):
    return {s: round(w, 4) for s, w in held(desk, day, "--open", *options).items() if w}


@both_formulas
def test_target_weights_hold_at_the_adjustment_day_s_close(desk, formula):
    decided(desk, rebalancing(formula), prices(C=[10, 10, 30, 30, 33]))
    assert opening(desk) == {"B": 50, "C": 50}
    assert desk.level("2024-03-08") == about("1050.0000")  # Half of it rises by a tenth.


@both_formulas
def test_shares_fixed_on_the_selection_day_drift_until_then(desk, formula):
    decided(desk, rebalancing(formula, "share_fixing"), prices(C=[10, 10, 30, 30, 33]))
    assert opening(desk) == {"B": 25, "C": 75}
    assert desk.level("2024-03-08") == about("1075.0000")


@both_formulas
def test_over_two_days(desk, formula):
    decided(desk, rebalancing(formula, days=2))
    assert opening(desk) == {"A": 30, "B": 45, "C": 25}
    assert opening(desk, "2024-03-11") == {"B": 50, "C": 50}


@both_formulas
@both_methods
def test_the_fee_is_charged_on_what_is_sold_and_bought(desk, formula, method):
    # 0.6 + 0.1 + 0.5 = 1.2, at 0.1%.
    decided(desk, rebalancing(formula, method, "rebalance_fee = 0.001"))
    assert desk.level("2024-03-08") == about("998.8000")


@both_formulas
@both_methods
def test_the_cash_pocket_is_invested(desk, formula, method):
    # A pays 1 of its 10, so 60 points wait as cash. Afterwards half of all 1000 doubles.
    top = 'cash_pocket = true\nvariants = ["gross"]'
    closes = prices(A=[10, 10, 9], C=[10, 10, 10, 10, 20])
    decided(desk, rebalancing(formula, method, top), closes, "cash_dividend,A,2024-03-06,1,,,,")
    assert desk.level("2024-03-07", "gross") == about("1000.0000")
    assert desk.level("2024-03-08", "gross") == about("1500.0000")


@both_formulas
@both_methods
def test_a_split_of_a_coming_member_carries_in(desk, formula, method):
    closes = prices(C=[10, 10, 5])
    decided(desk, rebalancing(formula, method), closes, "split,C,2024-03-06,,2,1,,")
    assert opening(desk) == {"B": 50, "C": 50}


@pytest.mark.parametrize(
    ("action", "close", "shares"),
    [
        ("split,C,2024-03-06,,2,1,,", 5, 60_000_000),
        ("split,C,2024-03-08,,2,1,,", 10, 60_000_000),
        ("rights,C,2024-03-06,,1,4,5,", 9, 37_500_000),
    ],
)
def test_euronext_s_number_of_shares_follows_the_actions_in_between(desk, action, close, shares):
    options = {"rulebook": "euronext", "weighting": "free_float"}
    decided(desk, "[selection]\ncount = 2", prices(C=[10, 10, close]), action, **options)
    assert held(desk, "2024-03-08", column="shares") == {"B": 60_000_000, "C": shares}


@both_formulas
@both_methods
@pytest.mark.parametrize(
    ("terms", "weight_of_b"),
    [
        ("10,,,,B", "50"),  # Cash: pro rata.
        (",1,1,,B", "66.6667"),  # Stock: all of its third goes to B.
        (",1,1,,A", "50"),  # The stock of a company that will not be a member: pro rata.
    ],
)
def test_a_takeover_of_a_coming_member(desk, formula, method, terms, weight_of_b):
    closes = prices(D=[10, 10, None])
    decided(desk, rebalancing(formula, method, count=3), closes, f"takeover,D,2024-03-06,{terms}")
    assert opening(desk) == {"B": Decimal(weight_of_b), "C": 100 - Decimal(weight_of_b)}


@both_formulas
@both_methods
def test_a_mixed_bid_gives_the_bidder_its_stock_part(desk, formula, method):
    # B has 1/3 + 0.75 × 1/3 = 7/12 and C 4/12. The cash twelfth goes pro rata: 7 to 4.
    action = "takeover,D,2024-03-06,2.5,3,4,,B"
    decided(desk, rebalancing(formula, method, count=3), prices(D=[10, 10, None]), action)
    assert opening(desk) == {"B": Decimal("63.6364"), "C": Decimal("36.3636")}


@both_formulas
@both_methods
def test_a_spin_off_shares_its_parent_s_weight(desk, formula, method):
    # R = 4 × 1/2 ÷ 8 = 0.25, so 50 becomes 40 and 10.
    closes = prices(C=[10, 10, 8], N=[None, None, 4])
    decided(desk, rebalancing(formula, method), closes, "spin_off,C,2024-03-06,,1,2,,N")
    assert opening(desk) == {"B": 50, "C": 40, "N": 10}


@both_formulas
def test_a_takeover_during_several_days_bends_the_path(desk, formula):
    # Towards thirds in 3 steps. After two: A 20, B 35.56, C and D 22.22. D leaves for cash, and
    # the last step goes to the new targets.
    closes = prices(D=[10, 10, 10, 10, 10, None])
    decided(desk, rebalancing(formula, days=3, count=3), closes, "takeover,D,2024-03-11,10,,,,")
    assert opening(desk, "2024-03-11")["A"] == Decimal("25.7143")  # 20 ÷ 77.78
    assert opening(desk, "2024-03-12") == {"B": 50, "C": 50}


def test_a_merger_announced_before_the_selection_still_gives_the_bidder_its_shares(desk):
    header = "id,type,security,announced,ex_date,other,new,old"
    tables = {"actions": table(header, "1,takeover,A,2024-03-04,2024-03-07,B,1,1")}
    scene(desk, "", {"A": 10, "B": 30}, "AB", rulebook="euronext", last="2024-03-08", tables=tables)
    desk.ok(DECIDE)
    assert held(desk, "2024-03-08", column="shares") == {"B": 40_000_000}


def test_a_price_weighted_index_gets_one_share_of_each(desk):
    tables = {
        "baskets": table("index,effective,security", "X,2024-03-04,A"),
        "prices": prices(C=[30]),
    }
    shares = {"A": 1, "B": 5, "C": 9, "D": 2}
    scene(desk, "[selection]\ncount = 2", shares, "A", weighting="price", tables=tables)
    desk.ok(DECIDE)
    assert (opening(desk), desk.level("2024-03-08")) == ({"B": 25, "C": 75}, 1000)


def test_stoxx_s_extraordinary_change_after_the_selection_is_not_lost(desk):
    # STOXX 8.2.1 moves it to the review, whose basket was worked out without it.
    change = table("id,type,security,announced,shares", "1,shares_change,A,2024-03-08,20000000")
    options = {"rulebook": "stoxx", "last": "2024-03-18", "tables": {"actions": change}}
    scene(desk, "", {"A": 10, "B": 10}, "AB", **options)
    desk.ok("review decide X --effective 2024-03-18")
    assert held(desk, "2024-03-18", column="shares") == {"A": 20_000_000, "B": 10_000_000}


@settings(max_examples=15)
@given(
    closes=st.lists(st.lists(st.integers(5, 50), min_size=4, max_size=4), min_size=4, max_size=4),
    formula=st.sampled_from(["divisor", "standard"]),
    method=st.sampled_from(["target_weights", "share_fixing"]),
    weighting=st.sampled_from(["fixed", "free_float"]),
    fee=st.sampled_from(["0", "0.002"]),
)
def test_a_review_never_moves_the_level_except_by_its_fee(
    tmp_path_factory, closes, formula, method, weighting, fee
):
    desk = Desk(tmp_path_factory.mktemp("review"))
    desk.ok("init")
    definition = (
        f'formula = "{formula}"\nrebalance_fee = {fee}\n[selection]\ncount = 3\n'
        f'[capping]\nsingle = 0.4\n[rebalance]\nmethod = "{method}"'
    )
    decided(desk, definition, prices(**dict(zip("ABCD", closes, strict=True))), weighting=weighting)
    before, after = held(desk, "2024-03-07"), held(desk, "2024-03-08")
    traded = sum(abs(after.get(s, 0) - before.get(s, 0)) for s in "ABCD") / 100
    expected = desk.level("2024-03-07") * (1 - Decimal(fee) * traded)
    assert desk.level("2024-03-08") == pytest.approx(expected, abs=Decimal("1e-6"))
