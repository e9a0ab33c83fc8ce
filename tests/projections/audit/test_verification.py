import csv
import io
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.drafts import Draft
from ledger.events.audit import Matter, Minute
from projections.audit import recomputing
from projections.replay import ENGINE
from tests.desk import Desk
from tests.ledger.integrity.records import (
    MARKET,
    OVERLAY,
    actions,
    bodies_of,
    mistyped_and_corrected,
    overwrite,
    publish,
    rechained,
    rewrite,
    seal,
    stored_lines,
    tamper,
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("original"))
    desk.ok("init")
    mistyped_and_corrected(desk)
    desk.ok("restate X --reason Restated")
    desk.load(index=OVERLAY)
    publish(desk, 8)
    publish(desk, 8, "D")
    return desk


@pytest.fixture
def audited(original, tmp_path):
    """X published wrong, corrected and restated, and an overlay on it."""
    shutil.copy(original.location, tmp_path)
    return Desk(tmp_path)


def findings(desk, *options):
    outcome = desk.run("verify", "--format", "csv", *options)
    assert outcome.status == 1, outcome
    return list(csv.DictReader(io.StringIO(outcome.out)))


def first_fault(desk, *options):
    first = findings(desk, *options)[0]
    return int(first["entry"]), first["check"]


def entry_of(desk, options):
    return int(desk.rows(f"log {options}")[0]["entry"])


def test_every_vintage_of_a_sound_ledger_is_recomputed_and_nothing_is_written(audited):
    before = Path(audited.location).read_bytes()
    # Four days of X, two restated, one more, and five of the overlay.
    assert "recomputed: 12." in audited.ok("verify", "--seal", seal(audited)).out
    assert Path(audited.location).read_bytes() == before
    assert [path.name for path in audited.folder.iterdir()] == ["exdate.db"]


def test_both_stores_verify_also_as_known_earlier(any_desk):
    mistyped_and_corrected(any_desk)
    any_desk.ok("stand X --reason Small")
    assert "recomputed: 6." in any_desk.ok("verify").out
    assert "entries 1 to 1;" in any_desk.ok("verify --known-at 2").out


ROW = "WHERE originator_version = "


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        ([f"UPDATE stored_events SET state = replace(state, 'ops', 'opz') {ROW} 7"], (7, "chain")),
        ([f"UPDATE stored_events SET state = CAST(x'ff' AS TEXT) {ROW} 7"], (7, "chain")),
        ([f"UPDATE stored_events SET state = NULL {ROW} 1"], (1, "chain")),
        ([f"UPDATE stored_events SET topic = 'minute.v1' {ROW} 7"], (7, "chain")),
        ([f"UPDATE stored_events SET originator_id = 'other' {ROW} 7"], (7, "chain")),
        ([f"UPDATE stored_events SET originator_version = 'x' {ROW} 7"], (7, "chain")),
        ([f"DELETE FROM stored_events {ROW} 7"], (7, "chain")),
        (["DELETE FROM stored_events"], (1, "chain")),
        (["DELETE FROM stored_events WHERE originator_version > 1"], (2, "chain")),
        (
            [
                "UPDATE stored_events SET originator_version = -originator_version "
                "WHERE originator_version IN (7, 8)",
                "UPDATE stored_events SET originator_version = originator_version + 15 "
                "WHERE originator_version < 0",
            ],
            (7, "chain"),
        ),
        (
            [
                "DELETE FROM stored_events WHERE originator_version > 5",
                "DELETE FROM lookup WHERE entry > 5",
            ],
            (6, "chain"),
        ),
        (["DELETE FROM lookup WHERE entry = 7"], (7, "lookup")),
        (["UPDATE lookup SET day = '2031-01-01' WHERE entry = 7"], (7, "lookup")),
        (["UPDATE lookup SET affects = '2031-01-01' WHERE entry = 7"], (7, "lookup")),
        (["UPDATE lookup SET replaces = 4 WHERE entry = 7"], (7, "lookup")),
        (["INSERT INTO lookup (entry, kind, replaces) VALUES (0, 'x', 7)"], (1, "lookup")),
    ],
)
def test_damage_is_a_finding_that_names_the_first_entry_at_fault(audited, statements, fault):
    tamper(audited, *statements)
    assert first_fault(audited) == fault
    assert f"entry {fault[0]} is the first" in audited.run("verify").err


