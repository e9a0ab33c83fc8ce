"""`exdate status`: every row's command is run as it is given."""

import csv
import io
import shlex
from datetime import UTC, date, datetime, timedelta

import pytest

from projections import api
from projections.replay.engine.run import Run
from tests.ledger.importers.messages.writing import ACME, STRANGER, Event, Option, mt564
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
)


def status(desk, *options):
    outcome = desk.run("status", "--format", "csv", *options)
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert outcome.status == any(row["attention"] == "now" for row in rows), outcome.err
    return rows


def brief(desk, *options):
    return [(r["index"], r["attention"], r["topic"], r["date"]) for r in status(desk, *options)]


def only(desk, topic, *options):
    [row] = (row for row in status(desk, *options) if row["topic"] == topic)
    return row


def follow(desk, row, **options):
    program, *words = shlex.split(row["command"])
    assert program == "exdate"
    return desk.ok(*words, **options)


def twin(index, *members, **options):
    rows = (f"{index},{MON},{security},1000" for security in members)
    baskets = "\n".join(["index,effective,security,shares", *rows])
    return {"index": definition(index, **options), "baskets": baskets}


def test_an_empty_ledger_has_no_rows(desk):
    assert status(desk) == []


def test_unpublished_days_need_a_person_until_they_are_published(desk):
    launch(desk, [100, 101, 102], index_overlay=OVERLAY)
    desk.ok(f"publish X --through {TUE}")
    before = desk.head()
    assert brief(desk) == [("D", "now", "levels", WED), ("X", "now", "levels", WED)]
    assert only(desk, "levels", "X")["detail"] == (
        f"calculated through {WED}, published through {TUE}"
    )
    for row in status(desk):
        follow(desk, row)
    assert brief(desk) == [("D", "info", "levels", WED), ("X", "info", "levels", WED)]
    assert brief(desk, "X", "--known-at", before) == [("X", "now", "levels", WED)]
    assert "no index 'Y'" in desk.refused("status Y")


def test_a_missing_close_needs_a_person_until_it_is_accepted(desk):
    launch(desk, [100, 101, 102], [50, 50, None])
    row = only(desk, "closes")
    assert (row["attention"], row["date"]) == ("now", WED)
    assert "the price of B is stale" in row["detail"]
    desk.ok("publish X --accept-all --reason Halted")
    row = only(desk, "closes")
    assert (row["attention"], row["detail"]) == ("info", "an earlier price is carried for B")
    follow(desk, row)


def test_a_day_without_closes_among_the_unpublished_ones(desk):
    launch(desk, [100, None, 102], [50, None, 50])
    assert ("X", "now", "closes", TUE) in brief(desk)


def test_closes_are_expected_as_far_as_any_source_has_them_or_as_asked(desk):
    launch(desk, [100, 101])
    desk.ok("publish X")
    assert only(desk, "closes", "--through", WED)["date"] == WED
    desk.load(prices=f"date,security,close,source\n{THU},C,7,other")
    assert only(desk, "closes")["date"] == WED
    desk.ok(f"undo {desk.head()} --reason Early")
    assert brief(desk) == [("X", "info", "levels", TUE)]


def test_a_stale_rate_and_an_index_that_cannot_be_calculated_beside_one_that_can(desk):
    launch(desk, [100, 101])
    desk.load(**twin("Y", "A", currency='"USD"'))
    assert brief(desk) == [
        ("X", "now", "levels", TUE),
        ("Y", "now", "calculation", ""),
        ("Y", "info", "levels", TUE),
    ]
    assert "no exchange rate" in only(desk, "calculation")["detail"]
    desk.load(fx=f"date,base,quote,rate\n{MON},EUR,USD,1.1")
    assert ("Y", "now", "rates", TUE) in brief(desk)


def test_only_what_is_due_at_the_next_open_is_listed(desk):
    launch(desk, [100, 101])
    desk.ok("publish X")
    desk.ok(f"announce split A --id S1 --ex-date {WED} --new 2 --old 1")
    desk.ok(f"announce split B --id LATER --ex-date {FRI} --new 2 --old 1")
    desk.ok(f"announce split C --id OUTSIDE --ex-date {WED} --new 2 --old 1")
    row = only(desk, "next_open")
    assert (row["attention"], row["date"], row["detail"]) == ("info", WED, "split S1 of A is due")
    assert "S1" in follow(desk, row).out


def test_a_provisional_action_needs_a_person_once_its_ex_date_is_next(desk):
    launch(desk, [100, 101])
    desk.ok(f"announce special_dividend A --id P1 --ex-date {THU} --amount 1 --provisional")
    assert ("X", "info", "held", THU) in brief(desk)
    desk.load(prices=closes(WED, A=[101], B=[50]))
    assert ("X", "now", "held", THU) in brief(desk)
    follow(desk, only(desk, "held"))
    assert "held" not in [row["topic"] for row in status(desk)]


def test_a_held_message_is_listed_under_the_index_that_holds_its_stock(desk):
    launch(desk, [100, 101], securities=f"security,currency,isin\nA,EUR,{ACME}\nB,EUR,")
    folder = desk.write()
    (folder / "a.msg").write_text(mt564(Event(options=Option(gross="UKWN"))))
    (folder / "b.msg").write_text(mt564(Event(isin=STRANGER, reference="EV2")))
    desk.ok("import", folder)
    held = [row for row in status(desk) if row["topic"] == "held"]
    assert [(row["index"], row["attention"], row["command"]) for row in held] == [
        ("", "now", "exdate messages show EV2"),
        ("X", "now", "exdate messages show EV1"),
    ]
    follow(desk, held[1])


