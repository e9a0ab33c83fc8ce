import io
import subprocess
import sys
from pathlib import Path

import pytest

from ledger.events.control import FORMAT
from ledger.integrity.backup import export
from tests.desk import ROOT, Desk
from tests.ledger.integrity.records import (
    MARKET,
    actions,
    bodies_of,
    rechained,
    seal,
    stored_lines,
    tamper,
)


@pytest.fixture
def exported(desk):
    desk.load(**MARKET)
    desk.load(actions=actions())
    desk.ok("export", desk.folder / "all.jsonl")
    return desk.folder / "all.jsonl"


@pytest.fixture
def copy(tmp_path):
    return Desk(tmp_path, str(tmp_path / "copy.db"))


def test_an_export_is_the_stored_bytes_and_nothing_else(desk, exported):
    assert exported.read_bytes() == b"".join(line + b"\n" for line in stored_lines(desk))


def test_a_restored_ledger_has_the_same_seal_and_lookup_and_can_go_on(desk, exported, location):
    copy = Desk(desk.folder, location)
    assert seal(desk) in copy.ok("restore", exported, "--seal", seal(desk)).err
    with desk.journal() as original, copy.journal() as restored:
        assert restored.view().history() == original.view().history()
        stream = io.BytesIO()
        export(restored, stream)
    assert stream.getvalue() == exported.read_bytes()
    copy.ok("minute", "decision", "Moved", "--reason", "New server")
    assert copy.head() == desk.head() + 1


def test_an_export_can_be_piped_into_a_restore(desk, copy):
    desk.ok("minute", "decision", "Zürich\u2028line", "--reason", "two\nlines")

    def run(*words, **options):
        command = [sys.executable, "-c", "from cli.main import main; main()", *words]
        return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, **options).stdout

    run("restore", "-", "--ledger", copy.location, input=run("export", "--ledger", desk.location))
    assert seal(copy) == seal(desk)


def test_line_ends_changed_in_the_post_do_no_harm(desk, exported, copy):
    exported.write_bytes(exported.read_bytes().replace(b"\n", b"\r\n").rstrip())
    copy.ok("restore", exported)
    assert seal(copy) == seal(desk)


def test_an_export_as_known_earlier_ends_with_a_whole_batch(desk, exported):
    head = desk.head()
    # The last batch is the two actions.
    for known_at in (head - 1, head - 2, desk.rows("log")[-3]["recorded_at"]):
        earlier = desk.folder / "earlier.jsonl"
        desk.ok("export", earlier, "--known-at", known_at)
        assert earlier.read_bytes().splitlines() == stored_lines(desk)[:-2]
        earlier.unlink()
    for known_at in (0, head + 1, "1999-01-01"):
        assert "nothing as known at" in desk.refused("export", earlier, "--known-at", known_at)


def test_neither_command_replaces_a_file(desk, exported):
    assert "already exists" in desk.refused("export", exported)
    assert "already exists" in desk.refused("export", desk.location)
    assert "already exists" in desk.refused("restore", exported)


def edited(number, **fields):
    def damage(lines, bodies):
        bodies[number - 1] |= fields
        return rechained(bodies)

    return damage


@pytest.mark.parametrize(
    ("damage", "entry", "cause"),
    [
        (lambda lines, _: [], 1, "no entries at all"),
        (lambda lines, _: [b"date,security,close"], 1, "do not match its hash"),
        (lambda lines, _: lines[:3] + lines[4:], 4, "entry 5 is in its place"),
        (lambda lines, _: [*lines[:4], lines[3], *lines[4:]], 5, "entry 4 is in its place"),
        (lambda lines, _: lines[:5], 6, "stop inside the batch"),
        (lambda lines, _: [*lines[:5], lines[5][:-9]], 6, "do not match its hash"),
        (lambda lines, _: [line.replace(b'"ops"', b'"opz"') for line in lines], 1, "its hash"),
        (edited(1, type="four_eyes.v1", fact={"required": False}), 1, "the ledger's format"),
        (edited(2, recorded_at="1999-01-01T00:00:00Z"), 2, "recorded before entry 1"),
        (edited(2, recorded_at="2999-01-01T00:00:00"), 2, "no zone"),
        (edited(3, batch_end=3), 3, "out of step with its batch"),
        (edited(3, supersedes=2), 3, "supersedes nothing, but says"),
        (edited(3, type="os.system"), 3, "does not know"),
        (edited(3, fact=[]), 3, "cannot be read"),
    ],
)
def test_a_damaged_export_restores_nothing(desk, exported, copy, damage, entry, cause):
    lines = damage(stored_lines(desk), bodies_of(desk))
    exported.write_bytes(b"".join(line + b"\n" for line in lines))
    outcome = copy.run("restore", exported)
    assert outcome.status == 1
    assert f"entry {entry} (line {entry} of the export)" in outcome.err
    assert cause in outcome.err
    assert not list(desk.folder.glob("*copy.db*"))


def test_an_export_of_a_later_format_calls_for_an_upgrade(desk, exported, copy):
    lines = edited(1, fact={"number": FORMAT + 1})([], bodies_of(desk))
    exported.write_bytes(b"\n".join(lines))
    assert "Upgrade Exdate" in copy.run("restore", exported).err


def test_only_a_seal_shows_that_an_export_lacks_its_last_batch(desk, exported, copy):
    exported.write_bytes(b"\n".join(stored_lines(desk)[:-2]))
    assert "but the seal is of entry" in copy.run("restore", exported, "--seal", seal(desk)).err
    assert not Path(copy.location).exists()
    copy.ok("restore", exported)


def test_a_damaged_ledger_is_exported_only_up_to_the_damage(desk, exported):
    head, rescue = desk.head(), desk.folder / "rescue.jsonl"
    tamper(desk, f"UPDATE stored_events SET state = x'00' WHERE originator_version = {head - 1}")
    assert f"entry {head - 1}:" in desk.refused("export", rescue)
    assert not list(desk.folder.glob("*rescue*"))
    desk.ok("export", rescue, "--known-at", head - 2)
    assert len(rescue.read_bytes().splitlines()) == head - 2


def test_export_and_restore_rebuild_a_lost_lookup(desk, exported, copy):
    sealed = seal(desk)
    tamper(desk, "DROP TABLE lookup", keep_guards=False)
    desk.ok("export", desk.folder / "rescue.jsonl")
    copy.ok("restore", desk.folder / "rescue.jsonl")
    assert seal(copy) == sealed
