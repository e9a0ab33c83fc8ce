"""The files that an index's users get."""

import csv

import pytest

from tests.projections.publishing.market import (
    FRI,
    MON,
    NEXT_MON,
    THU,
    TUE,
    WED,
    closes,
    definition,
    launch,
    mistyped_split,
)

SECURITIES = "security,currency,isin\nA,EUR,DE0007164600\nB,EUR,\nC,EUR,NL0010273215"
REVIEW = f"index,effective,security,shares\nX,{NEXT_MON},A,1000000\nX,{NEXT_MON},C,5000000"


def written(desk, *options):
    folder = desk.folder / "out"
    said = desk.ok("dissemination", "files", "X", folder, *options).err
    files = {path.stem[2:]: path.read_text().splitlines() for path in folder.glob("*.csv")}
    return {name: list(csv.DictReader(lines)) for name, lines in files.items()}, said


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_each_coming_action_has_its_terms_and_isins(desk):
    launch(desk, [100, 100], securities=SECURITIES)
    desk.ok(f"announce split A --id S --ex-date {WED} --new 17 --old 1")
    desk.ok(f"announce special_dividend B --id D --ex-date {THU} --amount 3.25")
    desk.ok(f"announce spin_off A --id O --ex-date {FRI} --other C --new 1 --old 2 --price 2")
    desk.ok("publish X")
    files, _ = written(desk)
    columns = ("action", "isin", "amount", "currency", "new", "old", "price", "other_isin")
    assert cells(files[f"{TUE}_actions"], *columns) == [
        ("S", "DE0007164600", "", "", "17", "1", "", ""),
        ("D", "", "3.25", "EUR", "", "", "", ""),
        ("O", "DE0007164600", "", "EUR", "1", "2", "2", "NL0010273215"),
    ]
    assert cells(files[f"{TUE}_closing"], "isin") == [("DE0007164600",), ("",)]


def test_users_are_not_told_of_a_proposal(desk):
    launch(desk, [100, 100])
    desk.ok("publish X")
    desk.ok("approvals on")
    desk.ok(f"announce split A --ex-date {THU} --new 2 --old 1")
    assert written(desk)[0][f"{TUE}_actions"] == []


def test_a_decided_basket_is_given_pro_forma_at_the_days_own_closes(desk):
    launch(desk, [100], prices=closes(A=[100, 100, 120], B=[50] * 3, C=[60, 60, 70]))
    desk.ok(f"publish X --through {TUE}")
    desk.load(baskets=REVIEW)
    files, _ = written(desk, "--from", MON)
    # 100m and 300m. Monday's users could not know of it.
    assert cells(files[f"{TUE}_proforma"], "date", "security", "price", "weight_pct") == [
        (NEXT_MON, "A", "100", "25.00000"),
        (NEXT_MON, "C", "60", "75.00000"),
    ]
    assert f"{MON}_proforma" not in files
    desk.ok(f"withdraw entry {desk.head()} --reason cancelled")
    assert f"{TUE}_proforma" not in written(desk)[0]


def test_a_joiner_with_no_close_does_not_hold_up_the_other_files(desk):
    launch(desk, [100, 100])
    desk.load(baskets=REVIEW)
    desk.ok("publish X")
    files, said = written(desk)
    assert (len(files), "there is no pro-forma basket" in said) == (4, True)


def test_one_command_writes_the_restated_days_with_their_revision(desk):
    mistyped_split(desk)
    desk.ok("restate X --reason typo")
    files, _ = written(desk, "--restated")
    assert {name[:10] for name in files} == {WED, THU}
    assert cells(files[f"{WED}_levels"], "level", "revision") == [("1000.00", "1")]
    assert {row["revision"] for rows in files.values() for row in rows} == {"1"}
    assert cells(written(desk, "--as-of", TUE)[0][f"{TUE}_levels"], "revision") == [("0",)]


def test_publish_reads_a_level_back_as_it_is_published(desk):
    baskets = f"index,effective,security,shares\nX,{MON},A,1000000\nX,{MON},B,1000000"
    launch(desk, [100, 102], index=definition(rulebook="stoxx"), baskets=baskets)
    assert f"X on {TUE}: price EUR 1013.33\n" in desk.ok("publish X").err  # 152 ÷ 150


@pytest.mark.parametrize("selection", [MON, TUE])
def test_a_review_that_is_decided_here_is_given_pro_forma(desk, selection):
    launch(
        desk,
        [100],
        index=definition(more="[selection]\ncount = 2"),
        prices=closes(A=[100, 100], B=[50, 50], C=[60, 60]),
        capital=f"date,security,shares,free_float\n{MON},A,10,1\n{MON},B,1,1\n{MON},C,50,1",
    )
    desk.ok(f"review decide X --selection-date {selection} --effective {NEXT_MON}")
    desk.ok("publish X")
    # 10 at 100, and 50 at 60.
    assert cells(written(desk)[0][f"{TUE}_proforma"], "date", "security", "weight_pct") == [
        (NEXT_MON, "A", "25.00000"),
        (NEXT_MON, "C", "75.00000"),
    ]
