import re

import pytest

from tests.desk import ROOT, shared
from tests.projections.publishing.market import (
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
    published,
)

IN_DOLLARS = "security,currency,country\nA,EUR,DE\nB,USD,US"


def findings(desk, *options, index="X"):
    return re.findall(r"^finding: (\w+)-", desk.refused("publish", index, *options), re.MULTILINE)


def ids(desk):
    return re.findall(r"^finding: (\S+):", desk.refused("publish X"), re.MULTILINE)


def rates(*figures):
    rows = (f"{d},EUR,USD,{r}" for d, r in zip((MON, TUE, WED, THU), figures, strict=False) if r)
    return "\n".join(["date,base,quote,rate", *rows])


def limits(text):
    return definition(more=f"[publication]\n{text}")


def test_ordinary_moves_pass(desk):
    launch(desk, [100, 110, 99, 120, 100])
    desk.ok("publish X")
    assert len(published(desk)) == 5


def test_a_day_with_no_closes_is_one_finding(desk):
    launch(desk, [100, None, 100], [50, None, 50])
    assert findings(desk) == ["no_closes"]
    desk.ok("publish X --accept-all --reason outage")
    assert published(desk) == ["1000.00"] * 3


def test_days_after_the_last_closes_are_never_published(desk):
    launch(desk, [100, 101])
    assert f"X has no closes for {WED}" in desk.refused(f"publish X --through {FRI}")
    desk.ok(f"publish X --through {FRI} --accept-all --reason late")
    assert published(desk) == ["1000.00", "1004.00"]
    assert findings(desk, "--through", FRI) == ["awaited"]


def test_a_weekend_is_not_a_missing_day(desk):
    launch(desk, [100] * 5)
    desk.ok("publish X --through 2024-03-10")
    assert len(published(desk)) == 5


def test_a_stale_price_is_accepted_once_for_its_whole_spell(desk):
    launch(desk, [100, None, None, 100, None], [50] * 5)
    assert f"the price of A is stale on {TUE}" in desk.refused(f"publish X --through {TUE}")
    desk.ok(f"publish X --through {TUE} --accept-all --reason halted")
    desk.ok(f"publish X --through {THU}")
    assert findings(desk) == ["stale_price"]


def test_how_long_a_price_may_be_stale_is_a_setting(desk):
    launch(desk, [100, None, None, None], [50] * 4, index=limits("stale_price_days = 2"))
    desk.ok(f"publish X --through {WED}")
    assert findings(desk) == ["stale_price"]


def test_a_suspension_explains_a_stale_price_until_it_ends(desk):
    launch(desk, [100, None, None, None], [50] * 4)
    desk.ok(f"announce suspension A --ex-date {TUE} --end-date {THU}")
    desk.ok(f"publish X --through {WED}")
    assert findings(desk) == ["stale_price"]


def test_so_does_a_holiday_of_the_members_exchange(desk):
    launch(
        desk,
        [100],
        securities="security,currency,exchange\nA,EUR,XNYS\nB,EUR,",
        index=definition().replace(MON, "2024-07-03"),
        baskets="index,effective,security,shares\nX,2024-07-03,A,1\nX,2024-07-03,B,1",
        prices="date,security,close\n2024-07-03,A,9\n"
        + "".join(f"2024-07-0{day},B,9\n" for day in (3, 4, 5)),
    )
    desk.ok("publish X --through 2024-07-04")
    assert "A is stale on 2024-07-05" in desk.refused("publish X")


def test_a_stale_rate(desk):
    launch(desk, [100] * 3, securities=IN_DOLLARS, fx=rates(1.25, 1.25, None))
    desk.ok(f"publish X --through {TUE}")
    assert findings(desk) == ["stale_rate"]


def test_an_inverted_rate(desk):
    launch(desk, [100] * 2, securities=IN_DOLLARS, fx=rates(1.25, 0.8))
    desk.ok(f"publish X --through {MON}")
    assert "EUR/USD on 2024-03-05: the rate goes from 1.25 to 0.8" in desk.refused("publish X")


