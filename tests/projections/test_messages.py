"""What an operator sees of the messages received."""

import json
from datetime import date

import pytest

from projections.queries.messages import held_messages
from tests.desk import ROOT

FIXTURES = ROOT / "fixtures" / "example" / "messages"


@pytest.fixture
def desk(desk):
    desk.ok("import", FIXTURES / "securities.csv", FIXTURES / "monday")
    return desk


def statuses(desk, command):
    return [(row["reference"], row["status"]) for row in desk.rows(f"messages {command}")]


def test_events_are_listed_by_ex_date_as_known_at_any_entry(desk):
    monday = desk.head()
    desk.ok("import", FIXTURES / "tuesday")
    assert statuses(desk, "list")[-1] == ("DV1003", "withdrawn")
    assert statuses(desk, f"list --known-at {monday}") == [
        ("RI1002", "held"),
        ("DV1001", "applied"),
        ("DV1003", "applied"),
    ]


def test_events_can_be_chosen_by_security_or_status(desk):
    assert statuses(desk, "list --security DE000ACME008") == [("DV1001", "applied")]
    assert statuses(desk, "list --status held") == statuses(desk, "held") == [("RI1002", "held")]


def test_the_original_text_is_kept_to_the_letter(desk):
    desk.ok("import", FIXTURES / "tuesday")
    shown = json.loads(desk.ok("messages show DV1001 --format json").out)
    files = ("monday/dividend.fin", "tuesday/dividend-replaced.fin")
    assert [row["text"] for row in shown] == [(FIXTURES / file).read_text() for file in files]


def test_a_messages_text_cannot_drive_the_terminal(desk, tmp_path):
    text = (FIXTURES / "monday/dividend.fin").read_text().replace("ACME AG", "ACME \x1b[2J")
    (tmp_path / "odd.fin").write_text(text)
    desk.ok("import", tmp_path / "odd.fin")
    assert r"ACME \x1b[2J" in desk.ok("messages show DV1001").out


def test_a_conflict_shows_the_ledger_and_every_source(desk):
    desk.ok("import", FIXTURES / "second-source.xml")
    amounts = {row["source"]: row["says"].split()[7] for row in desk.rows("messages conflicts")}
    assert amounts == {"ledger": "2", "CUSTDEFF": "2", "BANKFRPP": "2.01"}
    assert ("77301", "conflict") in statuses(desk, "held")


def test_a_disputed_ex_date_is_found_on_the_earlier_day(desk, tmp_path):
    text = (FIXTURES / "second-source.xml").read_text().replace("2024-03-06", "2024-03-08")
    (tmp_path / "later.xml").write_text(text)
    desk.ok("import", tmp_path / "later.xml")
    with desk.journal() as journal:
        view = journal.view()
        assert [row.reference for row in held_messages(view, last=date(2024, 3, 6))] == ["77301"]
        assert held_messages(view, first=date(2024, 3, 7)) == []


def test_a_dry_run_says_what_would_become_of_a_message(desk):
    head = desk.head()
    said = desk.ok("import", FIXTURES / "tuesday", "--dry-run").err
    assert "DV1003 withdrawn" in said
    assert desk.head() == head


def test_a_mistyped_reference_gets_a_suggestion(desk):
    assert "Did you mean RI1002?" in desk.refused("messages show RI102")
