"""The first write to a ledger of an earlier format raises the format, and nothing else changes."""

import pytest

from ledger.events.control import FORMAT, Format
from ledger.events.reviews import ReviewDecision
from projections import api
from tests.desk import ROOT, Desk
from tests.release import format_1

SPLIT = "announce split ACME --ex-date 2024-03-21 --new 2 --old 1"


@pytest.fixture
def desk():
    with format_1.copied() as desk:
        yield desk


def written_in_format_1(monkeypatch, desk, *commands):
    with monkeypatch.context() as earlier:
        earlier.setattr("ledger.journal.FORMAT", 1)
        for command in commands:
            desk.ok(command)
    return desk.head()


def test_the_format_is_raised_once_in_a_batch_of_its_own(desk):
    head = desk.head()
    with desk.journal() as journal:
        first = api.record_minute(journal, "decision", "Upgrade", "Agreed")
        second = api.record_minute(journal, "decision", "Carry on", "Agreed")
        raised = journal.view().read(head + 1)
    assert raised.fact == Format(FORMAT)
    assert (raised.envelope.batch, raised.envelope.batch_end) == (head + 1, head + 1)
    assert [entry.number for entry in (*first.entries, *second.entries)] == [head + 2, head + 3]
    assert first.entries[0].envelope.batch == head + 2


def test_a_command_that_records_nothing_leaves_the_format(desk):
    head = desk.head()
    desk.ok("levels PLAIN")
    desk.ok(f"{SPLIT} --dry-run")
    desk.ok("import inputs/market/tax.csv")
    desk.refused(SPLIT.replace("ACME", "NOBODY"))
    assert desk.head() == head


def test_a_first_write_can_be_a_proposal(desk, monkeypatch):
    head = written_in_format_1(monkeypatch, desk, "approvals on")
    desk.ok(SPLIT)
    assert [row["proposal"] for row in desk.rows("approvals list")] == [str(head + 2)]
    desk.ok(f"approvals approve {head + 2}", actor="analyst")
    desk.ok("verify")


def test_a_first_write_can_approve_an_earlier_proposal(desk, monkeypatch):
    proposal = written_in_format_1(monkeypatch, desk, "approvals on", SPLIT)
    desk.ok(f"approvals approve {proposal}", actor="analyst")
    with desk.journal() as journal:
        added = journal.view().entries(range(proposal + 1, journal.head() + 1))
        assert [entry.fact.kind for entry in added] == ["format", "verdict", "action"]
    desk.ok("verify")


def test_a_decision_cites_the_entries_that_it_was_made_on(desk):
    head = desk.head()
    desk.ok("review decide PLAIN --selection-date 2024-03-20 --effective 2024-03-25")
    with desk.journal() as journal:
        decision = max(journal.view().all(ReviewDecision), key=lambda found: found.entry)
    assert head <= decision.fact.based_on < decision.entry
    desk.ok("verify")


def test_either_store_is_raised(tmp_path, location, monkeypatch):
    desk = Desk(tmp_path, location)
    basket = ROOT / "fixtures" / "overlays" / "basket"
    written_in_format_1(monkeypatch, desk, "init", f"import {basket}")
    desk.ok("publish ATL")
    assert len(desk.rows("log --type format")) == 2
    desk.ok("verify")
