"""The calculation day under the plain rulebook."""

from decimal import Decimal, localcontext

import pytest

from tests.desk import about
from tests.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, closes, definition, start

FLAT = {"A": 20, "B": 10}


def announce(desk, *actions):
    for action in actions:
        desk.ok(f"announce {action}" + ("" if "--ex-date" in action else f" --ex-date {WEDNESDAY}"))


def divisors(desk, day=WEDNESDAY):
    return [desk.divisor(day, variant) for variant in ("price", "gross", "net")]


def line(desk, security="A", day=WEDNESDAY, *options):
    row = desk.weights(day, "--open", *options)[security]
    return row["price"], row["shares"]


def test_a_dividend_is_reinvested_gross_and_after_tax(desk):
    announce(start(desk, {"A": 19, "B": 10}), "cash_dividend A --amount 1")
    # 3m of 100m, and 2.4m after tax. The basket closes at 97m.
    assert divisors(desk) == [100_000, 97_000, 97_600]
    assert (desk.level(WEDNESDAY), desk.level(WEDNESDAY, "gross")) == (970, 1000)


def test_only_the_special_one_of_two_dividends_moves_the_price_divisor(desk):
    announce(start(desk, FLAT), "cash_dividend A --amount 1", "special_dividend A --amount 2")
    assert divisors(desk) == [94_000, 91_000, 92_800]


def test_a_return_of_capital_is_special_and_taxed(desk):
    announce(start(desk, FLAT), "capital_return A --amount 5 --new 3 --old 4")
    assert divisors(desk) == [85_000, 85_000, 88_000]
    assert line(desk) == (20, 3_750_000)


def test_a_dividend_is_per_share_before_the_same_day_s_split(desk):
    announce(start(desk, FLAT), "split A --new 2 --old 1", "cash_dividend A --amount 1")
    assert divisors(desk) == [100_000, 97_000, 97_600]
    assert line(desk, "A", WEDNESDAY, "--variant", "gross") == (Decimal("9.5"), 10_000_000)


def test_a_dividend_can_name_the_split_that_it_comes_after(desk):
    announce(
        start(desk, FLAT), "split A --id S --new 2 --old 1", "cash_dividend A --amount 1 --after S"
    )
    assert divisors(desk)[1] == 94_000


def test_a_split_and_a_bonus_on_one_day_both_apply(desk):
    announce(start(desk, FLAT), "split A --new 2 --old 1", "stock_dividend A --new 3 --old 2")
    assert line(desk) == (4, 25_000_000)


def test_a_stock_with_no_close_keeps_its_adjusted_price(desk):
    announce(start(desk, {"B": 11}), "split A --new 5 --old 1")
    desk.load(prices=closes({THURSDAY: {"B": 12}}))
    assert desk.level(THURSDAY) == 1080
    assert desk.weights(THURSDAY)["A"]["price"] == 4
    assert f"carried on 2 days, the last {THURSDAY}" in desk.ok("levels X").err


def test_thirds_of_a_share_lose_nothing(desk):
    start(desk, {"A": 140, "B": 10})
    announce(desk, "split A --new 1 --old 7", f"split A --new 7 --old 1 --ex-date {THURSDAY}")
    assert (desk.level(WEDNESDAY), desk.divisor(WEDNESDAY)) == (1000, 100_000)
    assert line(desk, day=THURSDAY) == (20, 5_000_000)


def test_an_ex_date_on_a_closed_day_applies_once_on_the_next(desk):
    start(desk, FLAT).load(prices=closes({"2025-06-09": FLAT, "2025-06-10": FLAT}))
    announce(desk, "cash_dividend A --amount 1 --ex-date 2025-06-07")
    days = (FRIDAY, "2025-06-09", "2025-06-10")
    assert [desk.divisor(day, "gross") for day in days] == [100_000, 97_000, 97_000]


def test_a_close_from_a_closed_day_counts_at_the_next_close_and_not_before(desk):
    start(desk, {"A": 25, "B": 10}).load(prices=closes({THURSDAY: {"B": 10}}))
    desk.ok("calendar", "close", "weekdays", WEDNESDAY, "--reason", "storm")
    assert [row["date"] for row in desk.rows("levels X --variant price")] == [
        MONDAY,
        TUESDAY,
        THURSDAY,
    ]
    assert line(desk, day=THURSDAY)[0] == 20
    assert desk.level(THURSDAY) == 1150


