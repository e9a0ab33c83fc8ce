from decimal import Decimal

import pytest

from tests.projections.overlays.ledgers import basket, levels, overlay

PAYMENTS = "id,type,security,ex_date,amount\n"


def points(base_date, **terms):
    return overlay("dividend_points", base_date, variant=None, **{"base_level": 0} | terms)


def test_points_add_up_through_the_settlement_day_and_start_again_after_it(desk):
    days = ["2024-11-28", "2024-11-29", "2024-12-02", "2024-12-20", "2024-12-23", "2024-12-24"]
    dividends = (f"D{n},cash_dividend,A,{days[n]},{n}" for n in range(1, 5))
    basket(
        desk,
        dict.fromkeys(days, 100),
        rulebook="euronext",
        actions=PAYMENTS + "\n".join(dividends),
        index_o=points(days[0], base_level=7),
    )
    # A euro a share is a million ÷ a divisor of 100,000, or ten points.
    by_day = {row["date"]: Decimal(row["level"]) for row in desk.rows("levels O")}
    assert [by_day[day] for day in days] == [7, 17, 37, 67, 40, 40]
    assert "67, on 2024-12-20; the count starts" in desk.ok("explain O --as-of 2024-12-23").out


@pytest.mark.parametrize("payment", ["special_dividend", "capital_return"])
@pytest.mark.parametrize(
    ("rulebook", "terms", "level"),
    [
        # The price falls by 80 × 0.75, and the divisor to 40,000: (2 + 80 × 0.25) million ÷ 40,000
        ("stoxx", {}, 550),
        ("stoxx", {"withheld_tax": False}, 50),
        # The price falls by all 80, and the divisor to 20,000: 2 million ÷ 20,000
        ("euronext", {}, 100),
    ],
)
def test_stoxx_adds_the_tax_withheld_from_special_payments(desk, payment, rulebook, terms, level):
    basket(
        desk,
        {"2024-05-31": 100, "2024-06-03": 18},
        rulebook=rulebook,
        actions=f"{PAYMENTS}D,cash_dividend,A,2024-06-03,2\nS,{payment},A,2024-06-03,80",
        index_o=points("2024-05-31", **terms),
    )
    assert levels(desk) == [0, level]


def test_a_level_of_zero_can_be_published_and_restated(desk):
    basket(desk, {"2024-05-31": 100, "2024-06-03": 98}, index_o=points("2024-05-31"))
    desk.ok("publish O --through 2024-06-03 --accept-all --reason checked")
    desk.load(actions=f"{PAYMENTS}D,cash_dividend,A,2024-06-03,2")
    [row] = desk.rows("restatements O")
    assert (row["published"], row["corrected"]) == ("0.00", "20.00")


def test_a_settlement_day_must_name_a_day_of_the_month(desk):
    basket(desk, {"2024-05-31": 100})
    folder = desk.write(index_o=points("2024-05-31", settlement_day="5 days before"))
    assert "overlay.settlement_day is '5 days before'" in desk.refused("import", folder)
