"""Entering, amending, cancelling and overriding an action at the command line."""

import shlex
import sys

import pytest

from ledger.manual_entry import actions as manual_entry
from rules.actions.catalogue import ACTION_TYPES
from rules.problems import Refusal
from tests.market import MONDAY, THURSDAY, WEDNESDAY, definition, start

SPLIT = f"announce split A --id S --ex-date {WEDNESDAY} --new 4 --old 1"


@pytest.fixture
def desk(desk):
    return start(desk, {"A": 5, "B": 10})


def shares(desk, index="X"):
    return desk.weights(WEDNESDAY, index=index)["A"]["shares"]


def test_an_action_is_read_back_in_words(desk):
    assert "A splits: each 1 share becomes 4, ex-date 2025-06-04" in desk.ok(SPLIT).err
    assert shares(desk) == 20_000_000


@pytest.mark.parametrize("kind", ACTION_TYPES.values(), ids=ACTION_TYPES)
def test_each_type_s_help_has_an_example_that_is_accepted(desk, kind):
    desk.load(securities="security,currency\nACME,EUR\nBOLT,EUR")
    desk.ok("announce cash_dividend ACME --id DIV-1 --ex-date 2024-03-06 --amount 1")
    [example] = [
        line
        for line in desk.ok(f"announce {kind.name} --help").out.splitlines()
        if " ACME " in line
    ]
    assert "Recorded as entry" in desk.ok(*shlex.split(example)[1:]).err


def test_a_repeat_records_nothing_and_other_terms_are_refused(desk):
    dividend = f"announce cash_dividend A --ex-date {WEDNESDAY} --amount"
    desk.ok(f"{dividend} 1")
    assert "Nothing new" in desk.ok(f"{dividend} 1.00").err
    assert "exdate amend A-2025-06-04-cash_dividend" in desk.refused(f"{dividend} 2")
    assert "duplicate" in desk.ok(f"{dividend} 1 --id AGAIN").err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("split A --new 4", "this split lacks old"),
        ("split AA --new 4 --old 1", "there is no security 'AA'"),
        ("split A --new 4 --old 1 --amount 3", "a split takes no amount"),
        ("cash_dividend A --amount -1", "amount is -1"),
        ("cash_dividend A --amount nan", "'nan' is not a number"),
        ("cash_dividend A --amount 1,5", "'1,5' is not a number"),
        ("free_float_change A --free-float 74", "such as 25%"),
        ("cash_dividend A --amount 5%", "--amount: 5% is a percentage"),
        ("manual A --price 3", "this manual lacks reason"),
    ],
)
def test_impossible_terms_are_refused(desk, words, cause):
    assert cause in desk.refused(f"announce {words} --ex-date {WEDNESDAY}")


def test_an_unknown_type_is_wrong_usage_and_gets_the_nearest(desk):
    outcome = desk.run("announce cash_divdend A")
    assert (outcome.status, "Did you mean cash_dividend?" in outcome.err) == (2, True)


def test_an_empty_list_of_indices_does_not_mean_all_of_them(desk):
    assert desk.run(*SPLIT.split(), "--indices", "", "--reason", "one only").status == 2
    assert shares(desk) == 5_000_000


def test_indices_given_twice_both_count(desk):
    desk.load(index=definition("Y"), baskets=f"index,effective,security,shares\nY,{MONDAY},A,1000")
    desk.ok(f"{SPLIT} --indices X --indices Y --reason both")
    assert (shares(desk), shares(desk, "Y")) == (20_000_000, 4000)
    assert "S has no override in X" in desk.refused("override S --indices X --undo --reason no")
    desk.ok("override S --indices X --indices Y --reason disregarded")
    assert (shares(desk), shares(desk, "Y")) == (5_000_000, 1000)


def test_terms_from_python_are_read_like_typed_ones(desk):
    with desk.journal() as journal:
        for wrong in ({"new": 4.0}, {"ex_date": "soon"}, {"provisional": "no"}, {"nw": 4}):
            with pytest.raises(Refusal, match=next(iter(wrong))):
                manual_entry.announce(journal, "split", "A", **wrong)
        manual_entry.announce(journal, "split", "A", id="S", ex_date=WEDNESDAY, new=4, old="1")
    assert shares(desk) == 20_000_000
    assert "Nothing new" in desk.ok(SPLIT).err


def test_a_security_in_place_of_an_action_s_id_is_pointed_out(desk):
    assert "exdate actions --security A" in desk.refused("cancel A --reason wrong")


@pytest.mark.parametrize(
    "words", [f"withdraw close A {WEDNESDAY}", f"calendar close weekdays {WEDNESDAY}"]
)
def test_a_withdrawal_or_a_closure_can_be_tried_first(desk, words):
    before = desk.head()
    assert "would be recorded" in desk.ok(f"{words} --reason trial --dry-run").err
    assert desk.head() == before