def test_an_extra_day_is_calculated(desk):
    start(desk).load(prices=closes({"2025-06-07": {"A": 22, "B": 10}}))
    desk.ok("calendar open weekdays 2025-06-07 --reason budget")
    assert desk.level("2025-06-07") == 1060


def test_an_exchange_s_holidays_are_no_calculation_days(desk):
    start(desk, index=definition(calendar='"XNYS"')).load(prices=closes({"2025-06-20": FLAT}))
    assert [row["date"][-2:] for row in desk.rows("levels X --variant net --from 2025-06-18")] == [
        "18",
        "20",
    ]


@pytest.mark.parametrize(
    ("action", "price", "shares", "divisor"),
    [
        ("rights A --new 1 --old 4 --price 10", 18, 6_250_000, 107_500),  # 0.75m new units at 10
        ("rights A --new 1 --old 4 --price 20", 20, 5_000_000, 100_000),
        ("buyback A --fraction 0.2 --price 24", 19, 4_000_000, 85_600),  # 0.6m units at 24
        ("shares_change A --shares 6000000", 20, 6_000_000, 112_000),
        ("free_float_change A --free-float 0.3", 20, 5_000_000, 70_000),
        ("manual A --price 15 --reason judgement", 15, 5_000_000, 85_000),
        ("spin_off A --other C --new 1 --old 2 --price 8", 16, 5_000_000, 100_000),
    ],
)
def test_an_action_gives_its_price_shares_and_divisor(desk, action, price, shares, divisor):
    announce(start(desk, FLAT), action)
    assert (*line(desk), desk.divisor(WEDNESDAY)) == (price, shares, divisor)


def test_a_spun_off_company_takes_its_parent_s_free_float(desk):
    announce(
        start(desk, {"A": 16, "B": 10, "C": 8}), "spin_off A --other C --new 1 --old 2 --price 8"
    )
    child = desk.weights(WEDNESDAY)["C"]
    assert (child["shares"], child["free_float"], child["weight_pct"]) == (
        2_500_000,
        Decimal("0.6"),
        12,
    )


@pytest.mark.parametrize(
    ("action", "level"),
    [
        ("delisting A", 1000),
        ("bankruptcy A --price 0", 400),
        ("takeover A --amount 25 --price 25", 1150),
        ("takeover A --other B --new 2 --old 1", 1000),
    ],
)
def test_the_index_bears_only_the_gap_between_a_close_and_a_removal_price(desk, action, level):
    announce(start(desk, {"B": 10}), action)
    assert (list(desk.weights(WEDNESDAY)), desk.level(WEDNESDAY)) == (["B"], level)


def test_a_basket_on_the_day_of_a_bankruptcy_does_not_spare_the_index_the_loss(desk):
    announce(start(desk, {"B": 10}), "bankruptcy A --price 0")
    desk.load(baskets=f"index,effective,security,shares\nX,{WEDNESDAY},B,1000")
    assert desk.level(WEDNESDAY) == 400


def test_a_basket_comes_ahead_of_its_day_s_actions(desk):
    start(desk, {"B": 10, "C": 2}).load(
        prices=closes({TUESDAY: {"C": 4}}),
        baskets=f"index,effective,security,shares\nX,{WEDNESDAY},B,1000\nX,{WEDNESDAY},C,500",
    )
    announce(desk, "split C --new 2 --old 1")
    assert (line(desk, "C"), desk.level(WEDNESDAY), desk.divisor(WEDNESDAY)) == (
        (2, 1000),
        1000,
        12,
    )


def test_a_stock_joins_at_its_carried_price_adjusted_for_its_actions(desk):
    start(desk, FLAT).load(
        prices=closes({MONDAY: {"C": 40}}),
        baskets=f"index,effective,security,shares\nX,{THURSDAY},C,1000",
    )
    announce(desk, "split C --new 4 --old 1")
    assert line(desk, "C", THURSDAY) == (10, 1000)


