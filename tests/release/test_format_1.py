"""A ledger stored by the first release opens, whole, in this one."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from ledger.events import KINDS, topic_of
from ledger.events.control import FORMAT
from ledger.events.upcasts import UPCASTS
from tests.desk import ROOT, Desk, about
from tests.release import format_1, promises
from tests.release.format_1 import EXPECTED, FOLDER

SEAL = (FOLDER / "seal.txt").read_text(encoding="utf-8").strip()
EXPORT = (FOLDER / "export.jsonl").read_bytes()
ENTRIES = [json.loads(line)["entry"] for line in EXPORT.splitlines()]
FIELDS = promises.read(FOLDER / "fields.txt")
PROSE = {"summary", "terms", "cause", "reason"}
"""Columns of words for people, which a release may put better."""


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("format-1"))
    shutil.copyfile(FOLDER / "ledger.db", desk.location)
    return desk


def facts(topic):
    return [entry["fact"] for entry in ENTRIES if entry["type"] == topic]


def test_it_holds_every_type_of_entry_and_of_action():
    topics = {entry["type"] for entry in ENTRIES}
    assert topics == {subject for subject in FIELDS if ".v" in subject and " " not in subject}
    assert topics <= {*map(topic_of, KINDS.values()), *UPCASTS}
    assert {f"action type {fact['action']['type']}" for fact in facts("action.v1")} == {
        subject for subject in FIELDS if subject.startswith("action type")
    }


def test_it_holds_an_index_under_each_rulebook():
    assert {fact["definition"]["rulebook"]["name"] for fact in facts("index.v1")} == {
        *("plain", "stoxx", "cboe", "solactive", "euronext", "euronext-oslo", "euronext-pab")
    }


def test_what_can_be_stored_changes_only_with_the_format():
    """If this fails, see "How the format changes" in docs/format.md."""
    present = promises.fields()
    stated = promises.read(promises.FIELDS)
    assert [*promises.broken(stated, present), *promises.broken(present, stated)] == []
    for path in ROOT.glob("fixtures/format-*/fields.txt"):
        kept = {s: words for s, words in promises.read(path).items() if s.split()[0] not in UPCASTS}
        assert list(promises.broken(kept, present)) == [], path.parent.name


def test_it_verifies_against_its_seal(opened):
    claims = len(facts("publication.v1")) + len(facts("standing.v1"))
    said = opened.ok("verify", "--seal", SEAL)
    assert f"1 to {len(ENTRIES)}" in said.out
    assert str(claims) in said.out
    assert opened.ok("seal").out.strip() == SEAL


@pytest.mark.parametrize("name", EXPECTED)
def test_it_replays_to_the_expected_output(opened, name):
    with (FOLDER / "expected" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        expected = list(csv.DictReader(file))
    columns = [column for column in expected[0] if column not in PROSE]

    def figures(rows):
        return [{column: row[column] for column in columns} for row in rows]

    assert figures(opened.rows(EXPECTED[name])) == figures(expected)


# In millions of euros, the base is ACME 100 + BOLT 50 + UTAH 62.5 ÷ 1.25 = 200, so the divisor is
# 200,000. The closes are worth 203 on the 5th, 201 on the 6th and 202 on the 7th.
@pytest.mark.parametrize(
    ("index", "variant", "day", "level"),
    [
        ("CBOE", "price", 5, "1015.00"),  # 203 ÷ 0.2
        # ACME pays 2 million on the 6th, or 1.5 after tax.
        ("PLAIN", "gross", 6, "1015.00"),  # 1015 × 201 ÷ (203 − 2)
        ("STOXX", "net", 6, "1012.48"),  # 1015 × 201 ÷ (203 − 1.5)
        ("EURONEXT", "net", 6, "1012.50"),  # (201 + 1.5) ÷ 0.2, as points
        ("FRACTIONS", "net", 6, "1012.46"),  # (100 × 102 ÷ 100.5 + 51 + 50) ÷ 0.2, back into ACME
        # BOLT splits on the 7th: 2 for 1, as amended.
        ("SOLACTIVE", "price", 7, "1010.00"),  # (100 + 2 × 26 + 50) ÷ 0.2
        # ACME offers 1 for 4 at 60 on the 8th, which adds 15, and closes at 94.
        ("PLAIN", "price", 8, "1021.64"),  # 1010 × (1.25 × 94 + 102) ÷ (202 + 15)
        # Rebased to the 1140 that a split of 3 for 1 gave: (100 + 3 × 26 + 50) ÷ 0.2.
        ("FRACTIONS", "price", 8, "1152.27"),  # 1140 × (100 × 94 ÷ 92 + 102) ÷ 202
        ("DECREMENT", "gross", 5, "1014.90"),  # 1000 × (1.015 − 0.0365 ÷ 365)
        ("HEDGED", "price", 5, "1013.00"),  # 1000 × (1.015 − (1.2525 ÷ 1.25 − 1))
        ("POINTS", "price", 6, "10.00"),  # 2 ÷ 0.2
    ],
)
def test_its_levels_are_those_worked_by_hand(opened, index, variant, day, level):
    assert opened.level(f"2024-03-{day:02}", variant, index) == about(level)


def test_it_remembers_the_level_that_was_published_wrong(opened):
    amended = next(e for e in ENTRIES if e["type"] == "action.v1" and "supersedes" in e)
    query = "levels PLAIN --published --variant price --from 2024-03-07 --to 2024-03-07"
    [before], [now] = opened.rows(f"{query} --known-at {amended['number']}"), opened.rows(query)
    assert (before["level"], now["level"]) == ("1140.00", "1010.00")


def test_it_exports_the_same_bytes(opened):
    opened.ok("export", opened.folder / "again.jsonl")
    assert (opened.folder / "again.jsonl").read_bytes() == EXPORT


def test_its_export_restores_to_the_same_seal(tmp_path, location):
    desk = Desk(tmp_path, location)
    desk.ok("restore", FOLDER / "export.jsonl", "--seal", SEAL)
    assert desk.ok("seal").out.strip() == SEAL
    assert desk.level("2024-03-08", "price", "PLAIN") == about("1021.64")


def test_importing_its_files_again_adds_nothing():
    """A term or a setting that a later release reads otherwise would contradict the stored one."""
    with format_1.copied() as desk:
        desk.ok("import", "inputs/overlays", "inputs/market/actions.csv", "inputs/market/tax.csv")
        assert desk.head() == len(ENTRIES)


def test_it_can_be_added_to():
    with format_1.copied() as desk:
        desk.ok("announce split ACME --ex-date 2024-03-21 --new 2 --old 1")
        desk.load(prices="date,security,close\n2024-03-21,ACME,49")
        # Half of 98 for twice the shares, and every other close is carried.
        assert desk.level("2024-03-21", index="PLAIN") == desk.level("2024-03-20", index="PLAIN")
        desk.ok("publish PLAIN --accept-all --reason Checked")
        desk.ok("verify", "--seal", SEAL)
        desk.ok("export longer.jsonl")
        assert Path("longer.jsonl").read_bytes().startswith(EXPORT)
        # A later release says that it has written, which keeps an earlier one from reading on.
        assert len(desk.rows("log --type format")) == min(FORMAT, 2)
