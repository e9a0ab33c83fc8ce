import pytest

from ledger.events.actions import ActionRecord
from tests.ledger.integrity.records import MARKET, actions, publish


@pytest.fixture
def desk(desk):
    desk.load(**MARKET)
    desk.ok("approvals on")
    return desk


def propose(desk, *options, **tables):
    assert "No effect until" in desk.load(*options, **tables).err
    return desk.rows("approvals list")[-1]["proposal"]


def approve(desk, number):
    return desk.ok("approvals", "approve", number, actor="analyst")


def split_ratio(desk):
    with desk.journal() as journal:
        found = journal.view().get(ActionRecord, "S1")
    return found and found.fact.action.new


def test_an_entry_has_no_effect_until_another_actor_approves_it(desk):
    number = propose(desk, actions=actions())
    assert split_ratio(desk) is None
    for same in ("ops", "OPS", "ｏｐｓ"):
        assert "cannot approve" in desk.refused("approvals", "approve", number, actor=same)
    approve(desk, number)
    assert split_ratio(desk) == 2
    assert desk.rows("approvals list") == []
    rows = desk.rows("log --action S1")
    assert [(r["type"], r["actor"], r["approved_by"], r["file"][-11:]) for r in rows] == [
        ("proposal", "ops", "", "actions.csv"),
        ("verdict", "analyst", "", ""),
        ("action", "ops", "analyst", "actions.csv"),
    ]


def test_a_rejection_stays_on_record_and_is_final(desk):
    number = propose(desk, actions=actions(new=3))
    desk.ok("approvals", "reject", number, "--reason", "Ratio is wrong", actor="analyst")
    [row] = desk.rows("approvals list --all")
    assert (row["status"], row["decided_by"], row["decided_because"]) == (
        "rejected",
        "analyst",
        "Ratio is wrong",
    )
    assert "was rejected by analyst" in desk.refused("approvals", "approve", number, actor="audit")
    assert split_ratio(desk) is None


def test_repeating_a_command_does_not_propose_it_twice(desk):
    number, head = propose(desk, actions=actions()), desk.head()
    assert f"approve {number}" in desk.load(actions=actions()).err
    assert desk.head() == head


def test_a_correction_keeps_its_reason_and_supersedes(desk):
    approve(desk, propose(desk, actions=actions(new=3)))
    approve(desk, propose(desk, "--correct", "--reason", "Two for one", actions=actions()))
    [row] = desk.rows("log --type action_amended")
    assert (split_ratio(desk), row["reason"], row["approved_by"]) == (2, "Two for one", "analyst")


def test_a_proposal_cannot_replace_what_was_recorded_after_it(desk):
    wrong, right = (propose(desk, actions=actions(new)) for new in (3, 2))
    approve(desk, right)
    refusal = desk.refused("approvals", "approve", wrong, actor="analyst")
    assert "new is 2 there and 3 here" in refusal
    assert f"approvals reject {wrong}" in refusal


def test_a_correction_cannot_bring_back_what_has_been_undone_since(desk):
    approve(desk, original := propose(desk, actions=actions(3)))
    correction = propose(desk, "--correct", "--reason", "typo", actions=actions(2))
    desk.ok("undo", original, "--reason", "Another company's")
    approve(desk, desk.head())
    assert "has taken back" in desk.refused("approvals", "approve", correction, actor="analyst")
    assert split_ratio(desk) is None
    desk.ok("approvals", "reject", correction, "--reason", "Gone")
    approve(desk, propose(desk, actions=actions(4)))
    assert split_ratio(desk) == 4


def test_closes_of_one_day_that_agree_can_be_approved_in_any_order(desk):
    a, b = (propose(desk, prices=f"date,security,close\n2024-03-11,{s},7") for s in "AB")
    approve(desk, b)
    approve(desk, a)
    assert len(desk.rows("log --type closes --from 2024-03-11")) == 2


def test_a_dry_run_decides_nothing(desk):
    number, head = propose(desk, actions=actions()), desk.head()
    assert "S1" in desk.ok("approvals", "approve", number, "--dry-run", actor="analyst").err
    assert desk.head() == head


def test_one_actor_cannot_switch_the_mode_off(desk):
    desk.ok("approvals off --reason Holidays")
    propose(desk, actions=actions())
    approve(desk, desk.rows("approvals list")[0]["proposal"])
    assert "Recorded" in desk.load(actions=actions()).err


@pytest.mark.parametrize("number", [0, 2, 999])
def test_only_a_proposal_can_be_approved(desk, number):
    assert "is not a proposal" in desk.refused("approvals", "approve", number, actor="analyst")


def test_publishing_and_restating_wait_for_approval_and_then_verify(desk):
    def published():
        rows = desk.rows("levels X --published --variant price --from 2024-03-06")
        return [row["level"] for row in rows]

    def approve_latest():
        return approve(desk, desk.rows("approvals list")[-1]["proposal"])

    approve(desk, propose(desk, actions=actions(new=3)))
    publish(desk, 6)
    assert desk.rows("log --type publication") == []
    approve_latest()
    propose(desk, "--correct", "--reason", "Two for one", actions=actions())
    assert "exdate restatements X" in approve_latest().err
    desk.ok("restate X --reason Restated")
    assert published() == ["1350.00"]
    approve_latest()
    assert published() == ["1075.00"]
    desk.ok("verify")


def test_upcoming_lists_a_proposal_until_it_is_decided(desk):
    number = propose(desk, actions=actions())
    row, _ = [row for row in desk.rows("upcoming") if row["status"] == "proposed"]
    assert (row["action"], row["date"]) == ("S1", "2024-03-06")
    assert f"proposal {number} by ops awaits approval" in row["detail"]
    approve(desk, number)
    assert "proposed" not in [row["status"] for row in desk.rows("upcoming")]
