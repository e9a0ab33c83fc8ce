"""Days that the first release published, and that the second engine calculates otherwise.

The first release imported `inputs`, ran `publish --all` and wrote the export, which is never
rewritten. Each index holds 3m shares of one stock at 40, beside 80m of STEADY, so its divisor
starts at 200,000.
"""

import json

import pytest

from tests.desk import Desk, about
from tests.release import format_1

FOLDER = format_1.FOLDER / "corrected"
EXPORT = FOLDER / "export.jsonl"
SEAL = (FOLDER / "seal.txt").read_text(encoding="utf-8").strip()

# Each index, a day of April 2024, the level that was published, and the right one.
CORRECTED = [
    # The count of 12m came on top of the temporary lines. No price moved.
    ("RIGHTS", 15, "2038.46", "1000.00"),
    # A mixed bid is worth 2 × 17 + 8 = 42, and the index keeps the spread: 126m + 80m.
    ("EURONEXT", 12, "1000.00", "1030.00"),
    ("OSLO", 12, "1000.00", "1030.00"),
    ("CLIMATE", 12, "1000.00", "1030.00"),
    ("EURONEXT-HOUSE", 16, "1000.00", "1030.00"),  # after four days of notice
    # An unlisted spin-off is worth the 7 that its parent opens down by, not the estimate of 15.
    ("CBOE", 10, "1120.00", "1000.00"),
    # A nationalised stock counts at 10 from the announcement: 30m + 80m.
    ("SOLACTIVE", 10, "1000.00", "550.00"),
    ("SOLACTIVE-HOUSE", 10, "1000.00", "550.00"),
    # The index does not follow a stock into francs, so it misses the rise from 40 to 45 euros.
    ("SOLACTIVE-ABROAD", 12, "1075.00", "1000.00"),
]


def restored(folder, location=None):
    desk = Desk(folder, location)
    desk.ok("restore", EXPORT, "--seal", SEAL)
    return desk


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    return restored(tmp_path_factory.mktemp("corrected"))


def published(desk, index, day):
    when = f"2024-04-{day}"
    [row] = desk.rows(f"levels {index} --published --from {when} --to {when}")
    return row["level"]


def test_the_first_release_wrote_it():
    entries = [json.loads(line)["entry"] for line in EXPORT.read_bytes().splitlines()]
    assert [e["fact"]["number"] for e in entries if e["type"] == "format.v1"] == [1]
    assert {e["fact"]["engine"] for e in entries if e["type"] == "publication.v1"} == {1}


@pytest.mark.parametrize(("index", "day", "before", "right"), CORRECTED)
def test_it_keeps_what_was_published_and_calculates_the_right_level(
    opened, index, day, before, right
):
    assert published(opened, index, day) == before
    assert opened.level(f"2024-04-{day}", index=index) == about(right)


def test_the_audit_blames_the_engine_in_the_corrected_indices_alone(opened):
    outcome = opened.run("verify --format json")
    findings = json.loads(outcome.out)
    assert (outcome.status, {finding["check"] for finding in findings}) == (1, {"engine"})
    assert {finding["index"] for finding in findings} == {index for index, *_ in CORRECTED}
    found = {(finding["index"], finding["day"]) for finding in findings}
    assert found >= {(index, f"2024-04-{day}") for index, day, *_ in CORRECTED}


def test_once_restated_it_verifies_against_its_old_seal(tmp_path, location):
    desk = restored(tmp_path, location)
    desk.ok("restate --all --reason Upgrade")
    assert {row["settled"] for row in desk.rows("verify", "--seal", SEAL)} == {"yes"}
    for index, day, _, right in CORRECTED:
        assert (published(desk, index, day), desk.rows("restatements", index)) == (right, [])
    desk.ok("export", tmp_path / "longer.jsonl")
    assert (tmp_path / "longer.jsonl").read_bytes().startswith(EXPORT.read_bytes())


@pytest.mark.parametrize(
    ("index", "setting", "value", "is_house_rule"),
    [
        ("CBOE", "spin_offs.never_listed", "theoretical", "no"),
        ("CBOE-HOUSE", "spin_offs.never_listed", "deduct", "yes"),
        ("EURONEXT", "takeovers.divisor_for_cash_only", "yes", "no"),
        ("OSLO", "takeovers.divisor_for_cash_only", "yes", "no"),
        ("CLIMATE", "takeovers.divisor_for_cash_only", "yes", "no"),
        ("EURONEXT-HOUSE", "takeovers.divisor_for_cash_only", "yes", "no"),
        ("EURONEXT-HOUSE", "takeovers.notice", "4", "yes"),
        ("SOLACTIVE", "spin_offs.untraded_joins_basket", "no", "no"),
        ("SOLACTIVE", "takeovers.follows_another_currency", "no", "no"),
        ("SOLACTIVE", "exits.nationalisation.price_from_announcement", "yes", "no"),
        ("SOLACTIVE-HOUSE", "exits.nationalisation.price_from_announcement", "yes", "no"),
        ("SOLACTIVE-HOUSE", "exits.nationalisation.notice", "4", "yes"),
        ("STOXX", "takeovers.divisor_for_cash_only", "no", "no"),
    ],
)
def test_settings_are_filled_in_and_house_rules_stand(opened, index, setting, value, is_house_rule):
    [row] = (row for row in opened.rows(f"rules {index}") if row["setting"] == setting)
    assert (row["value"], row["is_house_rule"]) == (value, is_house_rule)


def test_a_house_rule_keeps_its_level(opened):
    # The estimate of 15 comes off the parent, which closes at 33: 1000 × (99 + 80) ÷ (75 + 80)
    assert published(opened, "CBOE-HOUSE", 10) == "1154.84"
    assert opened.level("2024-04-10", index="CBOE-HOUSE") == about("1154.84")


def test_its_definitions_are_read_as_their_files_are_today(tmp_path):
    desk = restored(tmp_path)
    head = desk.head()
    desk.ok("import", *sorted(FOLDER.glob("inputs/*.toml")))
    assert desk.head() == head
