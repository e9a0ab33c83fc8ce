import json
from datetime import date
from decimal import Decimal
from pathlib import Path

from ledger.events.publishing import ClosingLevel
from projections import claims
from projections.corrections import causes, differences
from projections.corrections.restatements import restatements
from rules.calendars import DAY
from tests.projections.publishing.market import (
    DAYS,
    FRI,
    MON,
    OVERLAY,
    THU,
    TUE,
    WED,
    closes,
    correct,
    definition,
    launch,
    mistyped_split,
    published,
)


def figures(desk, index="X", *options):
    rows = desk.rows("restatements", index, *options)
    return [(r["date"], r["published"], r["corrected"], r["difference_bp"]) for r in rows]


def test_a_mistyped_split_is_listed_with_its_cause(desk):
    said = mistyped_split(desk).err
    assert f"This changes X as published on 2 days ({WED} to {THU})" in said
    # 100 / 900, and (32m × 26 + 1,200m) / 2m = 1016 against (24m × 26 + 1,200m) / 2m = 912.
    assert figures(desk) == [
        (WED, "900.00", "1000.00", "1111.1111"),
        (THU, "912.00", "1016.00", "1140.3509"),
    ]
    row = desk.rows("restatements X")[0]
    assert ",".join(row).startswith("date,index,variant,published,corrected,difference_bp,cause")
    assert row["cause"] == f"entry {desk.head()} (split S1 of A amended)"
    assert figures(desk, "X", "--known-at", desk.head() - 1) == []


def test_nothing_published_and_nothing_wrong_give_no_rows(desk):
    launch(desk, [100, 101])
    assert json.loads(desk.ok("restatements X --format json").out) == []
    desk.ok("publish X")
    assert "published" not in desk.ok(f"announce split C --ex-date {TUE} --new 2 --old 1").err
    assert figures(desk) == []


def test_overlapping_corrections_each_get_their_part(desk):
    launch(desk, [100, 100, 100])
    desk.ok("publish X")
    head = desk.head()
    correct(desk, WED, A=105)  # 20 points
    desk.ok(f"announce split C --id OTHER --ex-date {TUE} --new 2 --old 1")
    desk.ok(f"announce split B --id S1 --ex-date {TUE} --new 11 --old 10")  # 60 points
    tuesday, wednesday = (row["cause"] for row in desk.rows("restatements X"))
    assert tuesday == f"entry {head + 3} (split S1 of B recorded late)"
    assert wednesday == (
        f"entry {head + 1} (closes of {WED}: A 105) +200.0000 bp; {tuesday} +600.0000 bp"
    )


def test_a_correction_is_no_cause_for_a_day_published_after_it(desk):
    launch(desk, [100, 100, 100], index=definition(more="[publication]\nmateriality_bp = 700"))
    desk.ok(f"publish X --through {TUE}")
    desk.ok(f"announce split B --id S1 --ex-date {TUE} --new 11 --old 10")
    desk.ok("publish X")
    correct(desk, WED, A=105)
    assert ["S1" in row["cause"] for row in desk.rows("restatements X")] == [True, False]


def test_entries_that_cannot_be_calculated_apart_share_a_part(desk):
    launch(desk, [100, 98], index=definition(variants='["net"]'))
    desk.ok("publish X")
    said = desk.ok(f"announce cash_dividend A --id D1 --ex-date {TUE} --amount 2").err
    assert "cannot be worked out" in said
    desk.load(tax="country,rate\nDE,0.25")
    [row] = desk.rows("restatements X")
    assert "D1 of A recorded late) and entry" in row["cause"]


def test_replays_for_attribution_are_limited(desk, monkeypatch):
    launch(desk, [100, 100])
    desk.ok("publish X")
    for close in range(101, 106):
        correct(desk, TUE, A=close)
    monkeypatch.setattr(causes, "MAX_REPLAYS", 0)
    [row] = desk.rows("restatements X")
    assert row["cause"].endswith(f"and 2 more up to entry {desk.head()}")


def test_a_cancelled_action_is_named(desk):
    launch(desk, [100, 100])
    desk.ok(f"announce special_dividend A --id D1 --ex-date {TUE} --amount 5")
    desk.ok("publish X")
    desk.ok("cancel D1 --reason wrong")
    assert "action D1 cancelled" in desk.rows("restatements X")[0]["cause"]


