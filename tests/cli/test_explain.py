"""The commands that show the working: explain, adjustments, reconcile, compare and upcoming."""

from decimal import Decimal

from tests.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, closes, definition, start

RIGHTS = f"announce rights A --id R --ex-date {WEDNESDAY} --new 1 --old 4 --price 10"


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_explain_gives_each_step_with_its_numbers(desk):
    start(desk, {"A": "19.72"}, index=definition(rulebook="stoxx")).ok(RIGHTS)
    text = desk.ok(f"explain X --as-of {WEDNESDAY} --variant price").out
    for expected in (
        f"entry {desk.head()}, by ops",
        "STOXX 8.1.4.1: rights in the money",
        "(20 + 10 × 0.25) ÷ (1 + 0.25) = 18",
        "A: price 20 → 18, shares 5000000 → 6250000",
        "100000 × 107500000 ÷ 100000000 = 107500",
        f"B has no close and stands at 10; its last close is of {TUESDAY}",
        "+60.000000  A from 18 to 19.72",  # 3.75m × 1.72 ÷ 107,500
        "113950000 ÷ 107500 = 1060, published as 1060.00",
    ):
        assert expected in text


def test_the_contributions_add_up_to_the_day_s_change(desk):
    start(desk, {"A": 19, "B": 11}, index=definition(rulebook="euronext"))
    desk.ok(f"announce cash_dividend A --ex-date {WEDNESDAY} --amount 1")
    rows = desk.rows(f"explain X --as-of {WEDNESDAY} --variant gross")
    points = [(r["security"], Decimal(r["figure"])) for r in rows if r["step"] == "contribution"]
    assert points == [("B", 40), ("A", -30), ("", 30)]


def test_explain_covers_the_base_date_and_tomorrow_s_open(desk):
    start(desk).ok(RIGHTS)
    assert "worth 100000000, and a divisor of 100000" in desk.ok(f"explain X --as-of {MONDAY}").out
    assert "no closes for this day yet" in desk.ok(f"explain X --as-of {WEDNESDAY}").out


def test_adjustments_lists_changes_and_on_request_decisions_not_to_adjust(desk):
    start(desk, {"A": 18, "B": 10}).ok(RIGHTS)
    desk.ok(f"announce rights B --id DEAR --ex-date {WEDNESDAY} --new 1 --old 4 --price 11")
    columns = ("action", "value_change", "divisor_before", "divisor_after")
    changes = [("R", "7500000", "100000", "107500")]
    assert cells(desk.rows("adjustments X --variant net"), *columns) == changes
    assert "out of the money" in desk.rows("adjustments X --variant net --all")[1]["summary"]


def test_reconcile_names_the_day_the_series_part_and_its_events(desk):
    start(desk, {"A": 18, "B": 10}).ok(RIGHTS)
    outside = desk.write(theirs=f"date,level\n{MONDAY},1000\n{TUESDAY},1000.01\n{WEDNESDAY},800")
    outcome = desk.run("reconcile", "X", outside / "theirs.csv")
    assert outcome.status == 1
    assert "median difference  0.1000 bp" in outcome.out
    assert f"part on {WEDNESDAY}: 1000.00 here, 800 there (+2500.0000 bp)" in outcome.out
    assert f"R (entry {desk.head()})" in outcome.out
    desk.ok("reconcile", "X", outside / "theirs.csv", "--tolerance-bp", "2500")


def test_reconcile_does_not_pass_a_file_of_other_days(desk):
    outside = start(desk).write(theirs="date,level\n2020-01-02,1000")
    assert "none of the file's days" in desk.refused("reconcile", "X", outside / "theirs.csv")


def test_compare_shows_each_rulebook_s_day_and_effect(desk):
    start(desk).ok(f"announce takeover A --id T --announced {TUESDAY} --amount 25 --stake 85%")
    rows = {
        r["rulebook"]: (r["effective"], r["divisor_change_pct"]) for r in desk.rows("compare T")
    }
    assert rows["stoxx"] == rows["cboe"] == (FRIDAY, "-60.000000")
    assert rows["euronext"] == (FRIDAY, "-45.000000")  # Its free float falls from 0.6 to 0.15.
    assert rows["solactive"] == ("", "")


def test_compare_needs_no_index(desk):
    start(desk, index=None, baskets=None).ok(RIGHTS)
    rows = desk.rows("compare R")
    assert set(cells(rows, "adjusted_price", "shares")) == {("18", "12500000")}


def test_compare_passes_over_an_index_that_starts_after_the_action(desk):
    start(desk).load(prices=closes({"2025-05-29": {"A": 40}}))
    desk.ok("announce split A --id S --ex-date 2025-05-30 --new 2 --old 1")
    assert set(cells(desk.rows("compare S"), "adjusted_price")) == {("20",)}


def test_compare_takes_an_addition_and_asks_for_missing_terms(desk):
    start(desk).load(prices=closes({TUESDAY: {"N": 5}}), securities="security,currency\nN,EUR")
    desk.ok(f"announce addition N --id N1 --ex-date {WEDNESDAY} --indices X --provisional")
    assert "exdate amend N1" in desk.refused("compare N1")
    desk.ok("amend N1 --shares 2000000 --reason listed")
    [plain] = [row for row in desk.rows("compare N1") if row["rulebook"] == "plain"]
    assert plain["divisor_change_pct"] == "10.000000"  # 2m × 5 on a basket of 100m.


def test_upcoming_lists_what_is_due_deferred_undecided_and_incomplete(desk):
    start(desk, {"B": 10}, index=definition(rulebook="cboe")).load(
        prices=closes({THURSDAY: {"B": 10}}),
        actions=f"""
            id,type,security,ex_date,announced,amount,shares,provisional
            HALT,suspension,A,{WEDNESDAY},,,,
            MORE,shares_change,B,,{TUESDAY},,9000000,
            DIV,cash_dividend,B,{FRIDAY},,1,,
            FAR,cash_dividend,B,2025-08-01,,1,,
            OTHER,cash_dividend,C,{FRIDAY},,1,,
            VAGUE,special_dividend,B,2025-06-30,,,,yes
        """,
    )
    assert cells(desk.rows("upcoming --days 5"), "action", "status", "date") == [
        ("HALT", "decide", "2026-06-04"),
        ("DIV", "due", FRIDAY),
        ("MORE", "deferred", "2025-06-23"),
        ("FAR", "later", "2025-08-01"),
        ("VAGUE", "incomplete", "2025-06-30"),
    ]


def test_upcoming_says_what_would_stop_a_coming_day(desk):
    start(desk).ok(f"announce cash_dividend A --ex-date {THURSDAY} --amount 2000")
    [row] = desk.rows("upcoming")
    assert (row["status"], row["date"]) == ("blocked", THURSDAY)
    assert "it pays 2000 a share, and A closed at 20. " in row["detail"]


def test_the_listings_show_what_was_recorded(desk):
    start(desk, {"A": "19.125", "B": 10}, index=definition(more="[rules.rounding]\nlevel = 4"))
    assert cells(desk.rows("prices A"), "date", "close")[1:] == [
        (TUESDAY, "20"),
        (WEDNESDAY, "19.125"),
    ]
    assert cells(desk.rows("indices"), "index", "last_day") == [("X", WEDNESDAY)]
    assert cells(desk.rows("securities"), "security", "country")[0] == ("A", "FI")
    house = [row for row in desk.rows("rules X") if row["is_house_rule"] == "yes"]
    assert cells(house, "setting", "value") == [("rounding.level", "4")]
    assert desk.rows(f"levels X --from {WEDNESDAY}")[0]["level"] == "973.7500"
