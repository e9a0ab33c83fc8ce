"""What only a Python caller can get wrong. The tour in docs/api.md runs with the other pages."""

from datetime import UTC, datetime

import pytest

from projections import api
from tests.release import format_1

NOON = datetime(2024, 6, 25, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "record",
    [
        lambda journal: api.set_calendar_day(journal, "XETR", NOON, "Outage", is_open=False),
        lambda journal: api.record_minute(journal, "decision", "Met", "Policy", day=NOON),
        lambda journal: api.announce(journal, "split", "ACME", ex_date=NOON, new=2, old=1),
        lambda journal: api.amend(journal, "UTAH-DIV", "Mistyped", amount=1.1),
        lambda journal: api.set_four_eyes(journal, "yes"),
    ],
    ids=["calendar day", "minute", "ex-date", "float", "flag"],
)
def test_a_value_of_the_wrong_type_is_never_stored(record):
    with format_1.copied() as desk, api.Journal.open(desk.location, "ops") as journal:
        head = journal.head()
        with pytest.raises(api.Refusal):
            record(journal)
        assert journal.head() == head
