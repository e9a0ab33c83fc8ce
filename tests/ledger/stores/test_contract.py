"""What every store promises. Each test runs on SQLite and on PostgreSQL."""

import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import psycopg
import pytest

from ledger.drafts import Draft
from ledger.events.control import Withdrawal
from ledger.events.market import Closes, Quote
from ledger.events.reference import SecurityRecord
from ledger.journal import Journal
from ledger.recording import record
from ledger.stores import create_store, open_store
from ledger.stores.store import ROWS_AT_ONCE, TABLES, Damaged, Overtaken
from rules.problems import Refusal
from rules.securities import Security


def security(id, **particulars):
    return SecurityRecord(Security(id=id, currency="EUR", **particulars))


def add(journal, *facts, **options):
    return record(journal, lambda view: facts, **options)


def ids(view):
    return [found.fact.security.id for found in view.all(SecurityRecord)]


def rows_of(view):
    return list(zip(view.entries(), view.history(), strict=True))


def as_owner(location, *statements):
    """Go round Exdate, as a database administrator could."""
    connect = psycopg.connect if "://" in location else sqlite3.connect
    with closing(connect(location)) as database:
        for statement in statements:
            database.execute(statement)
        database.commit()


@pytest.fixture
def journal(location):
    with Journal.create(location, "ops") as journal:
        yield journal


@pytest.fixture
def other_rows(tmp_path):
    """A whole ledger from elsewhere, too long to be inserted at once."""
    with Journal.create(tmp_path / "other.db", "ops") as other:
        add(other, *(security(f"S{n}") for n in range(ROWS_AT_ONCE + 1)))
        return rows_of(other.view())


def test_another_connection_reads_the_very_bytes_that_were_appended(journal, location):
    receipt = add(journal, security("A", name="Société 100% \\ 'é' ? %s 株"), security("B"))
    with Journal.open(location) as reader:
        assert list(reader.view().entries([2, 3])) == receipt.entries


def test_a_run_of_entries_is_read_in_order_or_said_to_have_a_gap(location, other_rows):
    with Journal(create_store(location, other_rows[:700] + other_rows[701:])) as journal:
        assert list(journal.store.entries(3, 700)) == [entry for entry, _ in other_rows[3:700]]
        with pytest.raises(Refusal, match=r"entry 701.*missing"):
            list(journal.store.entries(3, 702))


def test_a_store_keeps_its_identity_and_a_copy_of_its_entries_has_another(
    journal, location, tmp_path
):
    with (
        Journal.open(location) as again,
        Journal(create_store(tmp_path / "copy.db", rows_of(journal.view()))) as copy,
    ):
        assert again.store.identity == journal.store.identity != copy.store.identity


def test_opening_creates_nothing(location):
    for _ in range(2):
        with pytest.raises(Refusal, match=r"(?s)there is no ledger.*exdate init"):
            open_store(location)


def test_a_ledger_is_never_created_over_another(journal, location):
    add(journal, security("A"))
    with pytest.raises(Refusal, match="already"):
        Journal.create(location, "ops")
    assert ids(journal.view()) == ["A"]


def test_a_ledger_made_from_the_rows_of_another_holds_the_same(location, other_rows):
    with Journal(create_store(location, iter(other_rows))) as copy:
        assert rows_of(copy.view()) == other_rows


def test_rows_that_fail_halfway_leave_no_ledger_and_the_place_free(location, other_rows):
    def failing():
        yield from other_rows
        raise Refusal.because("the export is cut short")

    with pytest.raises(Refusal, match="cut short"):
        create_store(location, failing())
    with pytest.raises(Refusal, match="there is no ledger"):
        open_store(location)
    with Journal.create(location, "ops") as journal:
        assert journal.head() == 1


def test_a_writer_that_was_overtaken_stores_nothing(journal, location):
    stale = journal.view()
    with Journal.open(location, "analyst") as rival:
        add(rival, security("A"))
    with pytest.raises(Overtaken):
        journal.append(stale, [Draft(security("B")), Draft(security("C"))])
    assert (journal.head(), ids(journal.view())) == (2, ["A"])


