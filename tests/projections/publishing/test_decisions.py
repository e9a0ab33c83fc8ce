import re

import pytest

from tests.projections.publishing.market import (
    FRI,
    NEXT_MON,
    OVERLAY,
    THU,
    TUE,
    WED,
    closes,
    correct,
    definition,
    launch,
    mistyped_split,
    published,
)

WRONG = ["1000.00", "1000.00", "900.00", "912.00"]
RIGHT = ["1000.00", "1000.00", "1000.00", "1016.00"]


def friday(desk):
    desk.load(prices=closes(FRI, A=[26], B=[50]))


def test_restating_keeps_the_earlier_vintage(desk):
    mistyped_split(desk)
    before = desk.head()
    desk.ok("restate X --reason typo")
    assert (published(desk), published(desk, "X", "--known-at", before)) == (RIGHT, WRONG)
    assert desk.rows("restatements X") == []
    assert "Nothing to decide" in desk.ok("restate X --reason again").err
    assert desk.head() == before + 2
    desk.ok("verify")


def test_a_decision_needs_a_reason(desk):
    mistyped_split(desk)
    assert desk.run("restate X").status == 2
    assert "needs a reason" in desk.refused("stand", "X", "--reason", " ")


def test_publishing_stops_at_an_undecided_difference_whatever_is_accepted(desk):
    mistyped_split(desk)
    friday(desk)
    message = desk.refused("publish X --accept-all --reason anyway")
    assert "published wrong on 2 days" in message
    assert "1140.35 bp" in message
    desk.ok("restate X --reason typo")
    desk.ok("publish X")
    assert published(desk) == [*RIGHT, "1016.00"]


def test_an_immaterial_difference_stays_listed_until_it_grows(desk):
    launch(desk, [100] * 4, index=definition(more="[publication]\nmateriality_bp = 40"))
    desk.ok(f"publish X --through {TUE}")
    correct(desk, TUE, A=101)  # 4 points: exactly 40 bp
    desk.ok(f"publish X --through {WED}")
    assert len(desk.rows("restatements X")) == 1
    correct(desk, TUE, A="101.01")
    assert "40.4 bp" in desk.refused("publish X")


def test_restating_from_a_day_leaves_the_earlier_ones_to_be_decided(desk):
    mistyped_split(desk)
    friday(desk)
    assert f"wrong on {WED}" in desk.ok(f"restate X --from {THU} --reason typo").err
    assert published(desk) == [*WRONG[:3], "1016.00"]
    assert f"published wrong on {WED}" in desk.refused("publish X")
    desk.ok("stand X --reason settled")
    desk.ok("publish X")


def test_restating_warns_if_the_correction_looks_wrong_too(desk):
    mistyped_split(desk)
    desk.ok("amend S1 --new 40 --reason typo")
    assert "warning: contradicted-" in desk.ok("restate X --reason typo --dry-run").err
    assert published(desk) == WRONG


def test_history_can_stand_and_the_next_day_steps(desk):
    mistyped_split(desk)
    desk.ok("stand X --reason settled")
    assert desk.rows("restatements X") == []
    assert [row["stands"] for row in desk.rows("restatements X --decided")] == ["yes", "yes"]
    friday(desk)
    desk.ok("publish X")
    desk.ok("restate X --reason nothing")
    assert published(desk) == [*WRONG, "1016.00"]
    desk.ok("restate X --decided --reason overruled")
    assert published(desk) == [*RIGHT, "1016.00"]


def test_a_further_error_on_a_day_that_stands_needs_a_further_decision(desk):
    mistyped_split(desk)
    desk.ok("stand X --reason settled")
    correct(desk, WED, B=51)
    assert [(r["date"], r["corrected"]) for r in desk.rows("restatements X")] == [(WED, "1012.00")]


def test_a_rebase_continues_from_the_published_level(desk):
    mistyped_split(desk)
    desk.ok("stand X --rebase --reason settled")
    desk.load(prices=closes(FRI, A=[26, "28.6"], B=[50, 55]))
    desk.ok(f"publish X --through {NEXT_MON}")
    assert published(desk) == [*WRONG, "912.00", "1003.20"]  # Flat, and then up 10%.
    assert desk.rows("restatements X") == []
    refusal = desk.refused("restate X --decided --reason overruled")
    [remedy] = re.findall("`exdate (withdraw .*)`", refusal)
    desk.ok(f"{remedy} --reason overruled")
    desk.ok("restate X --decided --reason overruled")
    assert published(desk) == [*RIGHT, "1016.00", "1117.60"]
    desk.ok("verify")


def test_a_rebase_needs_a_divisor_and_a_step(desk):
    launch(desk, [100] * 3, index_d=OVERLAY)
    desk.ok("publish --all")
    correct(desk, TUE, A=101)
    assert "no step" in desk.refused("stand X --rebase --reason settled")
    assert "no divisor" in desk.refused("stand D --rebase --reason settled")


def test_the_notice_follows_the_decision(desk):
    mistyped_split(desk, index=definition(rulebook="stoxx", more='name = "Example 2"'))
    notice = desk.ok(f"notice X --found-at {WED}T14:29Z").out
    assert "Notice to users of Example 2 (X)" in notice
    assert "split S1 of A amended: typo" in notice
    assert "at 15:29 CET, so it is corrected that day" in notice
    assert "No decision has been taken" in notice
    desk.ok("restate X --reason unreplicable")
    notice = desk.ok("notice X").out
    assert all(words in notice for words in ("committee", "are restated", "unreplicable", "912.00"))


def test_the_notice_of_a_rebase_and_of_nothing(desk):
    mistyped_split(desk)
    assert "no published level" in desk.refused(f"notice X --known-at {desk.head() - 1}")
    desk.ok("stand X --rebase --reason settled")
    assert f"reset at the open of {FRI}" in desk.ok("notice X").out
    assert [row["date"] for row in desk.rows("notice X")] == [WED, THU]


@pytest.mark.parametrize(
    ("rulebook", "more"),
    [("stoxx", ""), ("euronext", ""), ("solactive", 'formula = "standard"')],
)
def test_a_rebase_leaves_no_step_in_any_variant_under_any_formula(desk, rulebook, more):
    index = definition(rulebook=rulebook, more=more, variants='["price", "gross"]')
    mistyped_split(desk, index=index)
    desk.ok(f"announce cash_dividend B --ex-date {WED} --amount 1")
    desk.ok("stand X --rebase --reason settled")
    friday(desk)
    desk.ok("publish X")
    assert published(desk, "X", "--from", THU) == ["912.00"] * 4


def test_with_four_eyes_a_restatement_waits_for_approval(desk):
    mistyped_split(desk)
    desk.ok("approvals on --reason policy")
    batch = desk.head() + 1
    desk.ok("restate X --reason typo")
    assert "awaits approval" in desk.refused("stand X --reason settled")
    assert published(desk) == WRONG
    desk.ok(f"approvals approve {batch}", actor="analyst")
    assert published(desk) == RIGHT
    assert "Decided on" in desk.ok("notice X").out
    assert desk.ok("notice X").out.count("typo") == 2


def test_a_decision_about_a_mistyped_index_is_refused(desk):
    mistyped_split(desk)
    for command in ("restate", "stand"):
        assert "there is no index 'NOPE'" in desk.refused(f"{command} NOPE --reason typo")
