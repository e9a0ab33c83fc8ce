import csv

from tests.projections.publishing.market import (
    FRI,
    MON,
    OVERLAY,
    THU,
    TUE,
    WED,
    definition,
    launch,
    mistyped_split,
    published,
)


def read(folder, name):
    return list(csv.DictReader((folder / name).read_text().splitlines()))


def test_a_suspension_stops_an_index_and_its_overlays_until_resumed(desk):
    launch(desk, [100, 101, 102], index_d=OVERLAY)
    desk.ok(f"publish --all --through {MON}")
    desk.ok("dissemination suspend X --reason outage")
    assert "suspended" in desk.refused("publish X")
    assert "suspended" in desk.refused("publish D")
    assert "passed over" in desk.ok("publish --all").err
    status = [(r["status"], r["reason"]) for r in desk.rows("dissemination status")]
    assert status == [("suspended", "outage")] * 2
    assert "not itself suspended" in desk.refused("dissemination resume D --reason back")
    desk.ok("dissemination resume X --reason back")
    desk.ok("publish --all")
    assert published(desk) == ["1000.00", "1004.00", "1008.00"]


def test_it_resumes_only_once_its_history_is_decided(desk):
    mistyped_split(desk)
    desk.ok("dissemination suspend X --reason error")
    assert "published wrong" in desk.refused("dissemination resume X --reason back")
    desk.ok("restate X --reason typo")
    desk.ok("dissemination resume X --reason back")
    assert desk.rows("dissemination status X")[0]["status"] == "live"


def test_a_terminated_index_is_published_up_to_its_last_day(desk):
    launch(desk, [100] * 4, index_d=OVERLAY)
    desk.ok(f"publish D --through {TUE}")
    refusal = desk.refused(f"dissemination terminate X --last-day {MON} --reason closed")
    assert f"D is published through {TUE}" in refusal
    desk.ok(f"dissemination terminate X --last-day {WED} --reason closed")
    assert f"X ends on {WED}" in desk.ok(f"publish --all --through {FRI}").err
    assert (len(published(desk)), len(published(desk, "D"))) == (3, 3)
    assert {row["status"] for row in desk.rows("dissemination status")} == {"terminated"}


def test_the_files_give_the_close_the_next_open_and_the_actions_to_come(desk):
    launch(desk, [100, 101], index_d=OVERLAY)
    desk.ok(f"announce split A --id S1 --ex-date {WED} --new 4 --old 1")
    desk.ok(f"announce cash_dividend B --id D1 --ex-date {THU} --amount 2")
    desk.ok(f"announce cash_dividend C --id D2 --ex-date {THU} --amount 2")
    folder = desk.folder / "out"
    desk.ok("publish", "--all", "--files", folder)
    assert len(list(folder.iterdir())) == 5
    assert read(folder, f"D_{TUE}_levels.csv")[0]["level"] == "100.40"
    closing, opening = (read(folder, f"X_{TUE}_{name}.csv")[0] for name in ("closing", "opening"))
    assert (closing["date"], closing["price"], closing["index_shares"]) == (TUE, "101", "8000000")
    assert (opening["date"], opening["price"], opening["index_shares"]) == (
        WED,
        "25.25",
        "32000000",
    )
    assert closing["weight_pct"] == opening["weight_pct"] == "40.23904"  # 808 of 2,008
    actions = read(folder, f"X_{TUE}_actions.csv")
    assert [(row["action"], row["date"]) for row in actions] == [("S1", WED), ("D1", THU)]


def test_the_closing_file_stays_as_published_when_history_stands(desk):
    mistyped_split(desk)
    folder = desk.folder / "out"
    assert "published wrong" in desk.refused("dissemination", "files", "X", folder)
    desk.ok("stand X --reason settled")
    desk.ok("dissemination", "files", "X", folder)
    assert read(folder, f"X_{THU}_closing.csv")[0]["shares"] == "30000000"
    assert read(folder, f"X_{THU}_opening.csv")[0]["shares"] == "40000000"


def test_an_id_cannot_lead_a_file_out_of_its_folder(desk):
    baskets = f"index,effective,security,shares\n../X,{MON},A,1"
    launch(desk, [100], index=definition("../X"), baskets=baskets)
    desk.ok("publish", "../X", "--files", desk.folder / "out")
    assert (desk.folder / "out" / f"..%2FX_{MON}_levels.csv").exists()
