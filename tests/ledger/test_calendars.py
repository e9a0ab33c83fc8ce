"""Exchange calendars: where they come from, and how a recorded one is compared and updated."""

import subprocess
import sys
from datetime import date

import pytest

from ledger.calendars import from_holidays_library, look_up_calendar
from ledger.events.reference import CalendarRecord
from ledger.recording import record
from rules.calendars import Calendar
from tests.desk import ROOT


def files(calendar, *days):
    return {
        "index": f"""
            id = "X"
            rulebook = "plain"
            weighting = "fixed"
            currency = "EUR"
            calendar = "{calendar}"
            base_date = {days[0]}
            base_level = 100
        """,
        "securities": f"security,currency,exchange\nACME,EUR,{calendar}",
        "baskets": f"index,effective,security,shares\nX,{days[0]},ACME,1",
        "prices": "date,security,close\n" + "\n".join(f"{day},ACME,10" for day in days),
    }


def calculated(desk):
    return [row["date"] for row in desk.rows("levels X --variant price")]


def differences(desk, *name):
    outcome = desk.run("calendar", "compare", *name, "--format", "csv")
    return outcome.status, outcome.out.splitlines()[1:]


@pytest.fixture
def milan(desk):
    """Milan as `holidays` has it: from 2019, and open on Christmas Eve and New Year's Eve 2020."""
    recorded = look_up_calendar("XMIL").with_days_reversed([date(2020, 12, 24), date(2020, 12, 31)])
    kept = frozenset(day for day in recorded.holidays if day.year >= 2019)
    with desk.journal() as journal:
        calendar = Calendar("XMIL", 2019, 2099, holidays=kept)
        record(journal, lambda view: [CalendarRecord(calendar)])
    desk.load(**files("XMIL", "2020-12-23", "2020-12-28"))
    return desk


@pytest.mark.parametrize(
    ("calendar", "days"),
    [
        ("XSTO", ["2023-06-05", "2023-06-07"]),  # National Day
        ("XMIL", ["2020-12-23", "2020-12-28"]),
        ("XMAD", ["2021-12-23", "2021-12-27"]),
        ("XTKS", ["2024-03-19", "2024-03-21"]),  # The spring equinox
        ("XETR", ["2005-03-24", "2005-03-29"]),  # Easter
        ("XPAR", ["2006-04-28", "2006-05-02"]),
    ],
)
def test_an_index_has_no_level_while_its_exchange_is_shut(desk, calendar, days):
    desk.load(**files(calendar, *days))
    assert calculated(desk) == days


@pytest.mark.parametrize(
    ("name", "shut"),
    [
        ("XNSE", date(2024, 1, 26)),  # Only `holidays` has it.
        ("OSE", date(2024, 3, 20)),  # Osaka. Oslo was open.
        ("XNAS", date(2012, 10, 29)),
        ("stoxx-usa", date(1963, 11, 25)),
        ("XSHG", date(2040, 10, 1)),  # Past the years that `exchange_calendars` lists.
        ("XATH", date(2025, 3, 25)),
    ],
)
def test_a_name_that_the_holidays_library_takes_keeps_its_market_and_years(name, shut):
    calendar, before = look_up_calendar(name), from_holidays_library(name)
    assert calendar.first_year <= before.first_year <= before.last_year <= calendar.last_year
    assert (calendar.name, shut.weekday() < 5, calendar.is_open(shut)) == (name, True, False)


def test_a_week_may_change():
    """Tel Aviv went from Sunday to Thursday to Monday to Friday in January 2026."""
    is_open = look_up_calendar("XTAE").is_open
    assert (is_open(date(2025, 11, 2)), is_open(date(2025, 11, 7))) == (True, False)
    assert (is_open(date(2026, 2, 1)), is_open(date(2026, 2, 6))) == (False, True)


def test_an_unknown_name_is_refused_with_the_nearest(desk):
    said = desk.refused("import", desk.write(**files("XETRA", "2024-03-04")))
    assert "Did you mean XETR?" in said


def test_a_recorded_calendar_stays_until_it_is_updated(milan):
    assert calculated(milan) == ["2020-12-23", "2020-12-24", "2020-12-28"]
    assert differences(milan) == (
        1,
        [
            "XMIL,1970-01-01,2018-12-31,not covered,covered,,",
            "XMIL,2020-12-24,,open,closed,0,",
            "XMIL,2020-12-31,,open,closed,0,",
        ],
    )
    before = milan.head()
    milan.ok("calendar update XMIL --reason Checked --dry-run")
    milan.ok("calendar update XMIL --reason Checked")
    assert (calculated(milan), differences(milan)) == (["2020-12-23", "2020-12-28"], (0, []))
    assert len(milan.rows(f"levels X --variant price --known-at {before}")) == 3
    assert "Nothing new" in milan.ok("calendar update XMIL --reason Again").err
    milan.ok(f"undo {before + 1} --reason Mistaken")
    assert len(calculated(milan)) == 3


def test_the_refusal_of_an_earlier_base_date_names_the_update_that_allows_it(milan):
    index = files("XMIL", "2005-08-12")["index"].replace('"X"', '"OLD"')
    remedy = "calendar update XMIL --extend-only --reason TEXT"
    assert remedy in " ".join(milan.refused("import", milan.write(index=index)).split())
    milan.ok(remedy)
    milan.load(index=index)
    shown = milan.rows("calendar show XMIL --from 2005-08-01 --to 2005-08-31")
    assert [(row["date"], row["state"]) for row in shown] == [("2005-08-15", "closed")]
    assert len(differences(milan)[1]) == 2


def test_an_update_can_leave_the_past_alone(milan):
    milan.ok("calendar update XMIL --from 2020-12-29 --reason Checked")
    assert differences(milan, "XMIL") == (1, ["XMIL,2020-12-24,,open,closed,0,"])


def test_the_desk_s_own_days_outlast_an_update(milan):
    milan.ok("calendar close XMIL 2020-12-28 --reason Outage")
    entry = milan.head()
    milan.ok("calendar update XMIL --reason Checked")
    assert differences(milan) == (0, [f"XMIL,2020-12-28,,closed,open,1,{entry}"])


def test_an_update_that_closes_a_published_day_awaits_a_decision(milan):
    milan.ok("publish X --through 2020-12-28 --accept-all --reason Checked")
    assert "published" in milan.ok("calendar update XMIL --reason Checked").err
    assert {row["date"] for row in milan.rows("restatements X")} == {"2020-12-24"}
    milan.ok("verify")


def test_only_a_recorded_calendar_is_shown_or_compared(milan):
    assert "It has XMIL" in milan.refused("calendar compare XLON")
    milan.ok("calendar update XLON --reason Members")
    assert differences(milan, "XLON") == (0, [])


def test_the_library_is_not_loaded_once_the_calendar_is_recorded(milan):
    more = milan.write(prices="date,security,close\n2020-12-29,ACME,10")
    script = f"""
import contextlib, sys
from cli.main import main
for words in (["import", {str(more)!r}], ["publish", "X", "--through", "2020-12-23"]):
    with contextlib.suppress(SystemExit):
        main(["--ledger", {milan.location!r}, *words])
print({{"exchange_calendars", "pandas"}} & {{*sys.modules}})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.splitlines()[-1] == "set()"
    assert milan.rows("levels X --published")
