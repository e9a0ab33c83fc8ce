"""Four-eyes mode by PostgreSQL role."""

from uuid import uuid4

import pytest

from ledger.governance import approvals
from tests.desk import Desk
from tests.ledger.stores.test_contract import as_owner
from tests.ledger.stores.test_postgres import PASSWORD, signed_in


@pytest.fixture
def desks(postgres_server, postgres_desk):
    """Two roles' desks on one ledger, which needs approval by role."""
    role, url = f"checker_{uuid4().hex}", postgres_desk.location
    postgres_server.execute(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
    as_owner(url, f"GRANT SELECT, INSERT ON stored_events, lookup TO {role}")
    postgres_desk.ok("approvals on --by-role")
    yield postgres_desk, Desk(postgres_desk.folder, signed_in(url, role))
    as_owner(url, f"DROP OWNED BY {role}", f"DROP ROLE {role}")


def approval(desk, command="minute decision Met --reason policy"):
    desk.ok(command)
    return f"approvals approve {desk.head()}"


def test_a_second_name_is_not_enough_even_to_relax_the_mode(desks):
    ops, checker = desks
    assert "Nothing new" in ops.ok("approvals on").err
    for command in ("minute decision Met --reason policy", "approvals on --by-name"):
        approve = approval(ops, command)
        assert "under any name" in ops.refused(approve, actor="analyst")
        checker.ok(approve, actor="analyst")
    ops.ok(approval(ops), actor="analyst")
    ops.ok("verify")


def test_verify_finds_an_approval_by_the_same_role(desks, monkeypatch):
    ops, _ = desks
    monkeypatch.setattr(approvals, "_require_second_actor", lambda *_: None)
    ops.ok(approval(ops), actor="analyst")
    outcome = ops.run("verify")
    assert (outcome.status, "approved its own proposal" in outcome.out + outcome.err) == (1, True)


def test_a_copy_in_a_file_can_leave_the_mode(desks, tmp_path):
    desks[0].ok("export", tmp_path / "ledger.jsonl")
    copy = Desk(tmp_path)
    copy.ok("restore", tmp_path / "ledger.jsonl")
    approve = approval(copy)
    assert "--by-name" in copy.refused(approve, actor="analyst")
    copy.ok(approval(copy, "approvals on --by-name"), actor="analyst")
    copy.ok(approve, actor="analyst")
    copy.ok("verify")
