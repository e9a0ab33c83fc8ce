"""What this release does with a ledger that a later one has written to."""

import json
from pathlib import Path

import pytest
from attrs import evolve

from ledger.drafts import Draft
from ledger.events.control import FORMAT, Format
from tests.desk import ROOT, Desk
from tests.release import format_1

RIGHTS, INDEX = '"id":"ACME-RIGHTS"', '"id":"STOXX"'
EARLIER, THIS, LATER = 1, 2, 3


@pytest.fixture
def desk():
    with format_1.copied() as desk:
        yield desk


@pytest.fixture
def later_format(desk):
    with desk.journal() as journal:
        [entry] = journal.append(journal.view(), [Draft(Format(FORMAT + 1))])
    Path("later.jsonl").write_bytes((format_1.FOLDER / "export.jsonl").read_bytes() + entry.state)
    return desk


@pytest.mark.parametrize(
    "command",
    [
        "levels PLAIN",
        "levels PLAIN --known-at 1",
        "log",
        "announce split ACME --ex-date 2024-03-25 --new 2 --old 1",
        "publish PLAIN",
        "verify",
        "export new.jsonl",
    ],
)
def test_a_later_format_is_refused_and_left_as_it_is(later_format, command):
    message = later_format.refused(command)
    assert f"format {FORMAT + 1}" in message
    assert "Upgrade" in message
    assert "restore" not in message


def test_an_export_in_a_later_format_is_not_restored(later_format):
    outcome = Desk(".", "restored.db").run("restore later.jsonl")
    assert (outcome.status, Path("restored.db").exists()) == (1, False)
    assert "Upgrade" in outcome.err


@pytest.mark.parametrize(
    ("marker", "old", "new", "named"),
    [
        (RIGHTS, '"type":"rights"', '"type":"rights","lapses":true', "lapses"),
        (RIGHTS, '"type":"rights"', '"type":"warrants"', "warrants"),
        (INDEX, '"rounding":{', '"rounding":{"towards":"zero",', "towards"),
        (INDEX, '"weighting":"free_float"', '"weighting":"revenue"', "revenue"),
        ('"close":', '"close":', '"auction":true,"close":', "auction"),
    ],
    ids=["term", "type of action", "setting", "word", "field"],
)
def test_what_it_does_not_know_is_never_passed_over(desk, monkeypatch, marker, old, new, named):
    """Even if the later release failed to say that its format is a new one."""
    with desk.journal() as journal, monkeypatch.context() as later:
        journal.append(journal.view(), [Draft(Format(FORMAT))])
        view = journal.view()
        entry = next(e for e in view.entries() if marker.encode() in e.state)
        changed = bytes(entry.envelope.fact).decode().replace(old, new)
        later.setattr("ledger.journal.encode_fact", lambda *_, **__: changed.encode())
        journal.append(view, [Draft(entry.fact)])
    message = desk.refused("levels STOXX")
    assert named in message
    assert "Upgrade" in message


@pytest.mark.parametrize(
    ("engine", "field", "status", "check"),
    [
        (EARLIER, None, 0, None),
        (LATER, None, 0, None),
        (THIS, "levels", 1, "publication"),
        (EARLIER, "levels", 1, "engine"),
        (EARLIER, "adjustments", 0, "engine"),
        (LATER, "levels", 1, "engine"),
        (LATER, "adjustments", 1, "engine"),
    ],
)
def test_verify_says_which_engine_differs(tmp_path, monkeypatch, engine, field, status, check):
    """The table in docs/format.md, for a release whose engine is the second."""
    monkeypatch.setattr("projections.audit.recomputing.ENGINE", THIS)
    desk = Desk(tmp_path)
    desk.ok("init")
    desk.ok("import", ROOT / "fixtures" / "overlays" / "basket")
    desk.ok("publish ATL")
    with desk.journal() as journal:
        view = journal.view()
        stated = evolve(view.read(view.entry).fact, engine=engine, **({field: ()} if field else {}))
        journal.append(view, [Draft(stated)])
    outcome = desk.run("verify --format json")
    checks = [finding["check"] for finding in json.loads(outcome.out)]
    assert (outcome.status, checks) == (status, [check] if check else [])
