import sqlite3
from collections import Counter
from contextlib import closing

import pytest

from projections import api
from tests.ledger.integrity.records import OVERLAY, mistyped_and_corrected, seal
from tests.release import format_1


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


def contents(path):
    tables = query(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
    return {name: Counter(query(path, f"SELECT * FROM {name}")) for (name,) in tables}


def require_as_if_new(view, path, **options):
    afresh = path.with_name("afresh.db")
    afresh.unlink(missing_ok=True)
    api.write_tables(view, path, **options)
    api.write_tables(view, afresh, **options)
    assert contents(path) == contents(afresh), view.entry


def test_catching_up_batch_by_batch_gives_what_a_new_file_gets(tmp_path):
    """Through amendments, restatements, a rebase, a review, withdrawals and a termination."""
    indices = ["PLAIN", "FRACTIONS", "ADJUSTED"]
    with format_1.copied() as desk, desk.journal() as journal:
        for batch in sorted({row.batch for row in api.log(journal.view())})[2:]:
            view = journal.view(batch - 1)
            require_as_if_new(view, tmp_path / "models.db", indices=indices, prices=True)


def test_levels_come_and_go_with_the_last_closes(desk):
    path, last = desk.folder / "models.db", "SELECT max(date) FROM levels"
    desk.ok("tables", path)
    before = query(path, last)
    desk.load(prices="date,security,close\n2024-03-15,A,6")  # Closes are carried up to this day.
    with desk.journal() as journal:
        require_as_if_new(journal.view(), path)
        assert query(path, last) == [("2024-03-15",)]
        desk.ok("withdraw close A 2024-03-15 --reason Mistyped")
        require_as_if_new(journal.view(), path)
    assert query(path, last) == before


def test_rows_that_no_new_entry_concerns_are_left_alone(desk):
    path = desk.folder / "models.db"
    desk.ok("tables", path, "--prices")
    marked = {"entries": "actor", "levels": "currency", "prices": "source", "actions": "type"}
    for table, column in marked.items():
        query(path, f"UPDATE {table} SET {column} = 'marked' WHERE rowid = 1")
    desk.load(prices="date,security,close\n2024-03-15,A,6")
    desk.ok("tables", path, "--prices")
    for table, column in marked.items():
        assert query(path, f"SELECT count(*) FROM {table} WHERE {column} = 'marked'") == [(1,)]
    assert query(path, "SELECT entry FROM vintage") == [(desk.head(),)]


def test_other_options_and_an_earlier_entry_give_what_they_would_in_a_new_file(desk):
    desk.load(index=OVERLAY)
    path = desk.folder / "models.db"
    with desk.journal() as journal:
        for options in ({"indices": "D"}, {"prices": True}, {"indices": "X"}):
            require_as_if_new(journal.view(), path, **options)
        require_as_if_new(journal.view(journal.head() - 2), path)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE vintage SET seal = entry || ':another ledger'",
        "UPDATE vintage SET engine = 0",
        "UPDATE vintage SET entry = 0",
        "DELETE FROM vintage",
        "ALTER TABLE vintage DROP COLUMN prices",
        "DROP TABLE weights",
    ],
)
def test_tables_that_cannot_be_continued_are_built_afresh(desk, change):
    path = desk.folder / "models.db"
    desk.ok("tables", path)
    query(path, "UPDATE levels SET level = 'stale'")
    query(path, change)
    with desk.journal() as journal:
        require_as_if_new(journal.view(), path)


def test_a_run_that_fails_leaves_the_tables_at_their_position(desk):
    path = desk.folder / "models.db"
    desk.ok("tables", path)
    before = contents(path)
    desk.load(prices="date,security,close\n2024-03-15,A,6")
    query(path, "CREATE TRIGGER t BEFORE INSERT ON weights BEGIN SELECT RAISE(ABORT, 'full'); END")
    assert "cannot be written" in desk.refused("tables", path)
    assert contents(path) == before