def test_a_dividend_that_the_issuer_changes_is_no_error(desk):
    launch(desk, [100, 98, 98, 98], index=definition(variants='["gross"]'))
    desk.ok(f"announce cash_dividend A --id D1 --ex-date {TUE} --amount 2")
    desk.ok(f"publish X --through {WED}")
    desk.ok(f"announce dividend_change A --corrects D1 --amount 1 --announced {WED}")
    assert figures(desk) == []
    desk.ok("publish X")


def test_a_difference_below_the_published_precision_shows_only_as_exact(desk):
    launch(desk, [100, 100, 100])
    desk.ok(f"publish X --through {TUE}")
    correct(desk, TUE, A="100.001")
    assert figures(desk) == []
    [(_, _, corrected, size)] = figures(desk, "X", "--exact")
    assert (Decimal(corrected), Decimal(size)) == (Decimal("1000.004"), Decimal("0.04"))
    desk.ok("publish X")


def test_an_overlay_differs_for_its_underlyings_cause_and_is_restated(desk):
    said = mistyped_split(desk, index_d=OVERLAY).err
    assert "This changes D" in said
    assert figures(desk, "D")[0] == (WED, "90.00", "100.00", "1111.1111")
    assert "S1" in desk.rows("restatements D")[0]["cause"]
    assert "D was published wrong" in desk.ok("restate X --reason typo").err
    desk.ok("restate --all --reason typo")
    assert published(desk, "D") == ["100.00", "100.00", "100.00", "101.60"]


def test_a_day_that_leaves_the_calendar_is_withdrawn_and_can_come_back(desk):
    launch(desk, [100, 101, 102])
    desk.ok("publish X")
    desk.ok(f"calendar close weekdays {TUE} --reason storm")
    assert figures(desk) == [(TUE, "1004.00", "", "")]
    desk.ok("restate X --reason storm")
    assert published(desk) == ["1000.00", "1008.00"]
    desk.ok(f"calendar open weekdays {TUE} --reason traded")
    assert figures(desk) == [(TUE, "", "1004.00", "")]
    desk.ok("restate X --reason traded")
    assert published(desk) == ["1000.00", "1004.00", "1008.00"]


def test_only_days_from_the_first_affected_are_calculated(desk, monkeypatch):
    launch(desk, [100] * 4)
    desk.ok(f"publish X --through {TUE}")
    desk.ok("publish X")
    desk.load(prices=closes(FRI, A=[100], B=[50]))
    correct(desk, WED, A=101)
    asked, series = [], differences.series
    monkeypatch.setattr(differences, "series", lambda *a: asked.append(a[2:]) or series(*a))
    with desk.journal() as journal:
        assert len(restatements(journal.view(), "X")) == 1
    assert asked == [(date.fromisoformat(WED), date.fromisoformat(THU))]


def test_diff_shows_entries_levels_and_weights(desk):
    mistyped_split(desk)
    since = f"--since {desk.head() - 1}"
    [entry] = desk.rows(f"diff entries {since}")
    assert ("becomes 3" in entry["was"], "becomes 4" in entry["now"]) == (True, True)
    levels = desk.rows(f"diff levels X {since}")
    assert [(row["level_was"], row["level_now"]) for row in levels] == [
        ("900.00", "1000.00"),
        ("912.00", "1016.00"),
    ]
    a, b = desk.rows(f"diff weights X {since} --as-of {WED}")  # 600 of 1,800, then 800 of 2,000
    assert (a["weight_pct_was"], a["weight_pct_now"]) == ("33.33333", "40.00000")
    assert (a["shares_now"], b["change_pct"]) == ("40000000", "-6.66667")
    assert desk.rows(f"diff weights X {since} --as-of {MON}") == []
    assert "comes after" in desk.refused(f"diff entries {since} --known-at 1")
    assert len(desk.rows("diff levels X --since 1")) == 4


