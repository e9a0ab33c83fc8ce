"""Two real indices, rebuilt from their first published level and their events."""

import pytest

from tests.desk import shared


@pytest.mark.parametrize(
    ("folder", "index", "days", "tolerance"),
    [("djia-2015-2017", "DJIA", 507, "0.25"), ("nifty50-2021-2023", "NIFTY50", 545, "0.04")],
)
def test_the_published_levels_are_reproduced(desk, folder, index, days, tolerance):
    data = shared(f"real/{folder}")
    desk.ok("import", data / "input")
    summary = desk.ok("reconcile", index, data / "published.csv", "--tolerance-bp", tolerance).out
    assert f"{index} price: {days} days" in summary
    assert f"No break: every day is within {tolerance} bp." in summary
