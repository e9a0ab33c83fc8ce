from decimal import Decimal

import pytest

from tests.projections.overlays.ledgers import basket, levels, overlay

DAY = "2024-05-31"
CLOSES = {DAY: 100, "2024-06-03": 110}


def fee(**terms):
    return overlay("decrement", terms.pop("base_date", DAY), **{"rate": 0} | terms)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        (overlay("decrement", DAY), "needs `rate`"),
        (overlay("adjusted_return", DAY, rate=0.05), "needs `day_count`"),
        (overlay("decrment", DAY, rate=0.05), "decrement"),
        (fee(rate=5), "overlay.rate is 5, but must be from 0 to 1"),
        (fee(points=50), "`points` means nothing"),
        (fee(day_count=0), "day_count cannot be 0"),
        (fee(base_level=0), "must be above zero"),
        (fee(on="Y"), "there is no basket index 'Y'"),
        (fee(on="O"), "cycle: O on O"),
        (fee(id="X", on="X"), "names both"),
        (fee(variant="net"), "X has no variant net"),
        (fee(variant=None), "X has more than one variant"),
        (fee(currency="USD"), "X has no currency USD"),
        (fee(base_date="2024-05-30"), "before X does"),
        (overlay("hedged", DAY, hedge="EUR"), "cannot hedge EUR"),
        (overlay("dividend_points", DAY), "price variant"),
        (overlay("dividend_points", DAY, variant=None, settlement_months=[13]), "cannot be 13"),
    ],
)
def test_an_impossible_overlay_is_refused(desk, definition, message):
    basket(desk, CLOSES)
    assert message in desk.refused("import", desk.write(index=definition))


def test_a_correction_cannot_close_a_cycle(desk):
    basket(desk, CLOSES, index_o=fee(), index_u=fee(id="U", on="O"))
    folder = desk.write(index=fee(on="U"))
    assert "cycle: O on U on O" in desk.refused("import", folder, "--correct", "--reason", "test")


def test_nothing_is_built_on_dividend_points(desk):
    basket(desk, CLOSES, index_p=overlay("dividend_points", DAY, id="P", variant=None))
    assert "no return to follow" in desk.refused("import", desk.write(index=fee(on="P")))


def test_a_repeated_import_adds_nothing(desk):
    basket(desk, CLOSES, index_o=fee())
    assert "Nothing new" in desk.load(index=fee()).err


def test_an_overlay_picks_one_of_several_currencies(desk):
    fx = f"date,base,quote,rate\n{DAY},EUR,USD,1\n2024-06-03,EUR,USD,1.2"
    basket(desk, CLOSES, more='currency = ["EUR", "USD"]\nvariants = ["gross"]', fx=fx)
    assert "more than one currency" in desk.refused("import", desk.write(index=fee()))
    desk.load(index=fee(currency="USD"))
    assert levels(desk) == [1000, 1320]  # 1.1 × 1.2


def test_the_base_date_must_be_a_calculation_day(desk):
    basket(desk, CLOSES, index_o=fee(base_date="2024-06-01"))
    assert "a calculation day, such as 2024-06-03" in desk.refused("levels O")


def test_a_change_of_terms_holds_from_its_day_on(desk):
    closes = {DAY: 100, "2024-06-03": 100, "2024-06-04": 100}
    change = "effective = 2024-06-04\n" + fee(rate=0.73)
    basket(desk, closes, index_o=fee(rate=0.365), index_change=change)
    # Three days at 0.1% a day, and then one at 0.2%.
    assert levels(desk) == [1000, 997, Decimal("995.006")]
    assert "0.365 × 3" in desk.ok("explain O --as-of 2024-06-03").out


@pytest.mark.parametrize(
    ("effective", "terms", "message"),
    [
        ("2024-06-03", {"variant": "price"}, "no change of methodology can alter"),
        ("2024-06-03", {"id": "P"}, "P has no definition to change"),
        (DAY, {}, "not after base_date"),
    ],
)
def test_a_change_must_be_of_the_same_index(desk, effective, terms, message):
    basket(desk, CLOSES, index_o=fee())
    change = desk.write(index=f"effective = {effective}\n{fee(**terms)}")
    assert message in desk.refused("import", change)
