"""What was recorded with a reservation stops the days that it may concern."""

import pytest

from tests.desk import ROOT
from tests.projections.publishing.market import MON, THU, TUE, WED, closes, launch
from tests.projections.publishing.test_operator_mistakes import checks, only

DIVIDEND = (ROOT / "fixtures/example/messages/monday/dividend.fin").read_text()
NO_AMOUNT = DIVIDEND.replace(":92F::GRSS//EUR2,\n", "")
SECURITIES = "security,currency,isin\nA,EUR,{}\nB,EUR,DE000BOLT001\nC,EUR,NL000DELTA07"


def receive(desk, message, isin="DE000ACME008"):
    launch(desk, [100, 100, 99], securities=SECURITIES.format(isin))
    (desk.folder / "message.fin").write_text(message)
    desk.ok("import", desk.folder / "message.fin")


def test_an_incomplete_message_stops_its_ex_date_and_no_day_before(desk):
    receive(desk, NO_AMOUNT)
    desk.ok(f"publish X --through {TUE}")
    only(desk, f"^held: A goes ex on {WED}, but message DV1001")


def test_one_with_no_ex_date_stops_the_next_publication(desk):
    receive(
        desk, DIVIDEND.replace(":98A::XDTE//20240306\n", "").replace(":98A::RDTE//20240307\n", "")
    )
    assert "message DV1001" in desk.refused(f"publish X --through {TUE}")


def test_one_about_a_stock_outside_the_index_stops_nothing(desk):
    receive(desk, NO_AMOUNT.replace("DE000ACME008", "NL000DELTA07"))
    assert checks(desk) == []


@pytest.mark.parametrize(("isin", "expected"), [("", ["held"]), ("NL000EMBER06", [])])
def test_an_unknown_isin_may_be_that_of_a_member_which_has_none(desk, isin, expected):
    receive(desk, DIVIDEND, isin)
    assert checks(desk) == expected


@pytest.mark.parametrize(("code", "expected"), [("REDM", ["held"]), ("MEET", [])])
def test_a_bonds_event_about_a_member_is_a_finding_but_a_meeting_is_not(desk, code, expected):
    receive(desk, DIVIDEND.replace("DVCA", code))
    assert checks(desk) == expected


def test_a_warning_about_a_daily_file_is_a_finding_that_is_accepted_once(desk):
    launch(desk, [100, 100])
    for day, expected in ((WED, ["file"]), (THU, [])):
        file = desk.folder / f"closes-{day}.csv"
        file.write_text(f"All prices in pence\n{closes(day, A=[101], B=[51])}\n")
        assert "warning" in desk.ok("import", file).err
        assert "Nothing new" in desk.ok("import", file).err
        assert checks(desk) == expected
        desk.ok("publish X --accept-all --reason euros")


def test_a_warning_about_other_stocks_is_none(desk):
    launch(desk, [100, 100])
    assert "warning" in desk.load(prices=f"All prices in pence\n{closes(MON, C=[7])}").err
    assert checks(desk) == []


@pytest.mark.parametrize("more", ["", f"\nD2,cash_dividend,C,{THU},1"])
def test_a_skipped_action_that_may_be_a_members(desk, more):
    launch(desk, [100, 100, 99])
    actions = f"id,type,security,ex_date,amount\nD1,cash_dividend,A.DE,{WED},1{more}"
    assert "may be meant for A" in desk.load("--skip-unknown", actions=actions).err
    assert "Nothing new" in desk.load("--skip-unknown", actions=actions).err
    only(desk, "^file: actions.csv:2: 'A.DE' was skipped")
