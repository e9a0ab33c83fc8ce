from datetime import date

from rules.calendars import Calendar
from tests.desk import about
from tests.projections.overlays.ledgers import basket, levels, overlay

DAYS = list(Calendar("weekdays").days(date(2024, 3, 7), date(2024, 6, 5)))
FRIDAY = DAYS[61]  # 31 May
INTEREST = "date,benchmark,rate\n2024-05-31,ESTR,9%\n2024-06-03,ESTR,3.6%"
SWINGS = [100, 101] * 31
"""Every log return is ± ln 1.01, for a volatility of 0.00995033 × √252 = 0.15795661."""


def target(desk, closes, base_date=FRIDAY, interest=INTEREST, **terms):
    index = overlay("volatility_target", base_date, target=0.1, cap=1.5, interest="ESTR", **terms)
    basket(desk, dict(zip(DAYS, closes, strict=False)), interest=interest, index_o=index)


def test_a_jump_lowers_the_weight_two_days_later(desk):
    target(desk, [*SWINGS, "111.1", "122.21", "134.431"])
    # Three rises of 10%. Until Wednesday the weight is 0.1 ÷ 0.15795661 = 0.63308527.
    # Monday: 1000 × (0.63308527 × 1.1 + 0.36691473 × (1 + 0.036 × 3 ÷ 360)) = 1063.4186
    # Tuesday: × (0.63308527 × 1.1 + 0.36691473 × 1.0001) = 1130.7811
    # Monday's 20-day volatility is √(12.6 × (19 × ln² 1.01 + ln² 1.1)) = 0.37170090.
    # Wednesday: × (0.26903352 × 1.1 + 0.73096648 × 1.0001) = 1161.2855
    assert levels(desk) == [1000, about("1063.419"), about("1130.781"), about("1161.286")]
    out = desk.ok("explain O --as-of 2024-06-05").out
    assert "0.371700" in out
    assert "ESTR of 2024-06-03" in out


def test_a_spread_is_added_to_the_interest_rate(desk):
    target(desk, [*SWINGS, "111.1"], spread=0.012)
    # 1000 × (0.63308527 × 1.1 + 0.36691473 × (1 + (0.036 + 0.012) × 3 ÷ 360)) = 1063.4553
    assert levels(desk) == [1000, about("1063.4553")]
    assert "0.036, plus a spread of 0.012" in desk.ok("explain O --as-of 2024-06-03").out


def test_an_old_jump_counts_until_it_leaves_the_sixty_days(desk):
    target(desk, [50, *[100] * 61, 101, "102.01"])
    # Monday: the weight is 0.1 ÷ (ln 2 × √4.2) = 0.07039625.
    # 1000 × (0.07039625 × 1.01 + 0.92960375 × 1.0003) = 1000.98284
    # Tuesday: no volatility is left, so the cap holds: × (1.5 × 1.01 − 0.5 × 1.0001)
    assert levels(desk) == [1000, about("1000.9828"), about("1015.9475")]


def test_too_little_history_names_the_first_possible_base_date(desk):
    target(desk, SWINGS, base_date=DAYS[60])
    message = desk.refused("levels O")
    assert "needs 61 closes of X before the base date, and there are 60" in message
    assert "Correct base_date to 2024-05-31 or later" in message


def test_a_missing_interest_rate_is_an_error_and_never_zero(desk):
    target(desk, [*SWINGS, 100], interest="date,benchmark,rate\n2024-06-04,ESTR,0.03")
    assert "there is no interest rate ESTR yet" in desk.refused("levels O")


def test_an_interest_rate_may_be_negative_but_not_a_bare_percentage(desk):
    desk.load(interest="date,benchmark,rate\n2021-06-03,ESTR,-0.565%")
    folder = desk.write(interest="date,benchmark,rate\n2024-06-03,ESTR,3.9")
    assert "3.9" in desk.refused("import", folder)
