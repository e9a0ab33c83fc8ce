from decimal import Decimal

from tests.desk import about
from tests.projections.overlays.ledgers import basket, levels, overlay

DAYS = WEDNESDAY, THURSDAY, FRIDAY, MONDAY = "2024-05-29", "2024-05-30", "2024-05-31", "2024-06-03"
SPOTS = "1.2", "1.25", "1.5", "1.2"
"""Dollars for one euro."""
FX = "date,base,quote,rate\n" + "\n".join(
    f"{day},EUR,USD,{spot}" for day, spot in zip(DAYS, SPOTS, strict=True)
)
HEADER = "date,base,quote,forward\n"
AT_SPOT = f"{HEADER}{WEDNESDAY},EUR,USD,1.2\n{FRIDAY},EUR,USD,1.5"


def dollar_index(desk, forwards, closes=(120,) * 4, terms=None, **tables):
    closes, hedge = (
        dict(zip(DAYS, closes, strict=True)),
        overlay("hedged", WEDNESDAY, **terms or {}),
    )
    basket(desk, closes, currency="USD", fx=FX, forwards=forwards, index_o=hedge, **tables)


def test_the_currency_moves_and_the_hedged_index_does_not(desk):
    dollar_index(desk, AT_SPOT)
    assert levels(desk, "X", "--variant gross") == [1000, 960, 800, 1000]
    assert levels(desk) == [1000, 1000, 1000, 1000]


def test_the_hedge_is_rolled_at_the_months_last_close_and_no_other(desk):
    forwards = f"{HEADER}{WEDNESDAY},EUR,USD,1.23\n{THURSDAY},EUR,USD,9\n{FRIDAY},USD,EUR,0.625"
    dollar_index(desk, forwards, (120, 125, 135, 120), {"hedge": "USD"})
    # The underlying is 1000, 1000, 900, 1000.
    # Thursday: 1000 × (1 − (1.23 ÷ 1.25 − 1)). Friday: 1000 × (0.9 − (1.23 ÷ 1.5 − 1)).
    # Monday, with the forward turned round to 1.6: 1080 × (1000 ÷ 900 − (1.6 ÷ 1.2 − 1)).
    assert levels(desk) == [1000, 1016, 1080, 840]
    assert "1.6, USD for one EUR, sold on 2024-05-31" in desk.ok(f"explain O --as-of {MONDAY}").out


def test_a_mixed_basket_hedges_only_its_foreign_weight_in_the_basket_of_the_coming_month(desk):
    members = [f"X,{WEDNESDAY},A,1", f"X,{WEDNESDAY},B,1", f"X,{MONDAY},A,5", f"X,{MONDAY},B,1"]
    dollar_index(
        desk,
        AT_SPOT,
        baskets="index,effective,security,shares\n" + "\n".join(members),
        euro_prices="date,security,close\n" + "\n".join(f"{day},B,100" for day in DAYS),
    )
    # Half in dollars, and from Monday 400 of 500 euros, which gain 25%.
    assert levels(desk, "X", "--variant gross") == [1000, 980, 900, 1080]
    assert levels(desk) == [1000, 1000, 1000, 1000]


def test_a_roll_with_no_forward_is_an_error(desk):
    dollar_index(desk, f"{HEADER}{WEDNESDAY},EUR,USD,1.2\n{THURSDAY},EUR,USD,1.25")
    assert levels(desk, options=f"--to {FRIDAY}") == [1000, 1000, 1000]
    assert (
        f"O cannot be calculated on {MONDAY}: the hedge is rolled on {FRIDAY}, which has no "
        "forward rate between EUR and USD"
    ) in desk.refused("levels O")


def test_a_forward_is_corrected_like_any_other_fact(desk):
    dollar_index(desk, AT_SPOT)
    desk.ok(f"publish O --through {MONDAY} --accept-all --reason checked")
    folder = desk.write(forwards=f"{HEADER}{FRIDAY},EUR,USD,1.512")
    assert "contradicts" in desk.refused("import", folder)
    desk.ok("import", folder, "--correct", "--reason", "mistyped")
    # 1000 × (1.25 − (1.512 ÷ 1.2 − 1))
    [row] = desk.rows("restatements O")
    assert (row["date"], Decimal(row["corrected"])) == (MONDAY, about("990.00"))


def test_a_table_of_forwards_for_several_tenors_is_refused(desk):
    folder = desk.write(forwards=f"date,base,quote,forward,tenor\n{FRIDAY},EUR,USD,1.5,3M")
    assert "tenor" in desk.refused("import", folder)