def test_target_weights_drift_until_the_next_basket(desk):
    start(
        desk,
        index=definition(weighting="fixed"),
        baskets=f"index,effective,security,weight\nX,{MONDAY},A,0.5\nX,{MONDAY},B,0.5",
        prices=closes({MONDAY: FLAT, TUESDAY: {"A": 60, "B": 10}, WEDNESDAY: FLAT}),
    )
    assert [desk.level(day) for day in (TUESDAY, WEDNESDAY)] == [2000, 1000]
    assert desk.divisor(WEDNESDAY) == 10**9


def test_a_split_moves_the_divisor_of_a_price_weighted_index(desk):
    baskets = f"index,effective,security\nX,{MONDAY},A\nX,{MONDAY},B"
    start(desk, FLAT, index=definition(weighting="price"), baskets=baskets)
    announce(desk, "split A --new 4 --old 1")
    assert (line(desk), desk.divisor(WEDNESDAY)) == ((5, 1), Decimal("0.015"))


def test_a_full_cap_index_ignores_free_floats(desk):
    assert start(desk, index=definition(weighting="full_cap")).divisor(MONDAY) == 140_000


def test_a_live_index_is_taken_over_by_its_divisors(desk):
    taken_over = definition(base_level=None, divisor="{price = 50000, gross = 40000, net = 80000}")
    start(desk, index=taken_over)
    assert [desk.level(MONDAY, variant) for variant in ("price", "gross", "net")] == [
        2000,
        2500,
        1250,
    ]


def in_pence(desk, **tables):
    """A is quoted at 1600p, which is EUR 20 at 0.8 pounds to the euro."""
    flat = {"A": 1600, "B": 10}
    return start(
        desk,
        securities="security,currency,country\nA,GBp,FI\nB,EUR,FI",
        prices=closes({MONDAY: flat, TUESDAY: flat, WEDNESDAY: flat}),
        **{"fx": f"date,base,quote,rate\n{MONDAY},EUR,GBP,0.8\n{WEDNESDAY},EUR,GBP,0.64"} | tables,
    )


def test_pence_are_a_hundredth_of_a_pound_and_a_missing_rate_carries(desk):
    row = in_pence(desk).weights(TUESDAY)["A"]
    assert (row["price"], row["fx"], row["weight_pct"]) == (1600, Decimal("0.0125"), 60)
    assert (
        "GBP/EUR has no rate and keeps that of 2025-06-02"
        in desk.ok(f"explain X --as-of {TUESDAY}").out
    )


def test_a_dividend_in_another_currency_converts_at_the_cum_day_s_rate(desk):
    announce(in_pence(desk), "cash_dividend B --amount 0.8 --currency GBP")
    assert desk.divisor(WEDNESDAY, "gross") == 96_000


def test_each_currency_of_an_index_has_its_own_levels(desk):
    in_pence(desk, index=definition(currency='["EUR", "GBP"]'))
    rows = desk.rows(f"levels X --variant price --from {WEDNESDAY}")
    # A is now EUR 25: 75m + 40m in euros, and 48m + 25.6m against 80m in pounds.
    assert {row["currency"]: row["level"] for row in rows} == {"EUR": "1150.00", "GBP": "920.00"}


def test_an_index_reads_only_its_own_source(desk):
    start(desk, index=definition(more='[sources]\ncloses = "feed"'))
    assert "there are no closes from source feed" in desk.refused("levels X")
    desk.load(prices=f"date,security,close,source\n{MONDAY},A,30,feed\n{MONDAY},B,10,feed")
    assert desk.divisor(MONDAY) == 130_000


def test_a_half_rounds_up_whatever_the_caller_s_decimal_context(desk):
    start(desk, {"A": 20, "B": "10.000125"})
    with localcontext(prec=3):
        [row] = desk.rows(f"levels X --variant price --from {WEDNESDAY}")
    assert (row["level"], desk.level(WEDNESDAY)) == ("1000.01", about("1000.005"))


def test_a_withdrawn_close_carries_the_one_before(desk):
    start(desk, {"A": 200, "B": 11}).ok(f"withdraw close A {WEDNESDAY} --reason stray")
    assert desk.level(WEDNESDAY) == 1040
    desk.ok(f"withdraw close B {WEDNESDAY} --reason stray")
    assert desk.rows("levels X")[-1]["date"] == TUESDAY
