"""The journal's promises: append-only, whole batches, and one order in time."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import pytest

from ledger import journal as journals
from ledger.drafts import Draft
from ledger.entries import NO_ENTRY
from ledger.events.control import FORMAT, Format
from ledger.events.reference import TaxRate
from ledger.journal import Journal
from ledger.recording import record
from ledger.stores.store import Overtaken
from rules.problems import Refusal

NOON = datetime(2024, 3, 6, 12, tzinfo=UTC)
HOUR = timedelta(hours=1)


@pytest.fixture
def set_clock(monkeypatch):
    return lambda time: monkeypatch.setattr(journals, "now", lambda: time)


@pytest.fixture
def journal(tmp_path, set_clock):
    set_clock(NOON)
    with Journal.create(tmp_path / "exdate.db", "ops") as journal:
        yield journal


def rates(*countries):
    return [Draft(TaxRate(country=country, rate=Decimal("0.25"))) for country in countries]


def append(journal, *countries):
    return journal.append(journal.view(), rates(*countries))


def sql(journal, *statements):
    with closing(sqlite3.connect(journal.store.name, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement)


def stored(journal):
    return [entry.state for entry in journal.view().entries()]


def test_each_entry_links_to_the_one_before_and_knows_its_batch(journal):
    append(journal, "DE", "FR")
    append(journal, "NL")
    entries = list(journal.view().entries())
    assert [e.envelope.previous for e in entries] == [NO_ENTRY, *(e.hash for e in entries[:-1])]
    batches = [(e.number, e.envelope.batch, e.envelope.batch_end) for e in entries]
    assert batches == [(1, 1, 1), (2, 2, 3), (3, 2, 3), (4, 4, 4)]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE stored_events SET state = x'00'",
        "DELETE FROM stored_events",
        "INSERT OR REPLACE INTO stored_events SELECT * FROM stored_events",
        "UPDATE lookup SET kind = 'other'",
        "DELETE FROM lookup",
        "INSERT OR REPLACE INTO lookup SELECT * FROM lookup",
    ],
)
def test_the_database_itself_refuses_to_change_an_entry(journal, statement):
    before = stored(journal)
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(journal, statement)
    assert stored(journal) == before


def test_a_batch_that_fails_part_way_leaves_nothing(journal):
    full = "SELECT RAISE(ABORT, 'full')"
    sql(
        journal, f"CREATE TRIGGER full BEFORE INSERT ON lookup WHEN NEW.entry = 3 BEGIN {full}; END"
    )
    with pytest.raises((Overtaken, Refusal)):
        append(journal, "DE", "FR")
    assert journal.view().entry == 1


def test_one_impossible_fact_refuses_its_whole_batch(journal):
    with pytest.raises(Refusal, match="not a country code"):
        record(journal, lambda view: rates("DE", "France"))
    assert journal.head() == 1


def test_a_writer_behind_the_head_stores_nothing(journal):
    stale = journal.view()
    append(journal, "DE")
    with pytest.raises(Overtaken):
        journal.append(stale, rates("FR", "NL"))
    assert journal.head() == 2


def test_an_overtaken_writer_checks_its_batch_again(journal):
    def plan(view):
        if view.entry == 1:
            with Journal.open(journal.store.name, "analyst") as other:
                append(other, "DE")
        return rates("DE", "FR")

    receipt = record(journal, plan)
    assert ([entry.number for entry in receipt.entries], receipt.skipped) == ([3], 1)


@pytest.mark.parametrize(("known_at", "shown"), [(1, 1), (2, 1), (3, 1), (4, 4), (5, 5)])
def test_known_at_an_entry_never_shows_half_a_batch(journal, known_at, shown):
    append(journal, "DE", "FR", "NL")
    append(journal, "BE")
    assert journal.view(known_at).entry == shown


@pytest.mark.parametrize(
    ("time", "shown"),
    [
        (NOON, 1),
        (NOON + HOUR - timedelta(microseconds=1), 1),
        (NOON + HOUR, 3),
        (datetime(2024, 3, 6, 14, 30, tzinfo=timezone(HOUR)), 3),  # 13:30 UTC
        (NOON + 100 * HOUR, 4),
    ],
)
def test_known_at_a_time_shows_what_was_recorded_by_then(journal, set_clock, time, shown):
    set_clock(NOON + HOUR)
    append(journal, "DE", "FR")
    set_clock(NOON + 2 * HOUR)
    append(journal, "NL")
    assert journal.view(time).entry == shown


@pytest.mark.parametrize(
    ("known_at", "cause"),
    [
        (0, "from 1 to 1"),
        (2, "from 1 to 1"),
        (NOON - HOUR, "a time after 2024-03-06T12:00"),
        (NOON.replace(tzinfo=None), "no time zone"),
    ],
)
def test_a_moment_outside_the_ledger_is_refused(journal, known_at, cause):
    with pytest.raises(Refusal, match=cause):
        journal.view(known_at)


def test_recorded_time_stands_still_when_the_clock_goes_back(journal, set_clock):
    set_clock(NOON - HOUR)
    [entry] = append(journal, "DE")
    assert entry.envelope.recorded_at == NOON


def test_a_ledger_in_a_newer_format_is_neither_read_nor_written(journal):
    journal.append(journal.view(), [Draft(Format(FORMAT + 1))])
    with pytest.raises(Refusal, match="Upgrade Exdate"):
        journal.view(1)
    with pytest.raises(Refusal, match="Upgrade Exdate"):
        record(journal, lambda view: rates("DE"))
    assert journal.head() == 2


def test_no_variable_of_the_event_library_redirects_a_ledger(tmp_path, monkeypatch):
    for name, value in {
        "PERSISTENCE_MODULE": "eventsourcing.popo",
        "SQLITE_DBNAME": str(tmp_path / "elsewhere.db"),
        "COMPRESSOR_TOPIC": "zlib",
        "CIPHER_TOPIC": "no.such:Cipher",
        "ORIGINATOR_ID_TYPE": "uuid",
        "CREATE_TABLE": "no",
    }.items():
        monkeypatch.setenv(name, value)
    with Journal.create(tmp_path / "exdate.db", "ops") as journal:
        append(journal, "DE")
    monkeypatch.undo()
    with Journal.open(tmp_path / "exdate.db") as journal:
        assert journal.view().read(2).fact.country == "DE"
    assert [path.name for path in tmp_path.iterdir()] == ["exdate.db"]


@pytest.mark.parametrize(
    "name",
    [":memory:", "a?mode=memory", "mode=memory", "file:a.db", "a#b", "100%25 é.db", "-a 'b'.db"],
)
def test_any_file_name_is_just_a_file_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with Journal.create(name, "ops") as journal:
        append(journal, "DE")
    with Journal.open(name) as journal:
        assert journal.head() == 2
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_vacuum_changes_no_entry_and_no_number(journal):
    append(journal, "DE", "FR")
    before = stored(journal)
    sql(journal, "VACUUM")
    [entry] = append(journal, "NL")
    assert (stored(journal), entry.number) == ([*before, entry.state], 4)


def test_opening_never_creates_and_creating_never_overwrites(journal, tmp_path):
    with pytest.raises(Refusal, match="there is no ledger"):
        Journal.open(tmp_path / "mistyped.db")
    assert not (tmp_path / "mistyped.db").exists()
    with pytest.raises(Refusal, match="already exists"):
        Journal.create(journal.store.name, "ops")


def test_a_file_that_is_no_ledger_is_left_as_it_is(tmp_path):
    text, database = tmp_path / "prices.csv", tmp_path / "other.db"
    text.write_text("date,security,close\n" * 20)
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE other (a)")
    for path in (text, database):
        before = path.read_bytes()
        with pytest.raises(Refusal, match="not an Exdate ledger"):
            Journal.open(path)
        assert path.read_bytes() == before


@pytest.mark.parametrize("actor", ["", " ops", "ops\nanalyst"])
def test_an_entry_needs_an_actor_that_can_be_printed(journal, actor):
    with Journal.open(journal.store.name, actor) as other, pytest.raises(Refusal, match="actor"):
        append(other, "DE")
