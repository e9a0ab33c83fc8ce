"""Rows and notes, in a pipe and on a terminal."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest

from cli.output import note, table_lines
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, start

HEADINGS = ("date", "index", "source", "level", "summary")
ROWS = [
    (MONDAY, "X", None, Decimal("1000.00"), "rights in the money: only the price is adjusted"),
    (TUESDAY, "X", None, Decimal("998.50"), "a split"),
]


def test_a_table_that_fits_keeps_every_column():
    assert table_lines(HEADINGS, ROWS, 200) == table_lines(HEADINGS, ROWS)


def test_a_wide_table_is_folded_and_loses_nothing():
    assert table_lines(HEADINGS, ROWS, 40) == [
        "index: X",
        "",
        "date          level",
        f"{MONDAY}  1000.00",
        "    summary: rights in the money: only",
        "      the price is adjusted",
        f"{TUESDAY}   998.50",
        "    summary: a split",
    ]


def test_wide_characters_keep_a_table_aligned():
    assert table_lines(("name", "n"), [("東京", 1), ("Oslo", 2)])[1:] == ["東京  1", "Oslo  2"]


def test_a_terminal_gets_notes_wrapped_but_a_command_whole(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    note("  To bring it back, use `exdate amend S --reinstate`.")
    assert capsys.readouterr().err == "  To bring it back, use\n    `exdate amend S --reinstate`.\n"


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_query_that_is_refused_outright_prints_nothing(desk, form):
    start(desk, {"A": 20}).ok(f"announce cash_dividend A --ex-date {WEDNESDAY} --amount 99")
    for query in (f"levels X --from {WEDNESDAY}", "prices NOPE", "adjustments X"):
        outcome = desk.run(f"{query} --format {form}")
        assert (outcome.status, outcome.out) == (1, "")


def test_a_query_that_is_refused_on_the_way_prints_a_whole_document(desk):
    start(desk, {"A": 20}).ok(f"announce cash_dividend A --ex-date {WEDNESDAY} --amount 99")
    outcome = desk.run("levels X --variant net --format json")
    assert [row["date"] for row in json.loads(outcome.out)] == [MONDAY, TUESDAY]


@pytest.mark.parametrize("query", ["levels X --published", "adjustments X", "actions", "prices A"])
def test_a_range_that_runs_backwards_is_refused(desk, query):
    assert "Swap" in start(desk).refused(f"{query} --from {THURSDAY} --to {MONDAY}")


def test_notes_and_rows_keep_their_order_in_one_pipe(desk):
    start(desk)
    dry_run = f"announce split A --ex-date {WEDNESDAY} --new 2 --old 1 --dry-run"
    words = [sys.executable, "-u", "-m", "cli", "--ledger", desk.location, *dry_run.split()]
    ended = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True)
    assert ended.stdout.startswith(b"Dry run.")
