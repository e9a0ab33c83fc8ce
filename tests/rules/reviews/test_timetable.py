from datetime import date

import pytest
from attrs import asdict

from ledger.calendars import look_up_calendar
from rules.problems import Refusal
from rules.review_settings.checks import settings_problems
from rules.review_settings.settings import ReviewSettings, Timetable
from rules.review_settings.timetable import scheduled, timetable_under
from rules.rulebooks import preset

EUROPE = look_up_calendar("cboe-europe")


def days(rulebook, year=2024, **own):
    """Cut-off, selection, announcement, implementation and effective day of the first review."""
    timetable = timetable_under(Timetable(**own), preset(rulebook).reviews)
    first = scheduled(timetable, EUROPE, date(year, 1, 1), date(year, 12, 31))[0]
    return " ".join(f"{day:%m-%d}" for name, day in asdict(first).items() if name != "fixing")


def test_cboe_selects_in_february_when_march_starts_on_a_friday():
    assert days("cboe") == "02-27 02-27 03-12 03-15 03-18"


def test_stoxx_cuts_off_on_the_fourth_friday_of_the_month_before():
    assert days("stoxx") == "02-23 03-07 03-08 03-15 03-18"


def test_a_third_friday_that_is_good_friday():
    assert days("cboe", 2008).endswith("03-25 03-26")
    assert days("cboe", 2008, on_holidays="previous").endswith("03-20 03-25")


def test_days_counted_back_skip_holidays():
    # Good Friday is 29 March, and Easter Monday 1 April.
    own = {"months": (4,), "implementation": "first day", "selection": "2 days before"}
    announced = "last day of previous month"
    assert days("solactive", **own, announcement=announced) == "03-27 03-27 03-28 04-02 04-03"


def test_a_timetable_out_of_order_is_refused():
    with pytest.raises(Refusal, match="out of order"):
        days("plain", months=(3,), selection="monday after third friday")


def test_a_phrase_that_names_no_day_is_a_problem():
    [problem] = settings_problems(ReviewSettings(timetable=Timetable(selection="mid March")))
    assert problem.cause == "timetable.selection is 'mid March', which names no day"
