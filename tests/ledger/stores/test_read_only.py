"""A user who may read a SQLite ledger but not write to it, beside others who do."""

import os
import shutil
import subprocess

import pytest

from ledger.journal import Journal
from rules.problems import Refusal
from tests.faults.processes import EXDATE, PATIENCE
from tests.ledger.stores.test_contract import add, ids, security

MANY = [security(f"B{n:04}") for n in range(1500)]


@pytest.fixture
def reader(desk, monkeypatch):
    with desk.journal() as writer:
        add(writer, security("A"))
    with monkeypatch.context() as patch:  # No mode of a file keeps a superuser out.
        patch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
        journal = desk.journal()
    with journal:
        yield journal


def test_it_leaves_no_file_that_would_lock_a_writer_out(desk, reader):
    assert ids(reader.view()) == ["A"]
    assert [path.name for path in desk.folder.iterdir()] == ["exdate.db"]


def test_a_writer_that_comes_and_goes_changes_no_view_and_shows_in_the_next(desk, reader):
    before = reader.view()
    assert ids(before) == ["A"]
    with desk.journal() as writer:
        add(writer, *MANY)
    assert ids(before) == ["A"]
    assert len(ids(reader.view())) == 1 + len(MANY)
    assert reader.store.faults() == []


def test_it_sees_what_a_writer_has_only_in_the_write_ahead_log(desk, reader):
    assert reader.head() == 2
    with desk.journal() as writer:
        add(writer, security("B"))
        assert ids(reader.view()) == ["A", "B"]
    assert [entry.number for entry in reader.store.entries(1, 3)] == [2, 3]


def test_it_is_told_that_it_may_not_record(reader):
    with pytest.raises(Refusal, match=r"(?s)not write.*permissions") as refused:
        add(reader, security("B"))
    assert "damage" not in str(refused.value)


def without_privileges(*arguments):
    """A command that the modes of files apply to, even if the tests run as a superuser."""
    rights = "-dac_override,-dac_read_search"
    plain = ["setpriv", f"--bounding-set={rights}", f"--inh-caps={rights}"]
    if os.geteuid() == 0 and not shutil.which("setpriv"):
        pytest.skip("needs setpriv, or a user other than root")
    command = [*(plain if os.geteuid() == 0 else []), *EXDATE, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("closed", ["the file", "the folder"])
def test_a_missing_permission_is_not_called_damage_or_absence(tmp_path, closed):
    ledger = tmp_path / "desk" / "exdate.db"
    ledger.parent.mkdir()
    Journal.create(ledger, "ops").close()
    path = ledger if closed == "the file" else ledger.parent
    path.chmod(0)
    try:
        ended = without_privileges("--ledger", ledger, "verify")
    finally:
        path.chmod(0o700)
    said = " ".join(ended.stderr.replace(str(ledger), "").split())
    assert (ended.returncode, "check the permissions" in said) == (1, True), said
    assert not any(word in said for word in ("damage", "restore", "no ledger"))
