"""Errors that run through a whole history of closes or rates."""

from decimal import Decimal

import pytest

from tests.diagnosis.pair import said


def shift(rows, column, days):
    figures = [row[column] for row in rows]
    for n, row in enumerate(rows):
        row[column] = figures[min(max(n - days, 0), len(rows) - 1)]


@pytest.mark.parametrize(("days", "word"), [(1, "late"), (-1, "early")])
def test_rates_that_are_a_day_off(pair, days, word):
    for quote in ("USD", "GBP"):
        shift([row for row in pair.ours["fx"] if row["quote"] == quote], "rate", days)
    rows = pair.diagnose()
    assert any(f"Every exchange rate is dated one day too {word}" in r["finding"] for r in rows)
    # The rate at one end is nowhere in the ledger, so that day may be a break of its own.
    assert {row["date"] for row in rows} <= {*pair.days[:2], pair.days[-1]}


def test_one_stock_whose_closes_come_a_day_late_for_a_month(pair):
    rows = [row for row in pair.ours["prices"] if row["security"] == "S01"]
    shift(rows[19:42], "close", 1)
    first = pair.diagnose()[0]
    assert said(first) == (pair.days[20], "S01", "close")
    assert f"one day too late from {pair.days[20]}" in first["finding"]


def test_closes_that_a_vendor_adjusted_for_a_later_split(pair):
    split = pair.row("actions", type="split", security="S00")
    for row in pair.ours["prices"]:
        if row["security"] == "S00" and row["date"] < split["ex_date"]:
            row["close"] = f"{Decimal(row['close']) / int(split['new']):.4f}"
    [row] = pair.diagnose()
    assert said(row) == (pair.days[1], "S00", "close")
    assert f"already adjusted for its split of {split['ex_date']}" in row["finding"]


@pytest.mark.parametrize(("security", "wrong"), [("S03", "EUR"), ("S04", "GBP")])
def test_a_stock_that_is_recorded_in_the_wrong_currency(pair, security, wrong):
    pair.row("securities", security=security)["currency"] = wrong
    rows = pair.diagnose()
    assert rows[0]["security"] == security
    assert f"not {wrong}" in rows[0]["finding"]
    assert pair.is_mended_by(rows)


def test_closes_that_stop_coming(pair):
    stopped = [r for r in pair.ours["prices"] if r["security"] == "S01"][100:]
    pair.ours["prices"] = [row for row in pair.ours["prices"] if row not in stopped]
    rows = pair.diagnose()
    assert said(rows[0]) == (pair.days[100], "S01", "close")
    assert pair.is_mended_by(rows)


def test_the_other_side_reads_a_source_of_rates_that_the_ledger_holds_too(pair):
    noon = [
        row | {"source": "noon", "rate": str(Decimal(row["rate"]) + Decimal(n % 7 - 3) / 1000)}
        for n, row in enumerate(pair.ours["fx"])
    ]
    pair.both(lambda tables: tables["fx"].extend(noon))
    pair.theirs["index"] += '[sources]\nfx = "noon"\n'
    [row] = pair.diagnose()
    assert 'sources.fx = "noon"' in row["finding"]


def test_an_index_that_ignores_its_free_floats(pair):
    pair.ours["index"] = pair.ours["index"].replace("free_float", "full_cap")
    [row] = pair.diagnose()
    assert 'weighting = "free_float"' in row["finding"]
