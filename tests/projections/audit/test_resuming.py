"""An audit that goes on from the auditor's file finds what a full audit finds."""

import shutil
from datetime import date, timedelta

import pytest

from ledger.drafts import Draft
from ledger.events.audit import Matter, Minute
from projections import api
from projections.audit import verification
from projections.replay import ENGINE
from projections.replay.engine.run import Run
from tests.desk import Desk
from tests.ledger.integrity.records import MARKET, OVERLAY, rewrite, tamper
from tests.projections.reviews.scenes import scene

WEEKDAYS = [day for n in range(130) if (day := date(2024, 3, 4) + timedelta(days=n)).weekday() < 5]
AUDITED, NEW = WEEKDAYS[:-2], WEEKDAYS[-2:]
"""The first audit ends on 9 July, so its file holds the state at the end of March and of June."""
ROW = "WHERE originator_version = "


def closes(some):
    rows = (f"{day},A,{10 + day.day / 100:.2f}\n{day},B,{10 + day.month / 10}" for day in some)
    return "\n".join(["date,security,close", *rows])


def publish(desk, some):
    desk.load(prices=closes(some))
    desk.ok("publish --all --accept-all --reason Seen")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("original"))
    desk.ok("init")
    desk.load(**MARKET | {"prices": closes(AUDITED[:1])}, index_overlay=OVERLAY)
    desk.ok("announce cash_dividend B --id D1 --ex-date 2024-05-06 --amount 0.1")
    publish(desk, AUDITED)
    assert "This was a full audit" in desk.ok("verify", "--resume", desk.folder / "audit").err
    return desk


@pytest.fixture
def desk(original, tmp_path):
    """Audited up to 9 July, and published for two days more."""
    for name in ("exdate.db", "audit"):
        shutil.copy(original.folder / name, tmp_path)
    desk = Desk(tmp_path)
    publish(desk, NEW)
    return desk


def audit(desk, *, resume=True, **options):
    with desk.journal() as journal:
        return api.verify(journal, resume=desk.folder / "audit" if resume else None, **options)


@pytest.fixture
def replayed(monkeypatch):
    """The days that have been calculated."""
    found, receive = [], Run.receive

    def counted(run, day, inputs):
        found.append(day)
        receive(run, day, inputs)

    monkeypatch.setattr(Run, "receive", counted)
    return found


def test_only_the_new_days_are_recomputed_from_the_last_quarter_end(desk, original, replayed):
    outcome = audit(desk)
    assert (outcome.findings, outcome.recomputed) == ([], 4)
    assert outcome.resumed_from.entry == original.head()
    assert min(replayed) == date(2024, 7, 1)
    assert audit(desk).recomputed == 0


def test_a_correction_is_recomputed_from_the_quarter_that_it_reaches(desk, replayed):
    desk.ok("amend D1 --amount 0.2 --reason Mistyped")
    desk.ok("restate --all --reason Material")
    replayed.clear()
    outcome = audit(desk)
    restated = [day for day in WEEKDAYS if day >= date(2024, 5, 6)]
    assert (outcome.findings, outcome.recomputed) == ([], 2 * (len(NEW) + len(restated)))
    assert min(replayed) == date(2024, 4, 1)


def forged(options, change):
    def forge(desk):
        number = int(desk.rows(f"log {options}")[0]["entry"])
        rewrite(desk, lambda bodies: change(bodies[number - 1]["fact"]))

    return forge


def sql(statement):
    return lambda desk: tamper(desk, statement.format(head=desk.head()))


def another_level(publication):
    publication["levels"][0]["level"] = "1"