def test_every_fault_is_listed_and_the_seal_is_still_checked(audited):
    sealed, cut = seal(audited), int(audited.rows("log")[-1]["batch"])
    tamper(
        audited,
        "UPDATE lookup SET day = '2031-01-01' WHERE entry = 3",
        "DELETE FROM stored_events WHERE originator_version BETWEEN 7 AND 9",
        f"UPDATE stored_events SET state = replace(state, 'ops', 'opz') {ROW} 12",
        f"DELETE FROM stored_events WHERE originator_version >= {cut}",
    )
    found = findings(audited, "--seal", sealed)
    faults = [(int(row["entry"]), row["check"]) for row in found]
    assert faults == [(3, "lookup"), (7, "chain"), (12, "chain"), (cut, "seal")]
    assert "up to 9 fail too" in found[1]["finding"]


def test_damage_at_the_moment_asked_for_is_a_finding(audited):
    head = audited.head()
    tamper(audited, f"UPDATE stored_events SET state = NULL {ROW} {head}")
    assert first_fault(audited, "--known-at", head) == (head, "chain")


def test_an_old_vintage_published_again_over_its_correction_is_found(audited):
    wrong = entry_of(audited, "--type publication --from 2024-03-06 --index X")
    with audited.journal() as journal:
        view = journal.view()
        journal.append(view, [Draft(view.read(wrong).fact)])
    [row] = findings(audited)
    assert (int(row["entry"]), row["check"]) == (audited.head(), "publication")
    assert "ignores a later input" in row["finding"]


# Permissions do not bind root, which gives up its rights once it has read the code.
UNPRIVILEGED = """
import os, sys
from ledger.journal import Journal
from projections.audit.verification import verify
verify(Journal.open(sys.argv[1]))
if os.getuid() == 0:
    os.setuid(65534)
assert not os.access(sys.argv[2], os.W_OK)
outcome = verify(Journal.open(sys.argv[2]))
print(outcome.recomputed, outcome.findings)
"""


def test_a_read_only_file_in_a_read_only_folder_verifies(audited):
    with TemporaryDirectory() as folder:
        evidence = Path(shutil.copy(audited.location, folder))
        evidence.chmod(0o444)
        evidence.parent.chmod(0o555)
        command = [sys.executable, "-c", UNPRIVILEGED, audited.location, evidence]
        assert subprocess.check_output(command, text=True) == "12 []\n"


def test_an_entry_rewritten_with_its_own_hash_shows_in_the_next_link(audited):
    bodies = bodies_of(audited)
    bodies[6]["actor"] = "somebody"
    tamper(audited, overwrite(7, list(rechained(bodies))[6]))
    assert first_fault(audited) == (7, "chain")


@settings(max_examples=15)
@given(data=st.data())
def test_any_one_changed_byte_is_found(original, audited, data):
    lines = stored_lines(original)
    number = data.draw(st.integers(1, len(lines)))
    line = bytearray(lines[number - 1])
    line[data.draw(st.integers(0, len(line) - 1))] ^= data.draw(st.integers(1, 255))
    shutil.copy(original.location, audited.location)
    tamper(audited, overwrite(number, line))
    assert first_fault(audited) == (number, "chain")


def test_dropped_guards_and_a_dropped_lookup_are_findings(audited):
    tamper(audited, keep_guards=False)
    assert {row["check"] for row in findings(audited)} == {"database"}
    tamper(audited, "DROP TABLE lookup")
    assert first_fault(audited) == (1, "lookup")


def test_a_file_with_pages_overwritten_fails_without_a_traceback(audited):
    with closing(sqlite3.connect(audited.location)) as database:
        pages = database.execute("SELECT rootpage FROM sqlite_master WHERE rootpage").fetchall()
    whole = Path(audited.location).read_bytes()
    for (page,) in pages:
        ruined = whole[: (page - 1) * 4096] + b"\xff" * 4096 + whole[page * 4096 :]
        Path(audited.location).write_bytes(ruined)
        assert findings(audited)


def test_only_a_seal_shows_a_tail_cut_off_at_a_batch(audited):
    sealed, cut = seal(audited), int(audited.rows("log")[-1]["batch"])
    tamper(
        audited,
        f"DELETE FROM stored_events WHERE originator_version >= {cut}",
        f"DELETE FROM lookup WHERE entry >= {cut}",
    )
    assert "Without --seal" in audited.ok("verify").err
    assert first_fault(audited, "--seal", sealed) == (cut, "seal")


def test_seals_narrow_down_a_wholesale_rewrite(audited):
    number = entry_of(audited, "--type action_amended")
    before, after = (audited.ok(f"seal --known-at {n}").out.strip() for n in (number - 1, number))
    rewrite(audited, lambda bodies: bodies[number - 1].update(actor="somebody"))
    audited.ok("verify", "--seal", before)
    [row] = findings(audited, "--seal", after, "--seal", before)
    assert f"from entry {number} to {number} was rewritten" in row["finding"]
    assert "is not a seal" in audited.refused("verify", "--seal", after[:-1])


