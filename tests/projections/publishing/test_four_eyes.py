"""What four-eyes mode does to publishing, and what the approver is shown."""

import pytest

from tests.projections.publishing.market import (
    MON,
    OVERLAY,
    THU,
    TUE,
    WED,
    closes,
    launch,
    published,
)


@pytest.fixture
def desk(desk):
    launch(desk, [100, 102, 98], index_d=OVERLAY)
    desk.ok(f"publish --all --through {TUE}")
    desk.ok("approvals on")
    return desk


def propose(desk, *words):
    desk.ok(*words)
    return desk.rows("approvals list")[-1]["proposal"]


def approve(desk, number, *options):
    return desk.ok("approvals", "approve", number, *options, actor="analyst")


def refused(desk, number):
    return desk.refused("approvals", "approve", number, actor="analyst")


@pytest.mark.parametrize("index", ["X", "D"])
@pytest.mark.parametrize(
    "command",
    [
        f"announce special_dividend A --ex-date {WED} --amount 4",
        f"announce cash_dividend A --ex-date {WED} --provisional",
        f"announce shares_change B --ex-date {TUE} --shares 30000000",
        "dissemination suspend X --reason doubts",
        f"dissemination terminate X --last-day {TUE} --reason unused",
    ],
)
def test_a_waiting_proposal_that_affects_the_day_stops_it_until_it_is_decided(desk, command, index):
    number = propose(desk, command)
    said = desk.refused(f"publish {index} --accept-all --reason hurry")
    assert f"proposal {number} affects {index} on {WED}" in said
    desk.ok(f"approvals reject {number} --reason wrong")
    approve(desk, propose(desk, f"publish {index}"))
    assert len(published(desk, index)) == 3


@pytest.mark.parametrize(
    "command",
    [
        f"announce special_dividend A --ex-date {THU} --amount 4",
        f"announce special_dividend C --ex-date {WED} --amount 4",
        "minute decision Met --reason policy",
    ],
)
def test_one_about_a_later_day_or_another_stock_does_not(desk, command):
    propose(desk, command)
    approve(desk, propose(desk, "publish X"))
    assert published(desk)[-1] == "992.00"


def test_a_proposal_made_after_the_publications_stops_its_approval(desk):
    publication = propose(desk, "publish X")
    action = propose(desk, f"announce special_dividend A --ex-date {WED} --amount 4")
    assert f"proposal {action} affects X" in refused(desk, publication)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("dissemination suspend X --reason doubts", "is suspended"),
        (f"dissemination terminate X --last-day {TUE} --reason unused", f"X ends on {TUE}"),
    ],
)
def test_approval_never_publishes_an_index_that_has_stopped_since(desk, command, words):
    publication = propose(desk, "publish X")
    approve(desk, propose(desk, command))
    assert words in refused(desk, publication)
    assert len(published(desk)) == 2


def test_approval_runs_the_checks_again_and_keeps_the_proposers_acceptances(desk):
    desk.load(prices=closes(THU, A=[40], B=[50]))
    approve(desk, desk.rows("approvals list")[-1]["proposal"])
    approve(desk, propose(desk, f"announce cash_dividend B --id D1 --ex-date {THU} --amount 1"))
    publication = propose(desk, "publish X --accept-all --reason crash")
    approve(desk, publication, "--dry-run")
    twin = propose(desk, "announce cash_dividend B --id D2 --ex-date 2024-03-08 --amount 1")
    approve(desk, twin)
    assert "looks like a duplicate of D1" in refused(desk, publication)


def test_the_approver_sees_the_old_and_new_terms_the_warnings_and_the_effect(desk):
    approve(desk, propose(desk, f"announce special_dividend A --id S --ex-date {WED} --amount 4"))
    number = propose(desk, "amend S --amount 40 --reason notice")
    for outcome in (desk.ok("approvals", "show", number), approve(desk, number, "--dry-run")):
        was, now = (line for line in outcome.err.splitlines() if line[:6] in ("  was:", "  now:"))
        assert ("of 4 a share" in was, "of 40 a share" in now) == (True, True)
        assert "S implies 62" in outcome.err
        # 1,984m ÷ 2m × 2,016 ÷ 1,696, and before it with 1,984 in place of 1,696.
        assert f"X price EUR on {WED} would be 1179.17 instead of 1008.00" in outcome.err
        assert "price_after" in outcome.out
    assert "S implies 62" in approve(desk, number).err


def test_the_approver_of_a_corrected_close_sees_the_published_days_that_change(desk):
    desk.load("--correct", "--reason", "vendor", prices=closes(MON, A=[101]))
    said = desk.ok("approvals", "show", desk.rows("approvals list")[-1]["proposal"]).err
    assert all(words in said for words in ("A 100", "A 101", "changes X as published"))