HARM = {
    "old entry": sql(f"UPDATE stored_events SET state = replace(state, 'ops', 'opz') {ROW} 7"),
    "old topic": sql(f"UPDATE stored_events SET topic = 'minute.v1' {ROW} 7"),
    "old entry gone": sql(f"DELETE FROM stored_events {ROW} 7"),
    "old lookup": sql("UPDATE lookup SET day = '2031-01-01' WHERE entry = 7"),
    "stray lookup": sql("INSERT INTO lookup (entry, kind, replaces) VALUES (-1, 'x', 7)"),
    "new entry": sql(f"UPDATE stored_events SET state = NULL {ROW} {{head}}"),
    "new lookup": sql("UPDATE lookup SET day = '2031-01-01' WHERE entry = {head}"),
    "guards": lambda desk: tamper(desk, keep_guards=False),
    "old input": forged("--action D1", lambda fact: fact["action"].update(amount="0.3")),
    "old level": forged("--type publication --from 2024-04-02", another_level),
    "new level": forged(f"--type publication --from {NEW[0]} --index X", another_level),
    "new overlay": forged(f"--type publication --from {NEW[1]} --index D", another_level),
}


@pytest.mark.parametrize("harm", HARM)
def test_it_finds_what_a_full_audit_with_the_seal_finds_and_keeps_the_file(desk, original, harm):
    kept = (desk.folder / "audit").read_bytes()
    HARM[harm](desk)
    full = audit(desk, resume=False, seals=[original.ok("seal").out.strip()])
    assert full.failures
    assert audit(desk).findings == full.findings
    assert (desk.folder / "audit").read_bytes() == kept


def test_four_eyes_mode_is_remembered_from_before_the_last_audit(desk):
    desk.ok("approvals on")
    assert not audit(desk).findings
    with desk.journal() as journal:
        journal.append(journal.view(), [Draft(Minute(matter=Matter.decision, text="Alone"))])
    assert [(found.entry, found.check) for found in audit(desk).findings] == [
        (desk.head(), "approval")
    ]


def test_the_ledgers_cache_is_never_opened(desk, monkeypatch):
    monkeypatch.delattr("projections.replay.checkpoints.Checkpoints.beside")
    assert not audit(desk).findings


def test_it_goes_on_in_a_restored_copy_and_with_workers(desk):
    desk.ok("export", desk.folder / "saved.jsonl")
    copy = Desk(desk.folder, str(desk.folder / "copy.db"))
    copy.ok("restore", desk.folder / "saved.jsonl")
    outcome = audit(copy, workers=api.Workers(2))
    assert (outcome.findings, outcome.recomputed) == ([], 4)


def test_another_engine_starts_again(desk, monkeypatch):
    monkeypatch.setattr(verification, "ENGINE", ENGINE + 1)
    outcome = audit(desk)
    assert (outcome.resumed_from, outcome.recomputed) == (None, 2 * len(WEEKDAYS))


def test_a_file_that_is_not_the_auditors_is_refused_and_left_alone(desk):
    assert "is not a file that" in desk.refused("verify", "--resume", desk.location)
    assert "whole ledger" in desk.refused("verify", "--resume", desk.folder / "a", "--known-at", 5)
    desk.ok("verify")


def test_only_a_new_review_is_recomputed_and_a_forged_one_is_found(tmp_path, replayed):
    desk = Desk(tmp_path)
    desk.ok("init")
    scene(desk, "[selection]\ncount = 2", {"A": 60, "B": 40, "C": 10}, "BC", last="2024-07-10")
    desk.ok("review decide X --selection-date 2024-03-05 --effective 2024-03-18")
    desk.ok("publish X --accept-all --reason Seen")
    assert not audit(desk).findings
    kept = (tmp_path / "audit").read_bytes()
    desk.ok("review decide X --selection-date 2024-07-09 --effective 2024-07-15")
    replayed.clear()
    assert not audit(desk).findings
    assert min(replayed) == date(2024, 7, 1)
    (tmp_path / "audit").write_bytes(kept)
    forged("--type review --from 2024-07-01", lambda fact: fact["lines"][0].update(rank=9))(desk)
    resumed = audit(desk)
    assert resumed.resumed_from
    assert [found.check for found in resumed.findings] == ["review"]
    assert resumed.findings == audit(desk, resume=False).findings
