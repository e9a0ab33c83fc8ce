from decimal import Decimal

import pytest

from tests.desk import about
from tests.projections.overlays.ledgers import basket, levels, overlay

THURSDAY = "2024-05-30"
CLOSES = {THURSDAY: 100, "2024-05-31": 102, "2024-06-03": "96.9"}
"""Up 2%, and then down 5% across a weekend and a month's end."""
DIVIDEND = "id,type,security,ex_date,amount\nD,cash_dividend,A,2024-06-03,5.1"


@pytest.mark.parametrize(
    ("kind", "terms", "friday", "monday"),
    [
        # 1000 × (1.02 − 0.0001), then × (0.95 − 0.0003)
        ("decrement", {"rate": 0.0365}, "1019.9", "968.59903"),
        # 1020 − 0.2, then × 0.95 − 0.6
        ("decrement_points", {"points": 73}, "1019.8", "968.21"),
        # 1000 × 0.9999 × 1.02, then × 0.9997 × 0.95
        ("adjusted_return", {"rate": 0.036, "day_count": 360}, "1019.898", "968.61242907"),
    ],
)
def test_the_deduction_counts_calendar_days(desk, kind, terms, friday, monday):
    basket(desk, CLOSES, index_o=overlay(kind, THURSDAY, **terms))
    assert levels(desk) == [1000, Decimal(friday), Decimal(monday)]


def test_an_overlay_on_an_overlay_takes_its_variant_and_may_start_later(desk):
    upper = overlay("decrement_points", "2024-05-31", id="U", on="O", variant=None, points=73)
    basket(desk, CLOSES, index_a=upper, index_o=overlay("decrement", THURSDAY, rate=0.0365))
    # 1000 × 0.9497 − 0.6
    assert [list(row.values()) for row in desk.rows("levels U")] == [
        ["2024-05-31", "U", "gross", "EUR", "1000.00", ""],
        ["2024-06-03", "U", "gross", "EUR", "949.10", ""],
    ]


def test_an_index_that_is_used_up_terminates_at_zero_with_those_built_on_it(desk):
    # 0.5 × 1.02 − 0.2 = 0.31, and then 0.31 × 0.95 − 0.6 is below zero.
    basket(
        desk,
        CLOSES | {"2024-06-04": 500},
        index_o=overlay("decrement_points", THURSDAY, base_level=0.5, points=73),
        index_u=overlay("adjusted_return", THURSDAY, id="U", on="O", rate=0, day_count=360),
    )
    assert levels(desk) == [Decimal("0.5"), Decimal("0.31"), 0]
    assert levels(desk, "U") == [1000, 620, 0]
    assert "at zero the index terminates" in desk.ok("explain O --as-of 2024-06-03").out
    assert "The last before it is on 2024-06-03" in desk.refused("explain O --as-of 2024-06-04")


def test_explain_prints_the_step_that_was_applied(desk):
    basket(desk, CLOSES, index_o=overlay("decrement", THURSDAY, rate=0.0365))
    out = desk.ok("explain O --as-of 2024-06-03").out
    assert "Euronext calculation 4.4" in out
    assert "1019.9 × (969 ÷ 1020 − 0.0365 × 3 ÷ 365) = 968.59903" in out
    assert "the base level" in desk.ok(f"explain O --as-of {THURSDAY}").out


def test_a_corrected_dividend_is_restated_in_the_decrement_index(desk):
    basket(desk, CLOSES, actions=DIVIDEND, index_o=overlay("decrement", THURSDAY, rate=0.0365))
    for index in "XO":
        desk.ok(f"publish {index} --through 2024-06-03 --accept-all --reason checked")
    before = desk.head()
    desk.ok("amend D --amount 2 --reason mistyped")

    # Published: 1019.9 × (96.9 ÷ 96.9 − 0.0003). Corrected: 1019.9 × (96.9 ÷ 100 − 0.0003).
    [row] = desk.rows("restatements O")
    assert (row["date"], row["published"], row["corrected"]) == ("2024-06-03", "1019.59", "987.98")
    assert "D" in row["cause"].replace(",", " ").replace("(", " ").replace(")", " ").split()
    assert levels(desk, options=f"--known-at {before}")[-1] == about("1019.59403")

    for index in "XO":
        desk.ok(f"restate {index} --reason mistyped")
    assert desk.rows("levels O --published")[-1]["level"] == "987.98"
    desk.ok("verify")
