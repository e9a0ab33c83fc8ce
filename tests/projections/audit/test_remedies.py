"""The steps that a failed audit advises are followed to the letter, and end in a clean one."""

import re
import shlex
import shutil

import pytest

from tests.desk import Desk
from tests.ledger.integrity.records import rewrite, tamper
from tests.projections.publishing.market import WED, launch, published

ROW = "WHERE originator_version = "


@pytest.fixture(autouse=True)
def in_the_desks_folder(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)


def advice(desk):
    outcome = desk.run("verify")
    assert outcome.status == 1
    return [shlex.split(command) for command in re.findall(r"`exdate ([^`]*)`", outcome.err)]


def restored_as_advised(desk):
    for command in advice(desk):
        last = desk.run(*command)
    assert command == ["verify", "--ledger", "restored.db"]
    return Desk(desk.folder, "restored.db"), last


def hide_a_dividend(desk):
    """A pays 4 and falls to 96, so the level is 1000. Without the dividend it is 984."""
    launch(desk, [100, 100, 96])
    desk.ok(f"announce special_dividend A --id SD --ex-date {WED} --amount 4")
    stray = f"(-1, 'stray', 'x', {desk.head()})"
    tamper(desk, f"INSERT INTO lookup (entry, kind, key, replaces) VALUES {stray}")


@pytest.mark.parametrize(("decision", "level"), [("restate", "1000.00"), ("stand", "984.00")])
def test_a_day_published_over_a_damaged_lookup_is_listed_and_decided(desk, decision, level):
    hide_a_dividend(desk)
    desk.ok("publish X")
    restored, audit = restored_as_advised(desk)
    assert "exdate restate X" in audit.err
    [row] = restored.rows("restatements X")
    assert (row["date"], row["published"], row["corrected"]) == (WED, "984.00", "1000.00")
    assert "misstated" in row["cause"]
    restored.ok(f"{decision} X --reason Damage")
    assert published(restored)[-1] == level
    assert [row["settled"] for row in restored.rows("verify")] == ["yes"]
    restored.ok(f"undo {restored.head()} --reason Slip")
    assert restored.run("verify").status == 1


def test_a_restored_ledger_does_not_use_the_cache_of_the_damaged_one(desk):
    hide_a_dividend(desk)
    desk.load(prices="date,security,close\n2024-04-02,A,96\n2024-04-02,B,50")
    assert desk.level("2024-04-02") == 984
    desk.ok("export saved.jsonl")
    shutil.move("exdate.db", "evidence.db")
    shutil.copy("exdate.db.cache", "kept.cache")
    desk.ok("restore saved.jsonl")
    shutil.copy("kept.cache", "exdate.db.cache")
    assert round(desk.level("2024-04-02"), 2) == 1000


@pytest.mark.parametrize(
    "statement",
    [
        f"UPDATE stored_events SET state = replace(state, 'ops', 'opz') {ROW} {{head}}",
        f"UPDATE stored_events SET state = NULL {ROW} {{first}}",
        f"DELETE FROM stored_events {ROW} {{head}}",
        f"DELETE FROM stored_events {ROW} {{first}}",
    ],
)
def test_the_entries_before_a_damaged_one_are_saved(desk, statement):
    launch(desk, [100, 101, 102])
    whole = desk.head()
    desk.ok("publish X")
    tamper(desk, statement.format(first=whole + 1, head=desk.head()))
    commands = advice(desk)
    assert commands[0] == ["export", "saved.jsonl", "--known-at", str(whole)]
    restored, audit = restored_as_advised(desk)
    assert (audit.status, restored.head()) == (0, whole)


@pytest.mark.parametrize("statements", [["DROP TABLE lookup"], ["DELETE FROM lookup"], []])
def test_a_lost_lookup_or_lost_guards_lose_no_entry(desk, statements):
    launch(desk, [100, 101, 102])
    desk.ok("publish X")
    sealed = desk.ok("seal").out
    tamper(desk, *statements, keep_guards=False)
    restored, audit = restored_as_advised(desk)
    assert (audit.status, restored.ok("seal").out) == (0, sealed)


def test_a_misstated_adjustment_that_changes_no_level_is_put_on_record(desk):
    launch(desk, [100, 100, 96])
    desk.ok(f"announce special_dividend A --id SD --ex-date {WED} --amount 4")
    desk.ok("publish X")
    rewrite(desk, lambda bodies: bodies[-1]["fact"].update(adjustments=[]))
    for command in advice(desk):
        desk.ok(*command)
    assert [row["settled"] for row in desk.rows("verify")] == ["yes"]
