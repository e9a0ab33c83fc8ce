from tests.projections.intraday.days import launch, values


def causes(desk, ticks, options="", kind="level"):
    found = values(desk, ticks, options, kind=kind, column="cause")
    return {time: cause for time, cause in found.items() if cause}


def test_a_rate_that_repeats_for_more_than_two_minutes_is_indicative_until_it_moves(desk):
    launch(desk)
    ticks = "09:00:00,A,101 09:00:00,EUR/USD,1.26 09:01:00,EUR/USD,1.26 09:02:16,EUR/USD,1.27"
    assert causes(desk, ticks) == {"09:02:15": "EUR/USD unchanged for more than 120 seconds"}


def test_each_leg_of_a_cross_must_move(desk):
    fx = "date,base,quote,rate\n2024-03-01,EUR,USD,1.25\n2024-03-01,EUR,CHF,0.95"
    launch(desk, more='currency = "CHF"', fx=fx)
    ticks = "09:00:00,A,101 09:02:10,EUR/CHF,0.96"
    assert causes(desk, ticks) == {"09:02:15": "EUR/USD unchanged for more than 120 seconds"}


def test_prices_are_still_only_when_no_member_moves(desk):
    launch(desk)
    ticks = "09:00:00,A,101 09:00:15,U,63 09:00:40,A,101 09:00:50,N,5"
    assert causes(desk, ticks, "--still-prices 30") == {
        "09:01:00": "all prices unchanged for more than 30 seconds"
    }


def test_moves_are_indicative_beyond_their_limits_but_not_at_them(desk):
    launch(desk)
    # 1050, 1100, 1100.05, 1040
    ticks = "09:00:00,A,110 09:00:15,A,120 09:00:30,A,120.01 09:00:45,A,108"
    assert causes(desk, ticks) == {
        "09:00:30": "more than 10% from the start of the day",
        "09:00:45": "more than 5% from the previous value",
    }
    assert causes(desk, ticks, "--max-day-move 20% --max-step 0.06") == {}


def test_a_settlement_value_is_indicative_if_any_of_its_values_was(desk):
    launch(desk)
    ticks = "11:50:00,A,100 11:55:00,A,111 12:00:00,A,110"
    assert causes(desk, ticks, "--still-rate 900", "settlement") == {
        "12:00:00": "more than 5% from the previous value"
    }
