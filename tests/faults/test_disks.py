"""Full disks, files that are not ledgers, and what is left after a crash."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.faults.market import market
from tests.faults.processes import EXDATE, PATIENCE, Apart, files_limited_to
from tests.ledger.stores.test_contract import add, as_owner, security


def on_a_full_disk(desk, *command):
    [outcome] = Apart(desk, command, mishap=partial(files_limited_to, 40_000)).outcomes()
    assert outcome.status == 1
    return outcome.err


def test_an_import_that_fills_the_disk_records_nothing_and_can_be_repeated(desk):
    files = desk.write(**market())
    assert "free space" in on_a_full_disk(desk, "import", files)
    assert desk.head() == 1
    desk.ok("import", files)
    desk.ok("verify")


def test_the_same_when_it_is_the_disk_of_the_server(postgres_desk):
    as_owner(
        postgres_desk.location,
        "CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql "
        "AS $$ BEGIN RAISE disk_full USING MESSAGE = 'No space left on device'; END $$",
        "CREATE TRIGGER full_disk BEFORE INSERT ON lookup "
        "FOR EACH ROW WHEN (NEW.entry = 50) EXECUTE FUNCTION full_disk()",
    )
    files = postgres_desk.write(**market())
    assert "No space left on device" in postgres_desk.refused("import", files)
    as_owner(postgres_desk.location, "DROP TRIGGER full_disk ON lookup")
    postgres_desk.ok("import", files)
    postgres_desk.ok("verify")


def test_an_export_or_a_restore_that_fills_the_disk_leaves_no_file(desk):
    desk.load(**market())
    desk.ok("export", desk.folder / "backup.jsonl")
    full = desk.folder / "full"
    full.mkdir()
    assert "free space" in on_a_full_disk(desk, "export", full / "backup.jsonl")
    assert "free space" in on_a_full_disk(Desk(full), "restore", desk.folder / "backup.jsonl")
    assert list(full.iterdir()) == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_that_finds_no_room_is_an_error_not_a_short_file(desk):
    with Path("/dev/full").open("w") as full:
        ended = subprocess.run(
            [*EXDATE, "--ledger", desk.location, "log"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            timeout=PATIENCE,
        )
    assert ended.returncode == 1
    assert "No space left on device" in ended.stderr
    assert "Exception" not in ended.stderr


def other_database(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE orders (id)")


@pytest.mark.parametrize("command", ["log", "verify", "init"])
@pytest.mark.parametrize(
    "make",
    [Path.touch, lambda path: path.write_text("date,close\n" * 99), other_database],
    ids=["empty", "text", "another database"],
)
def test_a_file_that_is_not_a_ledger_is_refused_and_left_as_it_was(tmp_path, make, command):
    path = tmp_path / "exdate.db"
    make(path)
    before = path.read_bytes()
    outcome = Desk(tmp_path).run(command)
    assert outcome.status == 1
    assert ("already exists" if command == "init" else "not an Exdate ledger") in outcome.err
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize("command", ["levels X", "verify"])
def test_a_ledger_that_was_cut_short_gives_no_answer(desk, command):
    desk.load(**market())
    os.truncate(desk.location, Path(desk.location).stat().st_size // 2)
    outcome = desk.run(command)
    assert (outcome.status, outcome.out) == (1, "")
    assert "restore it from an export" in outcome.err


def test_an_entry_is_synced_and_needs_no_orderly_end(desk, tmp_path):
    after_a_crash = tmp_path / "crashed"
    after_a_crash.mkdir()
    with desk.journal() as journal:
        add(journal, security("A"))
        assert journal.store.select("PRAGMA synchronous") == [(2,)]  # FULL
        for name in ("exdate.db", "exdate.db-wal"):
            shutil.copy(tmp_path / name, after_a_crash)
    assert Desk(after_a_crash).head() == 2


def test_the_log_of_a_deleted_ledger_does_not_get_into_a_new_one(desk, tmp_path):
    after_a_crash = tmp_path / "crashed"
    after_a_crash.mkdir()
    with desk.journal() as journal:
        add(journal, security("A"))
        shutil.copy(tmp_path / "exdate.db-wal", after_a_crash)
    new = Desk(after_a_crash)
    new.ok("init")
    assert new.head() == 1
    assert (after_a_crash / "exdate.db-wal.stray").exists()