@pytest.mark.parametrize(
    ("which", "forge", "words"),
    [
        ("--index X", lambda p: p["levels"][0].update(level="1351"), "price EUR 1351"),
        ("--index X", lambda p: p["levels"][0].update(level="1.12E+3"), "price EUR 1120 "),
        ("--index X", lambda p: p["levels"][0].update(level="sNaN"), "price EUR sNaN"),
        ("--index X", lambda p: p["levels"][1].update(divisor="3"), "with divisor 3"),
        ("--index X", lambda p: p.update(levels=[]), "states no level"),
        ("--index X", lambda p: p.update(adjustments=[]), "adjustment for S1"),
        ("--index X", lambda p: p.update(computed_from=1), "cannot be recomputed"),
        ("--index X", lambda p: p.update(computed_from=10**30), "not an earlier entry"),
        ("--index X", lambda p: p.update(engine=0, levels=[]), "states no level"),
        ("--index D", lambda p: p["levels"][0].update(level="1"), "gross EUR 1,"),
    ],
)
def test_a_forged_publication_is_found_although_the_chain_is_whole(audited, which, forge, words):
    number = entry_of(audited, f"--type publication --from 2024-03-06 {which}")
    rewrite(audited, lambda bodies: forge(bodies[number - 1]["fact"]))
    [row] = findings(audited)
    assert (int(row["entry"]), row["check"], row["day"]) == (number, "publication", "2024-03-06")
    assert words in row["finding"]


@pytest.mark.parametrize("terms", [{"new": "2"}, {"new": "NaN"}])
def test_a_forged_input_shows_in_what_was_published_from_it_whatever_the_cache(audited, terms):
    audited.ok("levels X")
    number = entry_of(audited, "--action S1")
    published = entry_of(audited, "--type publication --from 2024-03-06")
    rewrite(audited, lambda bodies: bodies[number - 1]["fact"]["action"].update(terms))
    assert published in [int(row["entry"]) for row in findings(audited)]


def test_an_entry_that_bypassed_four_eyes_mode_is_found(desk):
    desk.ok("approvals on")
    desk.ok("minute decision Keep --reason Why")
    desk.ok("approvals approve 3", actor="analyst")
    desk.ok("verify")
    with desk.journal() as journal:
        journal.append(journal.view(), [Draft(Minute(matter=Matter.decision, text="Alone"))])
    assert first_fault(desk) == (6, "approval")


def test_an_earlier_engines_difference_fails_until_the_day_is_decided(desk, monkeypatch):
    desk.load(**MARKET, actions=actions())
    publish(desk, 5)
    rewrite(desk, lambda bodies: bodies[-1]["fact"]["levels"][0].update(level="1050.5"))
    number = desk.head()
    for module in (
        "audit.recomputing",
        "claims",
        "corrections.differences",
    ):
        monkeypatch.setattr(f"projections.{module}.ENGINE", ENGINE + 1)
    [row] = findings(desk)
    assert (int(row["entry"]), row["check"], row["settled"]) == (number, "engine", "no")
    desk.ok("restate X --reason Engine")
    [row] = desk.rows("verify")
    assert (int(row["entry"]), row["settled"]) == (number, "yes")


def test_days_published_one_by_one_share_a_replay_until_an_input_reaches_back(desk, monkeypatch):
    header, *closes = MARKET["prices"].splitlines()
    desk.load(**{n: t for n, t in MARKET.items() if n != "prices"}, actions=actions(new=3))
    for day in range(4, 9):
        desk.load(prices="\n".join([header, *(c for c in closes if f"03-0{day}" in c)]))
        if day == 8:
            desk.load("--correct", "--reason", "Two for one", actions=actions())
            desk.ok("restate X --reason Restated")
        publish(desk, day)
    replays, publications = [], recomputing.publications

    def counted(view, indices, first, last, **options):
        replays.append((first.day, last.day))
        return publications(view, indices, first, last, **options)

    monkeypatch.setattr(recomputing, "publications", counted)
    desk.ok("verify")
    assert replays == [(4, 7), (6, 8)]


def test_an_index_that_cannot_be_recomputed_does_not_hide_the_others(desk):
    twin = {name: MARKET[name[:-2]].replace("X", "Y") for name in ("index_y", "baskets_y")}
    desk.load(**MARKET, **twin, actions=actions())
    desk.ok("publish --all --through 2024-03-05")
    basket = entry_of(desk, "--type basket --index Y")
    rewrite(
        desk, lambda bodies: bodies[basket - 1]["fact"]["basket"]["members"][0].update(security="Z")
    )
    found = findings(desk)
    assert [(row["index"], row["day"]) for row in found] == [
        ("Y", "2024-03-04"),
        ("Y", "2024-03-05"),
    ]
    assert findings(desk, "--jobs", "2") == found
