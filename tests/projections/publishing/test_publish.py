from datetime import date
from decimal import Decimal

import pytest

from ledger.events.publishing import LineChange, Publication
from projections.corrections import differences
from projections.decisions.publish import publish
from projections.publishing import preparation
from projections.replay import ENGINE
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
    published,
)

TWO_INDICES = {
    "index_y": definition("Y"),
    "baskets": f"index,effective,security,shares\nX,{MON},A,1000\nY,{MON},B,1000",
}


def test_publishes_each_day_once(desk):
    launch(desk, [100, 101, 110])
    assert (
        "2 days (2024-03-04 to 2024-03-05) published" in desk.ok(f"publish X --through {TUE}").err
    )
    assert published(desk) == ["1000.00", "1004.00"]
    desk.ok("publish X")
    head = desk.head()
    assert "Nothing new" in desk.ok(f"publish X --through {WED}").err
    desk.ok(f"publish X --through {MON}")
    assert (published(desk), desk.head()) == (["1000.00", "1004.00", "1040.00"], head)


def test_a_publication_cites_its_entry_and_holds_its_adjustments(desk):
    launch(desk, [100, 25], index=definition(variants='["price", "gross"]'))
    desk.ok(f"announce split A --id S1 --ex-date {TUE} --new 4 --old 1")
    head = desk.head()
    desk.ok("publish X")
    with desk.journal() as journal:
        _, found = journal.view().all(Publication)
    assert (found.fact.computed_from, found.fact.engine) == (head, ENGINE)
    [split] = found.fact.adjustments
    [effect] = split.effects
    assert (split.action, split.entry, effect.books) == ("S1", head, ("price EUR", "gross EUR"))
    assert effect.lines == (LineChange("A", price=(100, 25), shares=(10_000_000, 40_000_000)),)
    assert [level.divisor for level in found.fact.levels] == [Decimal(2_000_000)] * 2


def test_every_currency_is_published(desk):
    rates = f"date,base,quote,rate\n{MON},EUR,USD,1.25\n{TUE},EUR,USD,1.3"
    launch(desk, [100, 100], index=definition(currency='["EUR", "USD"]'), fx=rates)
    desk.ok("publish X")
    assert published(desk, "X", "--currency", "USD") == ["1000.00", "1040.00"]  # 1.3 / 1.25


def test_a_dry_run_records_nothing(desk):
    launch(desk, [100, 101])
    head = desk.head()
    assert "would be published" in desk.ok("publish X --dry-run").err
    assert desk.head() == head


@pytest.mark.parametrize("words", ["publish", "publish X --all"])
def test_needs_either_indices_or_all(desk, words):
    assert desk.run(words).status == 2


def test_an_unknown_index_stops_the_command(desk):
    launch(desk, [100])
    assert "'Z'" in desk.refused("publish X Z")


def test_one_index_does_not_hold_up_the_others(desk):
    launch(desk, [100, 200], **TWO_INDICES)
    outcome = desk.run("publish --all")
    assert outcome.status == 1
    assert "nothing of X was published" in outcome.err
    assert (published(desk), published(desk, "Y")) == ([], ["1000.00", "1000.00"])


def test_nor_does_one_that_cannot_be_calculated(desk):
    launch(desk, [100, 98], **TWO_INDICES, index=definition(variants='["net"]'))
    desk.ok(f"announce cash_dividend A --ex-date {TUE} --amount 2")
    outcome = desk.run("publish --all --accept-all --reason fine")
    assert outcome.status == 1
    assert "DE" in outcome.err  # No tax rate.
    assert (published(desk), published(desk, "Y")) == ([], ["1000.00", "1000.00"])


def test_an_overlay_is_checked_through_its_underlying(desk):
    launch(desk, [100, 200], index_d=OVERLAY)
    assert "A on 2024-03-05" in desk.refused("publish D")
    desk.ok("publish X --accept-all --reason bid")
    desk.ok("publish D")
    assert published(desk, "D") == ["100.00", "140.00"]


def test_one_more_day_replays_one_day(desk, monkeypatch):
    launch(desk, [100, 101, 102, 103])
    desk.ok(f"publish X --through {TUE}")
    correct(desk, TUE, A=100)
    desk.ok("stand X --reason small")
    desk.ok(f"publish X --through {THU}")
    desk.load(prices=closes(FRI, A=[104], B=[50]))
    asked, replay = [], preparation.checked_days
    monkeypatch.setattr(
        preparation, "checked_days", lambda *given: asked.append(given[2:]) or replay(*given)
    )
    monkeypatch.setattr(differences, "series", lambda *given: pytest.fail("compared old days"))
    with desk.journal() as journal:
        outcome = publish(journal, ["X"])
    friday = date.fromisoformat(FRI)
    assert (asked, outcome.published) == ([(friday, friday)], {"X": [friday]})


def test_with_four_eyes_a_publication_waits_for_approval_and_is_proposed_once(desk):
    launch(desk, [100, 101, 102])
    desk.ok("approvals on --reason policy")
    batch = desk.head() + 1
    assert "proposed" in desk.ok(f"publish X --through {TUE}").err
    head = desk.head()
    assert f"proposal {batch} still awaits" in desk.ok(f"publish X --through {TUE}").err
    assert f"approvals approve {batch}" in desk.refused(f"publish X --through {WED}")
    assert (published(desk), desk.head()) == ([], head)
    desk.ok(f"approvals approve {batch}", actor="analyst")
    assert published(desk) == ["1000.00", "1004.00"]


def test_a_proposed_publication_cannot_be_approved_once_its_day_is_corrected(desk):
    launch(desk, [100, 101, 102])
    desk.ok("approvals on --reason policy")
    publication = desk.head() + 1
    desk.ok(f"publish X --through {TUE}")
    correction = desk.head() + 1
    correct(desk, TUE, A=100)
    desk.ok(f"approvals approve {correction}", actor="analyst")
    refusal = desk.refused(f"approvals approve {publication}", actor="analyst")
    assert f"X on {TUE} was calculated before a later input" in refusal
    assert published(desk) == []


def test_an_index_that_has_not_started_holds_up_nothing(desk):
    launch(desk, [100, 101], index_y=definition("Y").replace(MON, THU))
    assert f"Y starts only on {THU}" in desk.ok(f"publish --all --through {TUE}").err
    desk.ok("publish", "--all", "--files", desk.folder / "out")
    assert "Y has no closes yet" in desk.refused("publish Y")