def test_entries_are_not_stored_without_their_lookup(location, other_rows):
    with Journal(create_store(location, other_rows[:1])) as journal:
        entry, row = other_rows[-1]
        with pytest.raises((Overtaken, Refusal)):
            journal.store.append([*other_rows[1:-1], (entry, row._replace(kind=None))])
        assert journal.view().entry == 1


def test_a_view_does_not_see_what_is_appended_later(journal):
    add(journal, security("A"))
    before = journal.view()
    add(
        journal,
        security("B"),
        Withdrawal("security", security("A").filing().key),
        correct=True,
        reason="test",
    )
    assert (ids(before), ids(journal.view())) == (["A"], ["B"])


def test_order_and_matching_do_not_depend_on_the_database(journal):
    add(journal, *map(security, ["b", "B", "_a", "A.B", "AB", "A%", "é"]))
    view = journal.view()
    assert ids(view) == ["A%", "A.B", "AB", "B", "_a", "b", "é"]
    assert [row.subject for row in view.history(subject="A%")] == ["A%"]


def test_days_are_found_by_range(journal):
    days = [date(2023, 12, 29), date(2024, 1, 2), date(2024, 1, 10)]
    add(journal, security("A"), *(Closes.of(day, {"A": Quote(Decimal(5))}) for day in days))
    view = journal.view()
    assert [found.fact.day for found in view.all(Closes, first=days[1])] == days[1:]
    assert view.last_day(Closes, last=date(2024, 1, 9)) == days[1]
    assert view.first_affected(3) == days[1]


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE stored_events SET topic = 'x'",
        "DELETE FROM stored_events WHERE originator_version = 2",
        "UPDATE lookup SET key = 'x'",
        "DELETE FROM lookup",
        "INSERT INTO lookup (entry, kind) VALUES (2, 'x') "
        "ON CONFLICT (entry) DO UPDATE SET kind = 'x'",
    ],
)
def test_the_database_itself_refuses_a_change(journal, location, change):
    add(journal, security("A"))
    before = rows_of(journal.view())
    with pytest.raises((sqlite3.Error, psycopg.Error), match="append-only"):
        as_owner(location, change)
    assert rows_of(journal.view()) == before


@pytest.mark.parametrize("table", TABLES)
def test_a_guard_that_was_dropped_is_a_fault(journal, location, table):
    assert journal.store.faults() == []
    guard = f"append_only ON {table}" if "://" in location else f"{table}_no_delete"
    as_owner(location, f"DROP TRIGGER {guard}")
    [fault] = journal.store.faults()
    assert "trigger" in fault
    assert table in fault


def test_a_ledger_without_its_lookup_opens_for_audit_but_answers_no_query(journal, location):
    as_owner(location, "DROP TABLE lookup")
    with Journal.open(location) as damaged:
        assert damaged.head() == 1
        assert any("lookup" in fault for fault in damaged.store.faults())
        with pytest.raises(Damaged, match="lookup"):
            damaged.view()


def test_the_tables_of_another_application_are_neither_read_nor_taken_over(location):
    as_owner(
        location,
        "CREATE TABLE stored_events (originator_id TEXT)",
        "INSERT INTO stored_events VALUES ('an order')",
    )
    with pytest.raises(Refusal, match=r"no ledger|not an Exdate ledger"):
        open_store(location)
    with pytest.raises(Refusal, match="already"):
        Journal.create(location, "ops")


def test_no_variable_of_the_environment_redirects_a_ledger(journal, location, monkeypatch):
    add(journal, security("A"))
    stray = {
        "PERSISTENCE_MODULE": "eventsourcing.popo",
        "SQLITE_DBNAME": ":memory:",
        "POSTGRES_DBNAME": "postgres",
        "POSTGRES_SCHEMA": "elsewhere",
        "PGDATABASE": "postgres",
        "PGHOSTADDR": "not an address",
        "PGOPTIONS": "-c search_path=elsewhere",
    }
    with monkeypatch.context() as patch:
        for name, value in stray.items():
            patch.setenv(name, value)
        with Journal.open(location) as again:
            assert ids(again.view()) == ["A"]
