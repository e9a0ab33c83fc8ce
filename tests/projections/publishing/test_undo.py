"""Every kind of entry can be taken back, and so can the undo."""

import re

import pytest

from ledger.events import KINDS
from ledger.events.control import FourEyes
from tests.desk import ROOT
from tests.projections.publishing.market import (
    FRI,
    MON,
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
from tests.release import format_1

CORRECTION = ("--correct", "--reason", "vendor's error")
WRONG = ["1000.00", "1000.00", "900.00", "912.00"]
RIGHT = ["1000.00", "1000.00", "1000.00", "1016.00"]


def undo(desk, entry=None, **options):
    return desk.ok(f"undo {entry or desk.head()} --reason slip", **options).err


def in_force(view):
    """What holds, apart from the entries that only record what people did."""
    kinds = KINDS.keys() - {"format", "minute", "proposal", "verdict", "undo"}
    facts = (found.fact for kind in sorted(kinds) for found in view.all(KINDS[kind]))
    held = (fact.over(fact) if fact.layered else fact for fact in facts)
    return [
        fact
        for fact in held
        if fact != FourEyes(False) and getattr(fact, "securities", getattr(fact, "rates", True))
    ]


def state(desk, entry=None):
    with desk.journal() as journal:
        return in_force(journal.view(entry))


def follow(desk, refusal):
    """Run the undo that a refusal advises."""
    return undo(desk, re.findall(r"`exdate undo (\d+)", refusal)[-1])


def test_a_ledger_with_every_type_of_entry_is_taken_back_batch_by_batch():
    with format_1.copied() as desk:
        rows = desk.rows("log")
        ends = {int(r["batch"]): int(r["entry"]) for r in rows if r["type"] != "proposal"}
        for first in sorted(ends, reverse=True)[:-1]:
            if "Proposed as" in undo(desk, first):
                desk.ok(f"approvals approve {desk.head()}", actor="analyst")
            assert state(desk) == state(desk, first - 1), rows[first - 1]
        assert state(desk) == []
        desk.ok("verify")


@pytest.mark.parametrize(
    "tables",
    [
        {"prices": f"date,security,close,volume\n{TUE},A,110,5\n{TUE},C,7,\n{THU},A,99,"},
        {"fx": f"date,base,quote,rate\n{MON},EUR,USD,1.2\n{MON},EUR,GBP,0.8"},
        {"securities": "security,currency,country,name\nA,EUR,FR,Alder\nN,EUR,FR,New"},
        {"index": definition(variants='["price", "gross"]'), "index_d": OVERLAY},
        {"baskets": f"index,effective,security,shares\nX,{MON},A,1\nX,{WED},B,1"},
        {"actions": f"id,type,security,ex_date,amount\nD1,special_dividend,B,{WED},2"},
        {"capital": f"date,security,shares,free_float\n{MON},A,5,1", "tax": "country,rate\nDE,0.1"},
    ],
    ids=lambda tables: "+".join(tables),
)
def test_an_undo_restores_what_held_and_its_own_undo_restores_the_batch(any_desk, tables):
    desk = any_desk
    launch(desk, [100, 101, 102], fx=f"date,base,quote,rate\n{MON},EUR,USD,1.1")
    desk.ok(f"announce special_dividend A --id D1 --ex-date {TUE} --amount 1")
    before, levels = state(desk), desk.rows("levels X")
    desk.load(*CORRECTION, **tables)
    after = state(desk)
    assert after != before
    for expected in (before, after, before):
        undo(desk)
        assert state(desk) == expected
    assert desk.rows("levels X") == levels
    desk.load(*CORRECTION, **tables)
    assert state(desk) == after
    desk.ok("verify")


def test_messages_can_arrive_again_after_their_import_is_undone(desk):
    messages = ROOT / "fixtures/example/messages"
    desk.ok("import", messages / "securities.csv")
    for day in ("monday", "tuesday", "second-source.xml"):
        before = state(desk)
        desk.ok("import", messages / day)
        after = state(desk)
        undo(desk)
        assert state(desk) == before != after
        desk.ok("import", messages / day)
        assert sorted(map(repr, state(desk))) == sorted(map(repr, after))
    desk.ok("verify")


def test_it_says_which_published_days_change_and_a_dry_run_records_nothing(desk):
    launch(desk, [100, 101, 102])
    desk.ok("publish X")
    correct(desk, TUE, A=110)
    head = desk.head()
    assert f"as published on {TUE}" in desk.ok(f"undo {head} --reason slip --dry-run").err
    assert desk.head() == head
    assert "agrees with the published levels" in undo(desk)
    assert desk.rows("restatements X") == []
    assert f"entry {head + 1} has already" in desk.refused(f"undo {head} --reason again")


def test_the_right_file_needs_no_correction_after_the_wrong_one_is_undone(desk):
    launch(desk, [100, 101], actions=f"id,type,security,ex_date,new,old\nS,split,A,{FRI},2,1")
    undo(desk)
    assert desk.rows("indices") == []
    launch(desk, [100, 105], index=definition(rulebook="stoxx"))
    desk.ok(f"announce split A --id S --ex-date {FRI} --new 3 --old 1")
    assert desk.level(TUE) == 1020


def test_a_cancellation_that_comes_back_still_keeps_a_repeated_file_out(desk):
    table = f"id,type,security,ex_date,new,old\nS,split,A,{FRI},2,1"
    launch(desk, [100], actions=table)
    desk.ok("cancel S --reason off")
    undo(desk)
    undo(desk)
    assert "withdrew this action" in desk.refused("import", desk.write(actions=table))


def test_a_figure_that_was_changed_again_is_refused_but_its_neighbours_are_not(desk):
    launch(desk, [100, 101])
    correct(desk, TUE, A=102)
    first = desk.head()
    correct(desk, TUE, A=103)
    correct(desk, TUE, B=51)
    refusal = desk.refused(f"undo {first} --reason slip")
    assert f"entry {first + 1}: it has changed A in the closes of {TUE}" in refusal
    follow(desk, refusal)
    undo(desk, first)
    assert desk.level(TUE) == 1016  # A at 101 and B at 51.


@pytest.mark.parametrize(
    "later",
    [
        f"announce split A --ex-date {FRI} --new 2 --old 1",
        "publish X",
        {"index_d": OVERLAY},
        {"prices": closes(MON, C=[5])},
    ],
    ids=["action", "publication", "overlay", "close"],
)
def test_what_a_later_entry_depends_on_stays_until_that_is_undone(desk, later):
    launch(desk, [100, 101])
    first = desk.head()
    desk.ok(later) if isinstance(later, str) else desk.load(**later)
    refusal = desk.refused(f"undo {first} --reason slip")
    assert "depends on what would be taken back" in refusal
    follow(desk, refusal)
    undo(desk, first)
    assert state(desk) == []


def test_a_calendar_stays_while_another_index_uses_it(desk):
    desk.load(index=definition("FIRST"))
    first = desk.head()
    launch(desk, [100, 101])
    undo(desk, first)
    assert desk.level(TUE) == 1004


def test_a_publication_is_taken_back_from_the_end_with_its_acceptances(desk):
    launch(desk, [100, 101, 300])
    desk.ok(f"publish X --through {TUE}")
    first = desk.head()
    desk.ok("publish X --accept-all --reason hurry")
    said = follow(desk, desk.refused(f"undo {first} --reason slip"))
    assert f"X is no longer published on {WED}" in said
    assert (published(desk), desk.rows("restatements X")) == (["1000.00", "1004.00"], [])
    assert "finding" in desk.refused("publish X")
    correct(desk, WED, A=102)
    desk.ok("publish X")
    assert published(desk)[-1] == "1008.00"
    desk.ok("verify")


@pytest.mark.parametrize("decision", ["restate", "stand", "stand --rebase"])
def test_a_decision_that_is_undone_leaves_the_days_undecided(desk, decision):
    mistyped_split(desk)
    desk.ok(f"{decision} X --reason hasty")
    desk.ok("publish X")
    undo(desk)
    assert (published(desk), len(desk.rows("restatements X"))) == (WRONG, 2)
    assert "published wrong" in desk.refused("publish X")
    desk.ok("verify")
    desk.ok("restate X --reason right")
    assert published(desk) == RIGHT


def test_days_stand_again_once_their_restatement_is_undone(desk):
    mistyped_split(desk)
    desk.ok("stand X --reason settled")
    desk.ok("restate X --decided --reason overruled")
    assert "earlier official levels again on 2 days" in undo(desk)
    assert [row["stands"] for row in desk.rows("restatements X --decided")] == ["yes", "yes"]


def test_a_waiting_proposal_is_rejected_and_a_rejection_can_be_undone(desk):
    launch(desk, [100, 101])
    desk.ok("approvals on")
    correct(desk, TUE, A=102)
    proposal = desk.head()
    undo(desk)
    assert desk.rows("approvals list") == []
    follow(desk, desk.refused(f"undo {proposal} --reason again"))
    desk.ok(f"approvals approve {desk.head()}", actor="analyst")
    assert [row["proposal"] for row in desk.rows("approvals list")] == [str(proposal)]


def test_what_cannot_be_undone_is_refused(desk):
    assert "format" in desk.refused("undo 1 --reason slip")
    assert "no entry 2" in desk.refused("undo 2 --reason slip")
    assert desk.run("undo 1").status == 2


def test_a_withdrawn_correction_brings_the_original_back_or_warns(desk):
    launch(desk, [100, 101])
    correct(desk, TUE, A=110)
    desk.ok(f"withdraw entry {desk.head()} --reason slip")
    assert desk.level(TUE) == 1004
    desk.load(*CORRECTION, baskets=f"index,effective,security,shares\nX,{MON},A,1000")
    desk.ok(f"withdraw entry {desk.head()} --reason slip")
    assert desk.level(TUE) == 1004
    for command in (f"withdraw close A {TUE}", "withdraw entry {} --entirely"):
        correct(desk, TUE, A=110)
        said = desk.ok(f"{command.format(desk.head())} --reason slip").err
        assert "does not come back" in said
        assert desk.level(TUE) == 1000
        undo(desk)
        correct(desk, TUE, A=101)


@pytest.mark.parametrize("way", ["undo", "withdraw entry"])
def test_a_termination_is_taken_back_and_cannot_return_over_published_days(desk, way):
    launch(desk, [100, 101, 102])
    desk.ok(f"dissemination terminate X --last-day {TUE} --reason wrong")
    assert f"exdate undo {desk.head()}" in desk.refused("dissemination resume X --reason slip")
    desk.ok(f"{way} {desk.head()} --reason slip")
    lifted = desk.head()
    desk.ok("publish X")
    assert len(published(desk)) == 3
    assert f"cannot end on {TUE}" in desk.refused(f"undo {lifted} --reason again")


@pytest.mark.parametrize(
    "way",
    ["withdraw index XX", "withdraw entry {}", f"dissemination terminate XX --last-day {MON}"],
)
def test_a_mistyped_index_is_retired_and_holds_up_nothing(desk, way):
    launch(desk, [100, 101])
    desk.load(index=definition("XX"))
    desk.ok(f"{way.format(desk.head())} --reason mistyped")
    desk.ok("publish --all")
    desk.ok("tables", desk.folder / "models.db")
    desk.ok("verify")


def test_an_index_is_retired_with_its_baskets_unless_it_is_published_or_built_on(desk):
    launch(desk, [100, 101], index_d=OVERLAY)
    assert "Did you mean X?" in desk.refused("withdraw index x --reason mistyped")
    assert "`exdate withdraw index D " in desk.refused("withdraw index X --reason mistyped")
    desk.ok("withdraw index D --reason mistyped")
    desk.ok("withdraw index X --reason mistyped")
    launch(desk, [100, 101], baskets=f"index,effective,security,shares\nX,{MON},A,1000")
    desk.ok("publish X")
    assert published(desk) == ["1000.00", "1010.00"]
    assert "terminate" in desk.refused("withdraw index X --reason mistyped")


@pytest.mark.parametrize(("close", "is_told"), [(101, False), (102, True)])
def test_a_day_that_comes_back_at_another_level_is_news_for_its_users(desk, close, is_told):
    launch(desk, [100, 101])
    desk.ok("publish X")
    desk.ok(f"undo {desk.head()} --reason Early")
    correct(desk, TUE, A=close)
    assert (f"X went out at other levels on {TUE} before" in desk.ok("publish X").err) == is_told


def unpublished_again(desk):
    """Gives the entry of an undo that took Tuesday's publication back."""
    launch(desk, [100, 101], index_d=OVERLAY)
    desk.ok(f"publish --all --through {MON}")
    desk.ok("publish --all")
    undo(desk)
    return desk.head()


@pytest.mark.parametrize(
    ("since", "why"),
    [
        ([f"announce special_dividend A --ex-date {TUE} --amount 2"], "no longer the days and"),
        (["dissemination suspend X --reason doubt"], "is suspended"),
        ([f"announce split A --ex-date {TUE} --provisional"], "provisional"),
        (["approvals on", f"announce special_dividend A --ex-date {TUE} --amount 2"], "awaits"),
    ],
)
def test_a_publication_comes_back_only_if_publish_would_let_it_out(desk, since, why):
    entry = unpublished_again(desk)
    for command in since:
        desk.ok(command)
    assert why in desk.refused(f"undo {entry} --reason again")
    assert published(desk) == ["1000.00"]


def test_the_return_of_a_publication_is_checked_again_when_it_is_approved(desk):
    entry = unpublished_again(desk)
    desk.ok("approvals on")
    undo(desk, entry)
    proposal = desk.head()
    desk.ok("dissemination suspend X --reason doubt")
    suspension = desk.head()
    assert "awaits" in desk.refused(f"approvals approve {proposal}", actor="analyst")
    desk.ok(f"approvals reject {suspension} --reason cleared")
    desk.ok(f"approvals approve {proposal}", actor="analyst")
    assert published(desk) == ["1000.00", "1004.00"]


def test_a_restatement_comes_back_only_while_it_is_right(desk):
    mistyped_split(desk)
    desk.ok("restate X --reason right")
    undo(desk)
    undo(desk)
    assert published(desk) == RIGHT
    undo(desk)
    entry = desk.head()
    correct(desk, THU, A=27)
    assert f"no longer gives these levels of X on {THU}" in desk.refused(f"undo {entry} --reason r")
    assert published(desk) == WRONG
