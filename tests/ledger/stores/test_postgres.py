"""What only a PostgreSQL ledger has: roles, passwords, schemas and a URL."""

import sys
from urllib.parse import quote, urlsplit
from uuid import uuid4

import psycopg
import pytest
from psycopg.types.array import ListDumper

from ledger.journal import Journal
from ledger.stores.postgres_url import PostgresURL
from tests.desk import Desk
from tests.ledger.stores.test_contract import add, as_owner, ids, security

PASSWORD = "hunter2@/%"


@pytest.fixture
def role(postgres_server, postgres_desk):
    """A role that may only read the desk's ledger."""
    name = f"desk_{uuid4().hex}"
    postgres_server.execute(f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
    as_owner(postgres_desk.location, f"GRANT SELECT ON stored_events, lookup TO {name}")
    yield name
    as_owner(postgres_desk.location, f"DROP OWNED BY {name}", f"DROP ROLE {name}")


def signed_in(url, role, password=PASSWORD):
    parts = urlsplit(url)
    netloc = f"{role}:{quote(password, safe='')}@{parts.hostname}:{parts.port}"
    return parts._replace(netloc=netloc).geturl()


def test_a_writer_needs_only_select_and_insert_and_its_role_is_recorded(postgres_desk, role):
    as_owner(postgres_desk.location, f"GRANT INSERT ON stored_events, lookup TO {role}")
    with Journal.open(signed_in(postgres_desk.location, role), "analyst") as journal:
        add(journal, security("A"))
        first, second = journal.view().entries()
    assert (first.envelope.actor, first.envelope.role) == (
        "ops",
        urlsplit(postgres_desk.location).username,
    )
    assert (second.envelope.actor, second.envelope.role) == ("analyst", role)
    assert b"hunter2" not in second.state


def test_a_reader_can_audit_but_not_record(postgres_desk, role):
    auditor = Desk(postgres_desk.folder, signed_in(postgres_desk.location, role))
    auditor.ok("verify")
    message = auditor.refused("import", auditor.write(securities="security,currency\nA,EUR"))
    assert "permission denied" in message
    assert "hunter2" not in message


@pytest.mark.parametrize("command", ["log", "indices"])
@pytest.mark.parametrize(
    "change",
    [
        "REVOKE SELECT ON stored_events FROM {role}",
        "REVOKE SELECT ON lookup FROM {role}",
        "REVOKE USAGE ON SCHEMA public FROM PUBLIC",
        "ALTER TABLE stored_events ENABLE ROW LEVEL SECURITY",
    ],
)
def test_a_missing_grant_is_not_called_damage(postgres_desk, role, change, command):
    as_owner(postgres_desk.location, change.format(role=role))
    outcome = Desk(postgres_desk.folder, signed_in(postgres_desk.location, role)).run(command)
    assert (outcome.status, outcome.out) == (1, "")
    assert "grants" in outcome.err
    assert not any(word in outcome.err for word in ("damage", "restore", "audit", "no ledger"))


def test_every_role_finds_the_same_ledger_and_cache(postgres_desk, role):
    as_owner(postgres_desk.location, f"CREATE SCHEMA AUTHORIZATION {role}")
    with (
        postgres_desk.journal() as owner,
        Journal.open(signed_in(postgres_desk.location, role)) as reader,
    ):
        assert reader.view().read(1) == owner.view().read(1)
        assert (reader.store.name, reader.store.cache_path) == (
            owner.store.name,
            owner.store.cache_path,
        )


def test_a_wrong_password_is_said_to_be_wrong_and_not_repeated(postgres_desk, role):
    outcome = Desk(postgres_desk.folder, signed_in(postgres_desk.location, role, "hunter3")).run(
        "log"
    )
    assert outcome.status == 1
    assert "password authentication failed" in outcome.err
    assert "hunter3" not in outcome.err


@pytest.mark.parametrize("command", ["init", "log"])
@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ops:hunter2%@127.0.0.1/desk",
        "postgresql://ops:a@hunter2@127.0.0.1/desk",
        "postgresql://ops:12/hunter2@127.0.0.1/desk",
        "postgresql://ops:hunter2/desk",
        "postgresql://ops:hunter2@127.0.0.1",
        "postgresql://127.0.0.1/desk?password=hunter2&nonsense=1",
        "postgresql://127.0.0.1/desk?password=hunter2&service=other",
        "postgresql+psycopg://ops:hunter2@127.0.0.1/desk",
        "postgresql:/ops:hunter2@127.0.0.1/desk",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_a_malformed_url_is_refused_unquoted(tmp_path, monkeypatch, url, command):
    monkeypatch.setattr(psycopg, "connect", lambda *_, **__: pytest.fail("it tried to connect"))
    monkeypatch.chdir(tmp_path)
    outcome = Desk(tmp_path, url).run(command)
    assert outcome.status == 1
    assert "hunter2" not in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_what_a_url_leaves_out_is_not_left_to_the_environment():
    url = PostgresURL.parse("postgresql:///desk?password=hunter2")
    assert {"host=''", "hostaddr=''", "port=''", "options=''"} <= set(url.conninfo().split())
    assert "hunter2" not in f"{url.name} {url!r}"


def test_a_database_that_does_not_exist_is_named(tmp_path, postgres_url):
    outcome = Desk(tmp_path, f"{postgres_url}_typo").run("init")
    assert outcome.status == 1
    assert '_typo" does not exist' in outcome.err


@pytest.mark.parametrize("schema", ['"Desk"', '"index-desk"', '"a.b"', '"user"'])
def test_a_schema_may_have_a_name_that_needs_quotes(postgres_url, schema):
    as_owner(postgres_url, f"CREATE SCHEMA {schema}")
    url = f"{postgres_url}?options=-csearch_path%3D{quote(schema)}"
    with Journal.create(url, "ops") as journal:
        add(journal, security("A"))
        assert (ids(journal.view()), journal.store.faults()) == (["A"], [])


def test_a_schema_that_does_not_exist_is_said_not_to(tmp_path, postgres_url):
    outcome = Desk(tmp_path, f"{postgres_url}?options=-csearch_path%3Dabsent").run("init")
    assert (outcome.status, "the schema does not exist" in outcome.err) == (1, True)


def test_entries_travel_in_binary(postgres_desk, monkeypatch):
    monkeypatch.setattr(ListDumper, "dump", lambda *_: pytest.fail("it was sent as text"))
    with postgres_desk.journal() as journal:
        assert len(add(journal, security("A")).entries) == 1


def test_a_schema_in_the_url_holds_a_ledger_of_its_own(postgres_desk):
    as_owner(postgres_desk.location, "CREATE SCHEMA trial")
    url = f"{postgres_desk.location}?options=-csearch_path%3Dtrial"
    with Journal.create(url, "ops") as trial, postgres_desk.journal() as live:
        add(trial, security("A"))
        assert (ids(trial.view()), ids(live.view())) == (["A"], [])
        assert trial.store.cache_path != live.store.cache_path
        as_owner(url, "DROP TRIGGER append_only ON lookup")
        assert (len(trial.store.faults()), live.store.faults()) == (1, [])


@pytest.mark.parametrize(
    "statements",
    [
        ["TRUNCATE stored_events"],
        ["TRUNCATE lookup"],
        ["SET session_replication_role = replica", "DELETE FROM stored_events"],
    ],
)
def test_even_a_superuser_meets_the_guard(postgres_desk, statements):
    with pytest.raises(psycopg.Error, match="append-only"):
        as_owner(postgres_desk.location, *statements)
    assert postgres_desk.head() == 1


@pytest.mark.parametrize(
    "statement",
    [
        "ALTER TABLE stored_events DISABLE TRIGGER append_only",
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN RETURN NULL; END'",
    ],
)
def test_a_guard_that_was_disarmed_is_a_fault(postgres_desk, statement):
    as_owner(postgres_desk.location, statement)
    with postgres_desk.journal() as journal:
        assert "on stored_events is missing, disabled or altered" in journal.store.faults()[0]


def test_commits_wait_for_the_disk_whatever_the_server_prefers(postgres_desk):
    database = urlsplit(postgres_desk.location).path[1:]
    as_owner(postgres_desk.location, f"ALTER DATABASE {database} SET synchronous_commit = off")
    with postgres_desk.journal() as journal:
        assert journal.store.select("SHOW synchronous_commit") == [("on",)]


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "ledger.stores.postgres", raising=False)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    outcome = Desk(tmp_path, "postgresql://127.0.0.1/desk").run("log")
    assert outcome.status == 1
    assert "pip install '.[postgres]'" in outcome.err
