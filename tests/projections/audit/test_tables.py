import sqlite3
from contextlib import closing

import pytest

from tests.ledger.integrity.records import OVERLAY, mistyped_and_corrected, seal


def query(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


@pytest.fixture
def desk(desk):
    mistyped_and_corrected(desk)
    return desk


def test_the_tables_hold_every_vintage_with_its_digits(desk):
    desk.load(index=OVERLAY)
    path = desk.folder / "models.db"
    day = "index_id = 'X' AND date = '2024-03-06' AND variant = 'price'"
    desk.ok("tables", path, "--prices")
    # Three for one made it (1650 + 1050) / 2.
    assert query(path, f"SELECT published, corrected FROM restatements WHERE {day}") == [
        ("1350.00", "1075.00")
    ]
    assert query(path, "SELECT close FROM prices WHERE security = 'A'")[2] == ("5.5",)
    desk.ok("restate X --reason Restated")
    desk.ok("tables", path)
    assert query(path, "SELECT seal FROM vintage") == [(seal(desk),)]
    assert query(path, f"SELECT level FROM levels WHERE {day}") == [("1075.00",)]
    assert query(path, f"SELECT level, superseded_by > entry FROM publications WHERE {day}") == [
        ("1350.00", 1),
        ("1075.00", None),
    ]
    assert query(path, "SELECT new FROM actions WHERE id = 'S1'") == [("2",)]
    assert query(path, "SELECT id, underlying FROM indices ORDER BY id") == [
        ("D", "X"),
        ("X", None),
    ]
    assert query(path, "SELECT count(*) FROM restatements") == [(0,)]
    assert query(path, "SELECT count(*) FROM entries") == [(desk.head(),)]


def test_they_share_the_cache_with_whatever_else_is_there(desk):
    levels, cache = desk.rows("levels X"), f"{desk.location}.cache"
    query(cache, "CREATE TABLE mine (note)")
    desk.ok("tables")
    assert query(cache, "SELECT security FROM weights ORDER BY 1") == [("A",), ("B",)]
    assert query(cache, "SELECT * FROM mine") == []
    assert desk.rows("levels X") == levels


def test_they_are_never_written_over_another_file(desk):
    notes = desk.folder / "notes.txt"
    notes.write_text("Not a database, but worth keeping.")
    assert "did not write" in desk.refused("tables", desk.location)
    assert "cannot be written" in desk.refused("tables", notes)
    assert "cannot be written" in desk.refused("tables", desk.folder / "absent" / "models.db")
    assert notes.read_text() == "Not a database, but worth keeping."


def test_an_empty_ledger_has_tables_in_the_cache_of_either_store(any_desk):
    counts = {row["table"]: row["rows"] for row in any_desk.rows("tables")}
    assert (counts["entries"], counts["levels"]) == ("1", "0")
