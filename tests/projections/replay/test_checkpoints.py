"""The cache changes no answer, and spares the replay the quarters before a change."""

from datetime import date
from pathlib import Path

import pytest

from projections.replay import days
from rules.calendars import every_day
from tests.market import MONDAY, closes, definition, start

QUERIES = ("levels X --exact", "weights X --as-of 2026-01-05 --open --exact", "adjustments X --all")


def a_busy_half_year(desk, rulebook):
    """Everything that a run carries is in flight at the end of September."""
    prices = {
        day: {"A": 20 + n % 7, "B": 10 + n % 3, "C": 5 + n % 2}
        for n, day in enumerate(every_day(date(2025, 6, 2), date(2026, 1, 9)))
        if day.weekday() < 5
    }
    for day in every_day(date(2025, 9, 26), date(2025, 10, 3)):
        prices.get(day, {}).pop("B", None)
    start(desk, index=definition(rulebook=rulebook), prices=closes(prices))
    desk.load(
        actions="""
            id,type,security,ex_date,announced,amount,new,old,shares,corrects
            DIV,cash_dividend,A,2025-09-22,,1,,,,
            CUT,dividend_change,A,,2025-10-07,0.5,,,,DIV
            SPLIT,split,B,2025-09-29,,,3,2,,
            MORE,shares_change,A,,2025-09-30,,,,7000000,
        """,
        baskets="""
            index,effective,security,shares,selected
            X,2025-10-20,B,3000000,2025-09-25
            X,2025-10-20,C,9000000,2025-09-25
        """,
    )
    return desk


def answers(desk):
    return [desk.ok(query).out for query in QUERIES]


def forget(desk):
    Path(f"{desk.location}.cache").unlink()


@pytest.mark.parametrize("rulebook", ["plain", "stoxx", "euronext", "cboe", "solactive"])
def test_resuming_from_a_checkpoint_gives_the_same_bytes(desk, rulebook):
    a_busy_half_year(desk, rulebook)
    whole = desk.ok("levels X --exact --format csv").out.splitlines()
    desk.load("--correct", "--reason", "late", prices=closes({"2025-10-01": {"C": 9}}))
    desk.load("--correct", "--reason", "wrong", prices=closes({"2025-10-01": {"C": 6}}))
    resumed = answers(desk)
    assert desk.ok("levels X --exact --format csv").out.splitlines() == whole
    forget(desk)
    assert answers(desk) == resumed


@pytest.mark.parametrize("rulebook", ["plain", "stoxx", "euronext", "cboe", "solactive"])
def test_publishing_day_by_day_leaves_a_cache_that_changes_no_answer(desk, rulebook):
    a_busy_half_year(desk, rulebook)
    for day in every_day(date(2025, 9, 19), date(2025, 10, 22)):
        if day.weekday() < 5:
            desk.ok(f"publish X --through {day} --accept-all --reason test")
    desk.ok("verify")
    cached = answers(desk)
    forget(desk)
    assert answers(desk) == cached


def test_the_checks_start_from_the_last_published_day_unless_it_has_changed(desk, monkeypatch):
    a_busy_half_year(desk, "plain").ok("publish X --through 2025-11-11 --accept-all --reason test")
    read, real = [], days.read_inputs
    monkeypatch.setattr(days, "read_inputs", lambda *given: read.append(given[2]) or real(*given))
    publish = "publish X --through 2025-11-12 --accept-all --reason test --dry-run"
    for _ in range(2):
        desk.ok(publish)
    assert read == [date(2025, 11, 11)] * 2
    desk.load("--correct", "--reason", "not a member", prices=closes({"2025-11-05": {"A": 22.5}}))
    desk.ok(publish)
    assert set(read[2:]) == {date(2025, 10, 1)}


def test_a_correction_replays_only_from_the_quarter_it_affects(desk, monkeypatch):
    a_busy_half_year(desk, "plain").ok("levels X")
    desk.ok("announce split C --ex-date 2025-11-03 --new 2 --old 1")
    read, real = [], days.read_inputs
    monkeypatch.setattr(days, "read_inputs", lambda *given: read.append(given[2]) or real(*given))
    desk.ok("levels X")
    assert read == [date(2025, 10, 1), date(2026, 1, 1)]


def test_an_earlier_vintage_is_not_served_from_a_later_one_s_cache(desk):
    before = a_busy_half_year(desk, "plain").ok("levels X --exact").out
    entry = desk.head()
    desk.load("--correct", "--reason", "wrong", prices=closes({MONDAY: {"A": 21}}))
    after = desk.ok("levels X --exact").out
    assert after != before
    assert desk.ok(f"levels X --exact --known-at {entry}").out == before
    assert desk.ok("levels X --exact").out == after