def test_the_approver_of_a_basket_sees_who_joins_and_who_leaves(desk):
    desk.load(
        prices=closes(WED, C=[30]),
        baskets=f"index,effective,security,shares\nX,{THU},B,24000000\nX,{THU},C,10000000",
    )
    said = desk.ok("approvals", "show", desk.rows("approvals list")[-1]["proposal"]).err
    # A is 784 of 1,984, and C will be 300 of 1,500.
    assert "turn over 39.52%. Joining: C at 20%. Leaving: A at 39.52%." in said


def test_the_approver_sees_what_publish_is_going_to_find(desk):
    number = propose(desk, f"announce delisting A --id GONE --ex-date {WED} --price 1000")
    assert "bp come from GONE" in desk.ok("approvals", "show", number).err


def test_a_proposed_cancellation_shows_in_upcoming_under_its_action(desk):
    approve(desk, propose(desk, f"announce split A --id S --ex-date {THU} --new 2 --old 1"))
    propose(desk, "cancel S --reason withdrawn")
    rows = [(row["status"], row["action"], row["date"]) for row in desk.rows("upcoming X")]
    assert ("proposed", "S", THU) in rows


def test_a_restatement_waits_for_another_correction_of_its_day(desk):
    approve(desk, propose(desk, f"announce special_dividend A --ex-date {TUE} --amount 2"))
    approve(desk, propose(desk, "dissemination suspend X --reason doubts"))
    restatement = propose(desk, "restate X --reason missed")
    # 2,016m ÷ (2m × 1,984 ÷ 2,000)
    assert "price EUR 1016.13\n" in desk.ok("approvals", "show", restatement).err
    other = propose(desk, f"announce special_dividend B --ex-date {TUE} --amount 3")
    assert f"proposal {other} affects X on {TUE}" in refused(desk, restatement)
    desk.ok(f"approvals reject {other} --reason wrong")
    propose(desk, "minute decision Met --reason policy")
    approve(desk, restatement)


def test_approval_writes_the_files_that_were_asked_for_or_writes_them_elsewhere(desk):
    asked, other = desk.folder / "asked", desk.folder / "other"
    assert "when the proposal is approved" in desk.ok("publish", "X", "--files", asked).err
    assert not asked.exists()
    approve(desk, desk.rows("approvals list")[-1]["proposal"])
    assert (asked / f"X_{WED}_closing.csv").exists()
    approve(desk, propose(desk, "publish", "D", "--files", asked), "--files", other)
    assert [path.name for path in other.iterdir()] == [f"D_{WED}_levels.csv"]
    desk.ok("verify")


def test_a_file_has_no_roles_to_tell_apart(desk):
    assert "only a PostgreSQL ledger" in desk.refused("approvals on --by-role")


def test_the_approver_of_a_decision_sees_its_authors_warnings(desk):
    approve(desk, propose(desk, f"announce split A --ex-date {TUE} --new 2 --old 1"))
    number = propose(desk, "stand X --rebase --reason Settled")
    # 8m more shares of A at 102 add 408 points to 1008.
    assert (
        "from 1008.00 instead of 1416.00 (4047.62 bp)" in desk.ok("approvals", "show", number).err
    )
    desk.ok(f"approvals reject {number} --reason No")
    number = propose(desk, "restate X --reason Missed")
    assert "warning: contradicted-" in desk.ok("approvals", "show", number).err


def test_an_undone_publication_is_news_only_once_it_is_approved(desk):
    number = propose(desk, f"undo {desk.head() - 1} --reason Early")
    assert "X would no longer be published on" in desk.ok("approvals", "show", number).err
    assert "X is no longer published on" in approve(desk, number).err


@pytest.mark.parametrize(
    ("security", "day", "is_warned"), [("A", WED, True), ("C", WED, False), ("A", THU, False)]
)
def test_files_that_leave_out_a_proposal_for_the_next_open(desk, security, day, is_warned):
    propose(desk, f"announce split {security} --ex-date {day} --new 2 --old 1")
    said = desk.ok("dissemination", "files", "X", desk.folder / "out").err
    assert (f"would change the open of X on {WED}" in said) == is_warned


def test_a_proposed_review_is_listed_under_its_first_day_in_force(desk):
    propose(desk, f"review decide X --selection-date {MON} --effective {THU}")
    assert [row["date"] for row in desk.rows("upcoming X") if row["status"] == "proposed"] == [THU]


def test_the_approver_is_shown_what_has_come_in_the_way_of_a_publication(desk):
    desk.ok("publish X")
    proposal = desk.head()
    assert "warning" not in desk.ok(f"approvals show {proposal}").err
    desk.ok("dissemination suspend X --reason doubt")
    desk.ok(f"approvals approve {desk.head()}", actor="analyst")
    assert "X is suspended" in desk.ok(f"approvals show {proposal}").err
