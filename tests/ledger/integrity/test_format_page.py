from ledger.events import KINDS, topic_of
from tests.desk import ROOT


def test_the_manual_lists_every_type_of_entry():
    page = (ROOT / "docs" / "format.md").read_text(encoding="utf-8")
    assert [topic for topic in map(topic_of, KINDS.values()) if f"`{topic}`" not in page] == []
