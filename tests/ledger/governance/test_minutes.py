from hashlib import sha256

import pytest

from tests.ledger.integrity.records import MARKET, actions


def test_a_minute_holds_its_reason_its_people_and_its_document(desk):
    desk.load(**MARKET, actions=actions())
    paper = desk.folder / "paper.txt"
    paper.write_bytes(b"Agreed.")
    about = ("--index", "X", "--action", "S1", "--day", "2024-03-06", "--present", "chair")
    desk.ok("minute", "decision", "Keep A", "--reason", "Liquid", *about, "--document", paper)
    [row] = desk.rows("log --type minute --index X --action S1")
    assert row["summary"] == "decision on X, S1: Keep A (present: chair)"
    assert (row["reason"], row["day"]) == ("Liquid", "2024-03-06")
    assert (row["file"], row["file_sha256"]) == ("paper.txt", sha256(b"Agreed.").hexdigest())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("", "--reason", "Why"), "no text"),
        (("Text", "--reason", " "), "needs a reason"),
        (("Text", "--reason", "Why", "--index", "Y"), "no basket index 'Y'"),
        (("Text", "--reason", "Why", "--security", "Z"), "no security 'Z'"),
        (("Text", "--reason", "Why", "--action", "S9"), "no action 'S9'"),
        (("Text", "--reason", "Why", "--entry", "2"), "no entry 2"),
        (("Text", "--reason", "Why", "--document", "absent.pdf"), "absent.pdf"),
    ],
)
def test_a_minute_about_nothing_is_refused(desk, words, cause):
    assert cause in desk.refused("minute", "deviation", *words)