def test_figures_that_the_index_does_not_use_are_not_its_concern(desk):
    prices = closes(A=[100, 100], B=[50, 50], C=[1, 100])
    launch(desk, [100], prices=prices, fx=rates(1.25, 0.8))
    desk.ok("publish X")
    assert len(published(desk)) == 2


@pytest.mark.parametrize("through", [MON, TUE, WED])
def test_a_jump_is_found_across_a_gap_wherever_publishing_stopped(desk, through):
    launch(desk, [100, None, None, 50], [50] * 4, index=limits("stale_price_days = 5"))
    desk.ok(f"publish X --through {through}")
    assert f"A on {THU}: the close goes from 100 to 50" in desk.refused("publish X")


def test_an_action_during_a_gap_explains_the_move_after_it(desk):
    launch(desk, [100, None, None, 50], [50] * 4, index=limits("stale_price_days = 5"))
    desk.ok(f"announce split A --ex-date {TUE} --new 2 --old 1")
    desk.ok("publish X")
    assert published(desk) == ["1000.00"] * 4


def test_the_size_of_a_jump_is_a_setting(desk):
    launch(desk, [100, 105, 111], index=limits("price_jump = 0.05"))
    desk.ok(f"publish X --through {TUE}")
    assert findings(desk) == ["jump"]


@pytest.mark.parametrize(
    ("close", "terms", "words"),
    [
        (25, "split A --new 1 --old 4", "inverted"),
        (100, "split A --new 4 --old 1", "back-adjusted"),
        (99.5, "cash_dividend A --amount 50", "pence for pounds"),
        (90, "spin_off A --other C --new 1 --old 1 --price 60", "implies 40"),
    ],
)
def test_an_action_that_the_prices_contradict_is_named(desk, close, terms, words):
    launch(desk, [100], prices=closes(A=[100, close], B=[50, 50], C=[None, 10]))
    desk.ok(f"announce {terms} --id CA7 --ex-date {TUE}")
    message = desk.refused("publish X")
    assert all(part in message for part in ("contradicted-", f"A on {TUE}", "CA7", words))


def test_a_bid_explains_the_jump_on_its_announcement(desk):
    launch(desk, [100, 150])
    desk.ok(f"announce takeover A --announced {TUE} --amount 155")
    desk.ok("publish X")
    assert published(desk)[-1] == "1200.00"


def test_a_duplicate_stops_the_first_of_its_days(desk):
    launch(desk, [100, 98, 98])
    desk.ok(f"announce cash_dividend A --id D1 --ex-date {TUE} --amount 2")
    desk.ok(f"announce cash_dividend A --id D2 --ex-date {WED} --amount 2")
    assert re.search("D2 .* duplicate of D1", desk.refused(f"publish X --through {TUE}"))
    desk.ok(f"publish X --through {TUE} --accept-all --reason two")
    desk.ok("publish X")


def test_a_provisional_action_on_its_ex_date(desk):
    launch(desk, [100, 98])
    desk.ok(f"announce cash_dividend A --id D1 --ex-date {TUE} --provisional")
    assert "D1 (cash_dividend) is still provisional" in desk.refused("publish X")


def test_findings_are_accepted_one_by_one_each_with_its_reason(desk):
    launch(desk, [100, 200], [50, 20])
    first, second = ids(desk)
    assert "--reason" in desk.refused(f"publish X --accept {first}")
    assert "jump-0" in desk.refused("publish X --accept jump-0 --reason guess")
    assert desk.run(f"publish X --accept {first} --reason bid").status == 1
    assert (published(desk), ids(desk)) == ([], [second])
    for _ in range(2):
        desk.ok(f"publish X --accept {second} --reason warning")
    log = [row for row in desk.rows("log") if row["type"] == "acceptance"]
    assert [row["reason"] for row in log] == ["bid", "warning"]


