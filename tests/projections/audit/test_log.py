import json

import pytest

from tests.ledger.integrity.records import (
    MARKET,
    actions,
    mistyped_and_corrected,
    seal,
    stored_lines,
)


def types(desk, options):
    return [row["type"] for row in desk.rows(f"log {options}")]


@pytest.fixture
def loaded(desk):
    desk.load(**MARKET)
    desk.load(actions=actions())
    return desk


def test_the_log_lists_every_entry_oldest_first(loaded):
    rows = loaded.rows("log")
    assert list(rows[0])[:4] == ["entry", "recorded_at", "actor", "type"]
    assert [int(row["entry"]) for row in rows] == list(range(1, loaded.head() + 1))
    assert seal(loaded) == f"{rows[-1]['entry']}:{rows[-1]['hash']}"


def test_a_time_from_the_log_is_a_moment_of_knowledge(loaded):
    *_, before, first, _ = loaded.rows("log")
    assert loaded.rows(f"log --known-at {before['recorded_at']}")[-1] == before
    assert types(loaded, f"--since {first['recorded_at']}") == ["action", "action"]
    assert types(loaded, f"--since {first['entry']}") == ["action", "action"]
    assert types(loaded, f"--since {first['recorded_at'][:10]}")[-1] == "action"


def test_a_security_is_found_in_whatever_names_it(loaded):
    rows = loaded.rows("log --security B")
    assert sorted(row["type"] for row in rows) == ["action", "basket", *["closes"] * 5, "security"]
    [close] = loaded.rows("log --security B --from 2024-03-06 --to 2024-03-06")
    assert close["summary"] == "closes of 2024-03-06: B 10.5"


def test_filters_by_index_actor_type_batch_and_number(loaded):
    loaded.ok("minute decision Keep --reason Why --index X", actor="analyst")
    head = loaded.head()
    assert sorted(types(loaded, "--index X")) == ["basket", "index", "minute"]
    assert types(loaded, "--actor analyst") == types(loaded, "--tail 1") == ["minute"]
    assert types(loaded, "--type format --type minute") == ["format", "minute"]
    assert types(loaded, f"--batch {head - 2}") == ["action", "action"]
    stored = loaded.ok(f"log --entry {head} --stored").out
    assert json.loads(stored) == json.loads(stored_lines(loaded)[-1])
    assert "Did you mean closes?" in loaded.refused("log --type close")


def test_one_actions_life_from_announcement_to_adjustment(desk):
    mistyped_and_corrected(desk)
    desk.ok("restate X --reason Restated")
    desk.ok("cancel S1 --reason Withdrawn")
    rows = [row for row in desk.rows("log --action S1") if row["type"] != "acceptance"]
    assert [row["type"] for row in rows] == [
        "action",
        "publication",
        "action_amended",
        "publication_amended",
        "action_cancelled",
    ]
    assert "shares 100 to 300" in rows[1]["summary"]
    assert "A price 11 to 5.5, shares 100 to 200" in rows[3]["summary"]


def test_what_people_typed_stays_text(desk):
    reason = "=cmd()\x1b[2J\u202e"
    desk.ok("minute", "decision", "[red]x\x9b", "--reason", reason)
    for options in ("", "--stored"):
        assert not set(desk.ok(f"log {options}").out) & {"\x1b", "\x9b", "\u202e"}
    assert json.loads(desk.ok("log --entry 2 --stored").out)["entry"]["reason"] == reason
    assert desk.rows("log")[-1]["reason"].startswith("'=cmd()")
    assert json.loads(desk.ok("log --format json").out)[-1]["reason"] == reason


def test_a_tail_longer_than_the_ledger_is_all_of_it(desk):
    assert len(desk.rows(f"log --tail {10**30}")) == 1