def test_nothing_is_asked_when_piped(desk, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert "lacks ex_date" in desk.refused("announce split A")


def test_a_dry_run_shows_each_index_and_records_nothing(desk):
    baskets = f"index,effective,security\nP,{MONDAY},A\nP,{MONDAY},B\nQ,{MONDAY},B"
    desk.load(
        index_p=definition("P", weighting="price"),
        index_q=definition("Q", weighting="price"),
        baskets=baskets,
    )
    before = desk.head()
    rows = [line.split()[:9] for line in desk.ok(f"{SPLIT} --dry-run").out.splitlines()[1:]]
    assert desk.head() == before
    assert [row for row in rows if row[1] == "price"] == [
        ["P", "price", WEDNESDAY, "20", "5", "1", "1", "0.03", "0.015"],
        ["X", "price", WEDNESDAY, "20", "5", "5000000", "20000000", "100000", "100000"],
    ]


def test_a_dry_run_warns_of_a_day_that_could_not_be_calculated(desk):
    outcome = desk.ok(f"announce cash_dividend A --ex-date {THURSDAY} --amount 6 --dry-run")
    assert "it pays 6 a share, and A closed at 5" in outcome.err


def test_an_amendment_keeps_the_terms_it_does_not_name(desk):
    desk.ok(SPLIT)
    desk.ok("amend S --new 2 --reason mistyped")
    assert shares(desk) == 10_000_000
    assert "changes nothing" in desk.refused("amend S --reason again")
    assert "Did you mean S?" in desk.refused("amend s --new 3 --reason again")


def test_an_amendment_can_change_the_type_and_clear_terms(desk):
    desk.ok(SPLIT)
    desk.ok("amend S --type special_dividend --amount 15 --clear new --clear old --reason misread")
    assert (shares(desk), desk.divisor(WEDNESDAY)) == (5_000_000, 55_000)


def test_a_provisional_action_is_kept_and_applies_once_confirmed(desk):
    desk.ok(f"announce split A --id S --ex-date {WEDNESDAY} --provisional")
    assert shares(desk) == 5_000_000
    assert [row["status"] for row in desk.rows("actions")] == ["provisional"]
    assert "lacks new" in desk.refused("amend S --no-provisional --reason confirmed")
    desk.ok("amend S --no-provisional --new 4 --old 1 --reason confirmed")
    assert shares(desk) == 20_000_000


def test_a_cancelled_action_comes_back_only_when_reinstated(desk):
    desk.ok(SPLIT)
    desk.ok("cancel S --reason withdrawn")
    assert (shares(desk), desk.rows("actions")) == (5_000_000, [])
    assert [row["status"] for row in desk.rows("actions --all")] == ["cancelled"]
    for again in (SPLIT, "cancel S --reason twice", "amend S --new 2 --reason late"):
        assert "S is cancelled" in desk.refused(again)
    desk.ok("amend S --reinstate --reason mistake")
    assert shares(desk) == 20_000_000


def test_an_action_that_another_refers_to_cannot_be_cancelled(desk):
    desk.ok(SPLIT)
    desk.ok(f"announce cash_dividend A --id D --ex-date {WEDNESDAY} --amount 1 --after S")
    assert "D refers to S" in desk.refused("cancel S --reason withdrawn")


def test_an_override_holds_in_its_index_alone_until_undone(desk):
    desk.load(index=definition("Y"), baskets=f"index,effective,security,shares\nY,{MONDAY},A,1000")
    desk.ok(SPLIT)
    desk.ok("override S --indices Y --new 2 --reason committee")
    assert (shares(desk), shares(desk, "Y")) == (20_000_000, 2000)
    assert "has an override in Y" in desk.ok("amend S --new 5 --reason corrected").err
    assert "--undo" in desk.refused("cancel S@Y --reason no")
    desk.ok("override S --indices Y --reason disregarded")
    assert shares(desk, "Y") == 1000
    desk.ok("override S --indices Y --undo --reason reconsidered")
    assert shares(desk, "Y") == 5000


def test_cancelling_an_action_cancels_its_overrides(desk):
    desk.ok(SPLIT)
    desk.ok("override S --indices X --new 2 --reason committee")
    desk.ok("cancel S --reason withdrawn")
    assert (shares(desk), desk.rows("actions")) == (5_000_000, [])


def test_a_basket_can_be_withdrawn_but_not_the_definition_of_a_published_index(desk):
    desk.load(baskets=f"index,effective,security,shares\nX,{WEDNESDAY},A,1")
    desk.ok(f"withdraw entry {desk.head()} --reason stray")
    assert shares(desk) == 5_000_000
    [launch] = desk.rows("log --type index")
    desk.ok("publish X --accept-all --reason seen")
    assert "its history stays" in desk.refused(f"withdraw entry {launch['entry']} --reason no")
