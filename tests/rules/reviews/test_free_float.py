from datetime import date
from decimal import Decimal

import pytest

from rules.review_records import Stake
from rules.reviews.eligibility.free_float import as_factor, free_float_of
from rules.rulebooks import preset


def stake(part, holder="H", **terms):
    return Stake(security="A", day=date(2024, 3, 1), holder=holder, part=Decimal(part), **terms)


@pytest.mark.parametrize(
    ("register", "free_float"),
    [
        ([stake("0.05"), stake("0.049", "J")], "0.95"),
        ([stake("0.2", kind="fund"), stake("0.1", "J", kind="pension")], "1"),
        ([stake("0.2", kind="fund", on_board=True)], "0.8"),
        ([stake("0.03", concert="family"), stake("0.02", "J", concert="family")], "0.95"),
        ([stake("0.04", kind="employees"), stake("0.02", "J", kind="management")], "0.94"),
        ([stake("0.04", kind="employees"), stake("0.04", "J", kind="treasury")], "1"),
        ([stake("0.07", kind="treasury")], "0.93"),
    ],
)
def test_blocks_of_five_percent_are_not_free(register, free_float):
    assert free_float_of(register) == Decimal(free_float)


@pytest.mark.parametrize(
    ("rulebook", "factor"),
    [("euronext", "0.65"), ("cboe", "0.63"), ("stoxx", "0.6251"), ("solactive", "0.62505")],
)
def test_each_rulebook_s_rounding(rulebook, factor):
    assert as_factor(Decimal("0.62505"), preset(rulebook).rounding) == Decimal(factor)