def test_a_new_engine_is_compared_with_all_that_the_old_one_published(desk, monkeypatch):
    launch(desk, [100, 101, 102])
    wrong = (ClosingLevel("price", "EUR", Decimal(999)),)
    with monkeypatch.context() as older:
        older.setattr(claims, "ENGINE", 0)
        older.setattr("projections.replay.checkpoints.ENGINE", 0)
        older.setattr(claims, "closing_levels", lambda marks: wrong)
        desk.ok(f"publish X --through {MON}")
    assert "published wrong" in desk.refused("publish X")
    assert "published by engine 0" in desk.rows("restatements X")[0]["cause"]


def test_a_corrected_definition_can_add_a_variant_to_published_days(desk):
    launch(desk, [100])
    desk.ok("publish X")
    desk.load("--correct", "--reason", "omitted", index=definition(variants='["price", "gross"]'))
    [row] = desk.rows("restatements X")
    assert (row["variant"], row["published"], row["corrected"]) == ("gross", "", "1000.00")
    desk.ok("restate X --reason omitted")
    assert published(desk) == ["1000.00", "1000.00"]


def test_only_new_days_are_compared_again_until_the_cache_is_gone(desk, monkeypatch):
    launch(desk, [100])
    for day in DAYS[1:]:
        desk.ok("publish X")
        if day == THU:
            correct(desk, WED, A=101)
            desk.ok("stand X --reason small")
        desk.load(prices=closes(day, A=[100], B=[50]))
    cache = Path(f"{desk.location}.cache")
    before = cache.read_bytes()
    desk.ok("publish X")
    cache.write_bytes(before)  # As if another machine had published that day.
    compared, series = [], differences.series

    def counted(view, index, first, last):
        compared.append((str(first), str(last)))
        return series(view, index, first, last)

    monkeypatch.setattr(differences, "series", counted)
    assert [row["date"] for row in desk.rows("restatements X --decided")] == [WED]
    assert compared == [(str(date.fromisoformat(FRI) + DAY), DAYS[-1])]
    desk.ok("restatements X")
    assert len(compared) == 1
    (desk.folder / "exdate.db.cache").unlink()
    assert [row["date"] for row in desk.rows("restatements X --decided")] == [WED]
    assert compared[1] == (str(date.min), DAYS[-1])


def test_the_write_that_mends_a_calculation_does_not_call_it_broken(desk):
    launch(desk, [100, 100])
    desk.ok("publish X")
    said = desk.load("--correct", "--reason", "dollars", securities="security,currency\nB,USD").err
    assert "no exchange rate yet" in said
    broken = desk.head()
    said = desk.load(fx=f"date,base,quote,rate\n{MON},EUR,USD,1\n{TUE},EUR,USD,1.25").err
    assert "no exchange rate" not in said
    # B falls to EUR 40, which is 120 points.
    assert f"This changes X as published on {TUE} by up to 1200 bp" in said
    rows = desk.rows(f"diff levels X --since {broken}")
    assert [(row["level_was"], row["level_now"]) for row in rows] == [
        ("", "1000.00"),
        ("", "880.00"),
    ]


def test_diff_names_what_a_correction_changed_whatever_its_kind(desk):
    launch(desk, [100, 100])
    since = desk.head()
    desk.load(
        *("--correct", "--reason", "mistyped"),
        index=definition().replace("base_level = 1000", "base_level = 100"),
        baskets=f"index,effective,security,shares,free_float\nX,{MON},A,10000000,0.9\n"
        f"X,{MON},B,24000000,1",
        prices=closes(TUE, A=[101]),
    )
    rows = {row["type"]: row for row in desk.rows(f"diff entries --since {since}")}
    for kind, was, now in (
        ("index_amended", "price 1000)", "price 100)"),
        ("basket_amended", "free_float of A 0.8)", "free_float of A 0.9)"),
        ("closes", "A 100", "A 101"),
    ):
        assert (rows[kind]["was"][-len(was) :], rows[kind]["now"][-len(now) :]) == (was, now)


def test_a_rebase_says_how_large_a_difference_it_makes_permanent(desk):
    mistyped_split(desk)
    said = desk.ok("stand X --rebase --reason settled --dry-run").err
    assert "permanent: price EUR continues from 912.00 instead of 1016.00 (1140.35 bp)" in said
