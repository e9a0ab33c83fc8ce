from datetime import date

import pytest
from attrs import evolve
from msgspec import structs

from projections.audit.reviews import review_findings
from projections.decisions.reviews import decide_review
from projections.reviews.proposal import propose_review
from rules.problems import Refusal
from tests.projections.reviews.scenes import held, scene, table

MARCH = "X --effective 2024-03-18"


@pytest.fixture
def desk(desk):
    """STOXX's March review: selected on the 7th, and due to swap C for A on the 18th."""
    shares = {"A": 60, "B": 40, "C": 10}
    scene(desk, "[selection]\ncount = 2", shares, "BC", rulebook="stoxx", last="2024-03-22")
    return desk


def findings(desk):
    with desk.journal() as journal:
        return [found.finding for found in review_findings(journal.view(), ["X"])]


def march(desk):
    [row] = desk.rows("review calendar X --from 2024-03-01 --to 2024-03-31")
    return row["effective"], row["status"]


def test_a_decision_cites_its_entry_and_changes_the_basket_but_not_the_level(desk):
    head = desk.head()
    assert f"1 in, 1 out, as known at entry {head}" in desk.ok(f"review decide {MARCH}").err
    assert held(desk, "2024-03-15") == {"B": 80, "C": 20}
    assert held(desk, "2024-03-18") == {"A": 60, "B": 40}
    assert desk.level("2024-03-18") == 1000
    assert march(desk) == ("2024-03-18", "decided")
    assert desk.rows("review show X") == desk.rows(f"review propose {MARCH}")
    assert "Nothing new" in desk.ok(f"review decide {MARCH}").err


def test_later_data_changes_neither_the_replay_nor_the_audit(desk):
    desk.ok(f"review decide {MARCH}")
    desk.load(capital=table("date,security,shares,free_float", "2024-02-01,C,160000000,1"))
    assert (held(desk, "2024-03-18"), findings(desk)) == ({"A": 60, "B": 40}, [])
    assert "has already decided" in desk.refused(f"review decide {MARCH}")
    assert "needs a reason" in desk.refused(f"review decide {MARCH} --replace")
    assert (
        "may already have traded" in desk.ok(f"review decide {MARCH} --replace --reason late").err
    )
    assert set(held(desk, "2024-03-18")) == {"A", "C"}


def test_a_proposal_can_be_decided_as_the_committee_saw_it(desk):
    seen = desk.head()
    desk.load(capital=table("date,security,shares,free_float", "2024-02-01,C,160000000,1"))
    desk.ok(f"review decide {MARCH} --known-at {seen}")
    assert (held(desk, "2024-03-18"), findings(desk)) == ({"A": 60, "B": 40}, [])


def test_an_override_needs_a_reason_and_is_reproducible(desk):
    assert "needs a reason" in desk.refused(f"review decide {MARCH} --exclude A")
    desk.ok(f"review decide {MARCH} --exclude A --reason inquiry")
    shown = desk.ok("review show X")
    assert "excluded by the committee" in shown.out
    assert "Reason: inquiry" in shown.err
    assert findings(desk) == []


def test_a_postponed_decision_takes_effect_later_and_can_still_be_cancelled(desk):
    desk.ok(f"review decide {MARCH}")
    desk.ok(f"review postpone {MARCH} --to 2024-03-21 --reason outage")
    assert [set(held(desk, f"2024-03-{day}")) for day in (20, 21)] == [{"B", "C"}, {"A", "B"}]
    assert (march(desk), findings(desk)) == (("2024-03-21", "decided"), [])
    desk.ok("review cancel X --effective 2024-03-21 --reason outage")
    assert set(held(desk, "2024-03-22")) == {"B", "C"}
    assert march(desk) == ("2024-03-18", "cancelled")


def test_a_review_postponed_before_its_decision_keeps_its_selection_date(desk):
    desk.ok(f"review postpone {MARCH} --to 2024-03-25 --reason late-scores")
    assert "selection 2024-03-07, effective 2024-03-25" in desk.ok("review propose X").err


def test_a_cancelled_review_is_held_only_on_purpose(desk):
    desk.ok(f"review cancel {MARCH} --reason disruption")
    assert "is cancelled" in desk.refused(f"review decide {MARCH}")
    assert "No review" in desk.ok("review run X").err
    desk.ok(f"review decide {MARCH} --replace --reason reopened")
    assert march(desk) == ("2024-03-18", "decided")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cancel X --effective 2024-03-19", "no review of X takes effect on 2024-03-19"),
        ("cancel X --effective 2024-03-04", "that X opens with"),
        (f"postpone {MARCH} --to 2024-03-15", "not a calculation day after"),
        (f"postpone {MARCH} --to 2024-06-24", "another review of X takes effect by"),
    ],
)
def test_moves_that_make_no_sense_are_refused(desk, command, words):
    assert words in desk.refused(f"review {command} --reason why")


@pytest.mark.parametrize("part", ["list", "basket"])
def test_the_audit_finds_a_decision_that_the_rules_did_not_give(desk, part):
    with desk.journal() as journal:
        view = journal.view()
        true = propose_review(view, "X", effective=date(2024, 3, 18))
        lines = (structs.replace(true.lines[0], rank=2), *true.lines[1:])
        basket = evolve(true.basket, members=true.basket.members[:1])
        decide_review(
            journal, evolve(true, lines=lines) if part == "list" else evolve(true, basket=basket)
        )
    [finding] = findings(desk)
    assert finding.endswith("another outcome for A" if part == "list" else "not the proposed one")
    assert desk.run("verify").status == 1


def test_an_unknown_occasion_is_refused(desk):
    with desk.journal() as journal, pytest.raises(Refusal, match="no occasion"):
        propose_review(journal.view(), "X", occasion="annual")


def test_under_four_eyes_a_decision_waits_for_approval_and_is_then_reproducible(desk):
    desk.ok("approvals on --reason policy")
    assert "one at a time" in desk.refused("review run X")
    batch = desk.head() + 1
    desk.ok(f"review decide {MARCH}")
    assert march(desk) == ("2024-03-18", "open")
    desk.ok(f"approvals approve {batch}", actor="analyst")
    assert (march(desk), findings(desk)) == (("2024-03-18", "decided"), [])