def test_a_proposal_names_the_indices_that_hold_its_stock(desk):
    launch(desk, [100, 101])
    desk.load(**twin("Y", "B"))
    desk.ok("approvals on")
    desk.ok("publish --all")
    assert {row["attention"] for row in status(desk) if row["topic"] == "levels"} == {"info"}
    follow(desk, only(desk, "approval", "Y"), actor="analyst")
    desk.ok(f"announce split A --id S1 --ex-date {WED} --new 2 --old 1")
    assert brief(desk)[0] == ("X", "now", "approval", WED)
    assert brief(desk, "Y") == [("Y", "info", "levels", TUE)]


def test_an_error_is_listed_with_the_rulebooks_deadline_until_it_is_decided(desk):
    mistyped_split(desk, index=definition(rulebook="stoxx"))
    row = only(desk, "error")
    assert f"2 days ({WED} to {THU}) by up to 1140.35 bp" in row["detail"]
    assert row["attention"] == "now"
    # It was found today, so STOXX 12.2 allows until the end of the next calculation day.
    assert timedelta(0) < date.fromisoformat(row["date"]) - datetime.now(UTC).date() < timedelta(5)
    assert f"by the end of {row['date']}, suspend" in follow(desk, row).err
    desk.ok("stand X --reason Settled")
    assert {row["attention"] for row in status(desk)} == {"info"}


def test_an_error_below_the_threshold_only_informs(desk):
    launch(desk, [100, 101], index=definition(more="[publication]\nmateriality_bp = 5"))
    desk.ok("publish X")
    correct(desk, TUE, A="101.1")  # 0.4 points of 1004
    assert brief(desk) == [("X", "info", "levels", TUE), ("X", "info", "error", "")]


def test_a_suspended_index_needs_a_person_and_a_terminated_one_none(desk):
    launch(desk, [100, 101, 102], index_overlay=OVERLAY)
    desk.ok("dissemination suspend X --reason Outage")
    follow(desk, only(desk, "dissemination", "D"))
    desk.ok(f"dissemination terminate X --last-day {TUE} --reason Closed")
    assert brief(desk, "X") == [("X", "now", "levels", TUE)]
    desk.ok("publish --all")
    assert brief(desk) == [("D", "info", "levels", TUE), ("X", "info", "levels", TUE)]


@pytest.mark.parametrize(
    ("announced", "attention"), [("2 days before", "info"), ("8 days before", "now")]
)
def test_an_undecided_review_needs_a_person_from_its_announcement(desk, announced, attention):
    timetable = (
        f'[timetable]\nmonths = [3]\nselection = "9 days before"\nannouncement = "{announced}"'
    )
    launch(desk, [100, 101], index=definition(more=timetable))
    row = only(desk, "review")
    assert (row["attention"], row["date"]) == (attention, "2024-03-18")
    follow(desk, row)
    desk.ok("review decide X")
    row = only(desk, "review")
    assert (row["attention"], row["detail"]) == ("info", "the review is decided")
    assert "keep" in follow(desk, row).out


def test_a_typed_basket_is_the_next_review_of_an_index_without_a_timetable(desk):
    launch(desk, [100, 101])
    desk.load(baskets=f"index,effective,security,shares\nX,{FRI},A,8000000\nX,{FRI},B,24000000")
    assert ("X", "info", "review", FRI) in brief(desk)


def test_the_table_says_once_what_holds_for_many_indices(desk):
    launch(desk, [100, 101])
    for n in range(6):
        desk.load(**twin(f"Y {n}", "A"))
    _, line = desk.run("status").out.splitlines()
    assert line.startswith("X and 6 more  now")
    assert line.endswith("exdate publish --all")
    assert only(desk, "levels", "Y 0")["command"] == "exdate publish 'Y 0'"


def test_a_long_history_is_not_calculated_again(desk, monkeypatch):
    every = [date(2024, 3, 4) + timedelta(n) for n in range(400) if n % 7 < 5]
    rows = (f"{day},A,{100 + day.day / 10}\n{day},B,50" for day in every)
    launch(desk, [100], prices="\n".join(["date,security,close", *rows]))
    desk.ok(f"publish X --through {every[-2]} --accept-all --reason Seen")
    desk.ok("upcoming")  # It makes the checkpoints, as any calculation does.
    seen, receive = [], Run.receive
    monkeypatch.setattr(Run, "receive", lambda *a: seen.append(a[1]) or receive(*a))
    with desk.journal() as journal:
        assert [row.topic for row in api.status(journal.view())] == ["levels"]
    assert min(seen) >= date(2025, 4, 1)


def test_closes_that_wait_for_approval_are_named_under_their_index_and_by_publish(desk):
    launch(desk, [100, 101])
    desk.load(**twin("Y", "B"))
    desk.ok("publish --all")
    desk.ok("approvals on")
    desk.load(prices=closes(WED, A=[102]))
    assert only(desk, "approval")["index"] == "X"
    assert f"X: the closes of {WED} wait in proposal {desk.head()}." in desk.ok("publish X").err
