"""A process that dies in a write leaves all of its batch or none, in a ledger that verifies."""

from functools import partial

import pytest

from tests.desk import Desk
from tests.faults.market import market, publication
from tests.faults.processes import Apart, killed_after, moments


def kill_until_it_gets_through(desk, command, is_there):
    for deaths, seconds in enumerate(moments()):
        outcomes = Apart(desk, command, mishap=partial(killed_after, seconds)).outcomes()
        # The server may have finished the commit of the one killed before.
        assert all(each.status == 0 or "already holds" in each.err for each in outcomes), outcomes
        if is_there():
            assert deaths, "it was never killed in time"
            return
        assert not outcomes, "it was acknowledged, and is not there"
    pytest.fail("it never got through")


def has_grown(desk, before):
    desk.ok("verify")
    return desk.head() > before


def facts(desk):
    with desk.journal() as journal:
        return [entry.fact for entry in journal.view().entries()]


def test_an_import(any_desk, desk):
    command = ("import", desk.write(**market()))
    desk.ok(*command)
    kill_until_it_gets_through(any_desk, command, partial(has_grown, any_desk, 1))
    assert facts(any_desk) == facts(desk)


def test_a_publication(any_desk, desk):
    for each in (any_desk, desk):
        each.load(**market())
    desk.ok(*publication("X"))
    before = any_desk.head()
    kill_until_it_gets_through(any_desk, publication("X"), partial(has_grown, any_desk, before))
    assert any_desk.head() == desk.head()
    assert any_desk.rows("levels X --published") == desk.rows("levels X --published")


def test_a_restore(location, desk):
    desk.load(**market())
    desk.ok(*publication("X"))
    desk.ok("export", desk.folder / "backup.jsonl")
    target = Desk(desk.folder, location)

    def is_there():
        outcome = target.run("seal")
        assert outcome.status == 0 or "there is no ledger" in outcome.err
        return outcome.status == 0

    kill_until_it_gets_through(target, ("restore", desk.folder / "backup.jsonl"), is_there)
    target.ok("verify", "--seal", desk.ok("seal").out.strip())


def test_the_draft_of_a_killed_restore_goes_once_the_ledger_is_there(tmp_path):
    (tmp_path / ".exdate.db.0123abcd.new").write_text("half a ledger")
    Desk(tmp_path).ok("init")
    assert [path.name for path in tmp_path.iterdir()] == ["exdate.db"]