def test_an_acceptance_holds_for_other_indices_but_not_for_other_figures(desk):
    baskets = "index,effective,security,shares\n" + "".join(f"{i},{MON},A,1\n" for i in "XYZ")
    launch(desk, [100, 200], index_y=definition("Y"), index_z=definition("Z"), baskets=baskets)
    desk.ok("publish Y --accept-all --reason bid")
    desk.ok("publish Z")
    correct(desk, TUE, A=2000)
    assert findings(desk) == ["jump"]


def test_the_dow_stops_on_its_six_missing_days_and_a_dividend_listed_twice(desk):
    desk.ok("import", shared("real/djia-2015-2017/input"))
    assert findings(desk, index="DJIA") == ["no_closes"] * 6 + ["duplicate"]


def test_a_dividend_that_two_sources_dispute(desk):
    messages = ROOT / "fixtures" / "example" / "messages"
    desk.ok("import", messages / "securities.csv", messages / "monday" / "dividend.fin")
    desk.load(
        index=definition(),
        baskets=f"index,effective,security,shares\nX,{MON},ACME,1",
        prices=closes(ACME=[100, 100, 98]),
    )
    desk.ok("publish X --dry-run")
    desk.ok("import", messages / "second-source.xml")
    assert findings(desk) == ["held"]


def test_an_action_is_no_duplicate_of_the_one_that_overrides_it(desk):
    launch(desk, [100, 99, 99])
    desk.ok(f"announce cash_dividend A --id D1 --ex-date {TUE} --amount 1")
    desk.ok(f"override D1 --indices X --ex-date {WED} --reason late")
    desk.ok("publish X")
    assert len(published(desk)) == 3


def test_an_overlay_stops_at_a_stale_interest_rate_also_of_one_beneath_it(desk):
    target = f"""
        id = "V"
        base_date = {WED}
        base_level = 100
        [overlay]
        type = "volatility_target"
        underlying = "X"
        target = 0.1
        cap = 1
        interest = "ESTR"
        windows = [2]
        lag = 1
    """
    launch(
        desk,
        [100, 101, 102, 101, 100],
        index_v=target,
        index_d=OVERLAY.replace(MON, WED).replace('"X"', '"V"'),
        interest=f"date,benchmark,rate\n{THU},ESTR,3%",
    )
    desk.ok(f"publish --all --through {THU}")
    assert findings(desk, index="V") == findings(desk, index="D") == ["stale_rate"]
    assert f"stale on {FRI}: Interest 0.03, ESTR of {THU}" in desk.refused("publish V")
    desk.load(interest=f"date,benchmark,rate\n{FRI},ESTR,3%")
    desk.ok("publish --all")


def test_an_overlay_says_when_it_follows_a_level_that_is_not_the_published_one(desk):
    launch(desk, [100, 101], index_d=OVERLAY)
    desk.ok("publish X")
    correct(desk, TUE, A=102)
    desk.ok("stand X --reason settled")
    assert f"On {TUE} D follows the corrected level of X" in desk.ok("publish D").err


def test_a_new_member_is_not_bought_at_a_stale_close(desk):
    launch(desk, [100, 100, 100])
    desk.load(
        baskets=f"index,effective,security,shares\nX,{WED},A,8000000\nX,{WED},C,1000000",
        prices=closes(C=[20, None, 22]),
    )
    assert f"the price of C is stale on {TUE}" in desk.refused("publish X")
    desk.load(prices=closes(TUE, C=[21]))
    desk.ok("publish X")


@pytest.mark.parametrize("decision", [None, "stand X --reason settled"])
def test_an_overlay_is_checked_on_a_day_that_was_corrected_beneath_it(desk, decision):
    launch(desk, [100, 101], index_d=OVERLAY)
    desk.ok("publish X")
    correct(desk, TUE, A=1010)
    if decision:
        desk.ok(decision)
    assert "from 100 to 1010" in desk.refused("publish D")


def test_the_restatement_of_an_overlay_warns_of_the_closes_beneath_it(desk):
    launch(desk, [100, 101], index_d=OVERLAY)
    desk.ok("publish --all")
    correct(desk, TUE, A=1010)
    assert "from 100 to 1010" in desk.ok("restate D --reason vendor --dry-run").err
