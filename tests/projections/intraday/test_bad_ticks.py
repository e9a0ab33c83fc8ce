import pytest

from tests.projections.intraday.days import DAY, command, launch, values

BAD_TICKS = {
    "09:00:21,A": "this line has 2",
    "09:00:21,A,1,5": "this line has 4",
    '09:00:21,"A,150': "this line has 2",
    "09:00:21,A,0": "not a price above zero",
    "09:00:21,A,-1": "not a price above zero",
    "09:00:21,A,NaN": "not a price above zero",
    "25:00:00,A,150": "is not a time",
    "2024-03-04,A,150": "is not a time",
    "0001-01-01T00:00+14:00,A,150": "is not a time",
    "2024-03-05T09:00:21+01:00,A,150": "is of 2024-03-05",
    "09:00:15,U,150": "U at 09:00:15 CET is late",
    "09:00:19,A,150": "A at 09:00:19 CET is late",
    "09:00:21,Z,150": "'Z' is neither a security nor a pair",
    "09:00:21,GBp/EUR,150": "neither a security nor a pair",
    "9" * 10_000: "more than 4096 bytes",
}


def test_a_bad_tick_is_reported_with_its_line_and_changes_nothing(desk):
    launch(desk)
    ticks = f"09:00:10,A,101 09:00:20,A,102 {' '.join(BAD_TICKS)} 09:00:22,Z,1 09:00:31,A,103"
    reports = desk.ok(*command(desk, ticks)).err.split("skipped: ")[1:]
    for line, (report, cause) in enumerate(zip(reports, BAD_TICKS.values(), strict=True), 4):
        assert f"ticks.csv:{line}: " in report
        assert cause in report
    assert list(values(desk, ticks).values()) == ["1005.00", "1010.00", "1015.00"]


def test_a_tick_out_of_order_counts_if_its_level_has_not_gone_out(desk):
    launch(desk)
    assert values(desk, "09:00:10,A,101 09:00:05,U,65") == {"09:00:15": "1025.00"}


def test_a_vendors_headings_quotes_and_line_ends_are_understood(desk):
    launch(desk)
    path = desk.folder / "feed.csv"
    path.write_bytes(b'\xef\xbb\xbfSymbol;Venue;Last;Timestamp\r\n\r\n"A";\xff;101;09:00:00\r\n')
    assert [row["level"] for row in desk.rows("intraday", "X", path, "--as-of", DAY)] == ["1005.00"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "one column headed time"),
        ("09:00:00,A,101\n", "one column headed time"),
        ("time,instrument,price\n09:00:00,N,5\n", "no tick gives the price of a member"),
    ],
)
def test_a_feed_with_nothing_to_use_is_refused(desk, text, message):
    launch(desk)
    path = desk.folder / "feed.csv"
    path.write_text(text)
    assert message in desk.refused("intraday", "X", path, "--as-of", DAY)


@pytest.mark.parametrize("place", [0, 1])
def test_a_tick_stamped_far_ahead_does_not_make_the_others_late(desk, place):
    launch(desk)
    ticks = ["09:00:10,A,101", "09:00:20,A,102", "09:00:40,A,103"]
    ticks.insert(place, "19:00:15,A,150")
    assert list(values(desk, " ".join(ticks)).values()) == ["1005.00", "1010.00", "1015.00"]
    report = f"ticks.csv:{place + 2}: A at 19:00:15 CET is ahead"
    assert report in desk.ok(*command(desk, " ".join(ticks))).err


def test_one_late_tick_does_not_overrule_a_real_gap(desk):
    launch(desk)
    levels = values(desk, "09:00:10,A,101 09:05:00,A,102 09:00:20,A,150 09:05:10,A,103")
    assert list(levels.values()) == ["1005.00"] * 19 + ["1010.00", "1015.00"]
