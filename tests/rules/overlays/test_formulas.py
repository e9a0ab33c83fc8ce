from datetime import date
from decimal import Decimal

import pytest

from rules.calendars import Calendar
from rules.overlays.decrements import adjusted_return, decrement, decrement_points
from rules.overlays.dividend_points import settlement_day
from rules.overlays.hedging import Forward, Roll, follows_a_roll, hedged
from rules.overlays.step import Figure, UnderlyingMove
from rules.overlays.volatility import Exposure, squared_return, volatility, volatility_target
from tests.desk import about

FRIDAY, MONDAY = date(2024, 5, 31), date(2024, 6, 3)
UP_2_PERCENT = UnderlyingMove(FRIDAY, MONDAY, Decimal(2000), Decimal(2040))
"""Across a weekend and a month's end."""
LEVEL = Decimal(1000)


def move(since, day):
    return UnderlyingMove(date.fromisoformat(since), date.fromisoformat(day), LEVEL, LEVEL)


def test_a_decrement_comes_off_the_return():
    # 1000 × (1.02 − 0.0365 × 3 ÷ 365)
    step = decrement(LEVEL, UP_2_PERCENT, Decimal("0.0365"), 365)
    assert step.level == Decimal("1019.7")
    assert step.working() == "1000 × (2040 ÷ 2000 − 0.0365 × 3 ÷ 365) = 1019.7"


def test_a_decrement_in_points_comes_off_the_level():
    # 1000 × 1.02 − 73 × 3 ÷ 365
    assert decrement_points(LEVEL, UP_2_PERCENT, Decimal(73), 365).level == Decimal("1019.4")


@pytest.mark.parametrize(("day_count", "level"), [(360, "1019.694000"), (365, "1019.698192")])
def test_an_adjusted_return_deducts_at_the_open(day_count, level):
    # 1000 × (1 − 0.036 × 3 ÷ day count) × 1.02
    assert adjusted_return(LEVEL, UP_2_PERCENT, Decimal("0.036"), day_count).level == about(level)


def test_a_level_of_exactly_zero_terminates():
    # 1 × 1.02 − 124.1 × 3 ÷ 365 = 0
    assert decrement_points(Decimal(1), UP_2_PERCENT, Decimal("124.1"), 365).terminates


def test_a_forward_gains_when_the_foreign_currency_falls():
    # 1000 × (1.02 − (1.2 ÷ 1.25 − 1))
    roll = Roll(FRIDAY, "EUR", LEVEL, Decimal(2000), (Forward("USD", Decimal(1), Decimal("1.2")),))
    assert hedged(roll, UP_2_PERCENT, {"USD": (Decimal("1.25"), MONDAY)}).level == 1060


def test_the_hedge_rolls_at_a_months_last_close():
    assert follows_a_roll(move("2024-03-28", "2024-04-02"))
    assert not follows_a_roll(move("2024-03-27", "2024-03-28"))


def test_volatility_takes_no_mean_off():
    # A steady 2% a day: ln 1.02 × √252 = 0.0198026 × 15.874508
    assert volatility([squared_return(UP_2_PERCENT)] * 20) == about("0.314357")


@pytest.mark.parametrize(
    ("short", "long", "level"),
    [
        ("0.2", "0.1", "1010.15"),  # 1000 × (0.5 × 1.02 + 0.5 × 1.0003)
        ("0.1", "0.4", "1005.225"),  # 1000 × (0.25 × 1.02 + 0.75 × 1.0003)
        ("0.01", "0.02", "1029.85"),  # Capped, and borrowing: 1000 × (1.5 × 1.02 − 0.5 × 1.0003)
        ("0", "0", "1029.85"),
    ],
)
def test_the_higher_volatility_sets_the_weight(short, long, level):
    volatilities = {20: Decimal(short), 60: Decimal(long)}
    exposure = Exposure(FRIDAY, volatilities, Decimal("0.1"), Decimal("1.5"))
    interest = Figure("Interest", Decimal("0.036"), "ESTR")
    assert volatility_target(LEVEL, UP_2_PERCENT, exposure, interest, 360).level == Decimal(level)


@pytest.mark.parametrize(
    ("since", "day", "month", "phrase", "is_settled"),
    [
        ("2024-12-19", "2024-12-20", 12, None, False),
        ("2024-12-20", "2024-12-23", 12, None, True),
        ("2024-09-20", "2024-09-23", 12, None, False),
        ("2008-03-20", "2008-03-25", 3, None, True),  # 21 March 2008 was Good Friday.
        ("2024-03-15", "2024-03-18", 3, "last thursday", False),
        ("2024-03-28", "2024-03-29", 3, "last thursday", True),
        ("2024-03-29", "2024-04-01", 3, "last day", True),
        ("2024-12-31", "2025-01-01", 1, "last day of previous month", True),
        ("2024-06-03", "2024-06-04", 5, "monday after last friday", True),
    ],
)
def test_dividend_points_settle_on_their_day_or_the_close_before_it(
    since, day, month, phrase, is_settled
):
    settled = settlement_day(move(since, day), [month], phrase, Calendar("weekdays"))
    assert settled == (date.fromisoformat(since) if is_settled else None)
