"""The slips of a working desk, each in an index of ten stocks of like weight."""

import re

import pytest

from projections import api
from tests.desk import shared
from tests.projections.publishing.market import MON, THU, TUE, WED, closes, definition, launch

STOCKS = "ABCDEFGHIJ"


def market(desk, days=3, securities="", **series):
    """Every stock starts at 100 and gains 1 a day, unless its closes are given."""
    rising = {security: [100 + n for n in range(days)] for security in STOCKS}
    return desk.load(
        securities=securities
        or "security,currency\n" + "\n".join(f"{s},EUR" for s in STOCKS + "K"),
        index=definition(),
        baskets=basket(MON, dict.fromkeys(STOCKS, 1000)),
        prices=closes(**rising | series),
    ).err


def basket(day, shares):
    rows = (f"X,{day},{security},{count}" for security, count in shares.items())
    return "\n".join(["index,effective,security,shares", *rows])


def found(desk, index="X"):
    with desk.journal() as journal:
        outcome = api.publish(journal, index, dry_run=True)
    return [f"{finding.check}: {finding.words}" for finding in outcome.findings]


def only(desk, pattern):
    [finding] = found(desk)
    assert re.search(pattern, finding), finding


def test_yesterdays_file_under_todays_date(desk):
    said = market(desk, **{security: [100, 101, 101] for security in STOCKS})
    assert f"on {WED}, 10 of 10 closes are the same as on {TUE}" in said
    only(desk, f"^repeated: .* on {WED}: 10 of 10")


def test_one_markets_file_may_be_the_only_stale_one(desk):
    rows = (f"{s},EUR,{'XETR' if s < 'I' else 'XPAR'}" for s in STOCKS)
    market(
        desk,
        securities="\n".join(["security,currency,exchange", *rows]),
        **{security: [100, 101, 101] for security in STOCKS[:8]},
    )
    only(desk, "the stocks of XETR .* 8 of 8")


def test_a_quiet_day_in_a_tiny_index_is_no_finding(desk):
    launch(desk, [100, 100, 100])
    assert found(desk) == []


def test_closes_on_a_closed_day(desk):
    market(desk, days=6)
    saturday = closes(**dict.fromkeys(STOCKS, (104,))).replace(MON, "2024-03-09")
    assert "closes for Saturday 2024-03-09" in desk.load(prices=saturday).err
    only(desk, "^closed_day: .*Saturday 2024-03-09")


def test_closes_on_a_holiday_unless_the_stocks_own_exchange_is_open(desk):
    market(desk)
    desk.ok(f"calendar close weekdays {TUE} --reason holiday")
    only(desk, f"^closed_day: .*Tuesday {TUE}")
    abroad = "security,currency,exchange\n" + "\n".join(f"{s},EUR,XNYS" for s in STOCKS)
    desk.load("--correct", "--reason", "listed", securities=abroad)
    assert found(desk) == []


@pytest.mark.parametrize(
    ("close", "words"),
    [(85, "-15.8% .* market moves \\+1.0%; a bonus issue of 1 for 5"), (122, "\\+20.8%")],
)
def test_a_stock_that_moves_far_against_the_market(desk, close, words):
    assert re.search(words, market(desk, A=[100, 101, close]))
    only(desk, f"^jump: A on {WED}.*{words}")


def test_the_missed_bonus_issue_ends_the_finding(desk):
    market(desk, A=[100, 101, 85])
    desk.ok(f"announce stock_dividend A --ex-date {WED} --new 1 --old 5")
    assert found(desk) == []


def test_a_crash_is_no_finding_even_for_the_stock_that_stands_still(desk):
    market(desk, days=2, **{security: [100, 83] for security in STOCKS[1:]})
    assert found(desk) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"C": 1_000_000}, "weight of C goes from 10% to 99.11%"),  # 1000 ÷ 1009
        ({"C": 1}, "weight of C goes from 10% to 0.01%"),
        ({"K": 1_000_000}, "K joins with a weight of 99.01%"),  # 1000 ÷ 1010
    ],
)
def test_shares_typed_a_thousand_times_out(desk, change, words):
    market(desk, K=[100, 101, 102])
    desk.load(baskets=basket(WED, dict.fromkeys(STOCKS, 1000) | change))
    only(desk, f"^weight: .*{words}")


def test_and_so_in_an_action(desk):
    market(desk)
    desk.ok(f"announce shares_change C --id MORE --ex-date {WED} --shares 1100000")
    only(desk, "^weight: .*by MORE")


def test_a_basket_that_lists_only_some_members(desk):
    market(desk)
    desk.load(baskets=basket(WED, dict.fromkeys("ABC", 1000)))
    only(desk, "^turnover: .*70% of the index, and goes from 10 to 3 members")


def test_an_ex_date_on_a_weekend(desk):
    market(desk, days=6)
    assert "a Sunday" in desk.ok("announce cash_dividend A --ex-date 2024-03-10 --amount 1").err
    only(desk, "^ex_date: .*2024-03-10, which is a Sunday")


@pytest.mark.parametrize(("typed", "words"), [("2025-03-07", "after"), ("2023-03-07", "before")])
def test_an_ex_date_in_the_wrong_year_stops_the_day_that_was_meant(desk, typed, words):
    market(desk)
    said = desk.ok(f"announce cash_dividend A --id D --ex-date {typed} --amount 1").err
    assert f"about a year {words}" in said
    desk.ok("publish X")
    desk.load(prices=closes(THU, **dict.fromkeys(STOCKS, (103,))))
    only(desk, f"^ex_date: .*{typed}, about a year {words}")
    desk.ok(f"amend D --ex-date {THU} --reason year")
    assert found(desk) == []


def test_a_years_schedule_of_dividends_has_no_wrong_year(desk):
    market(desk)
    days = ("2024-06-05", "2024-09-05", "2024-12-05", "2025-03-05")
    rows = (f"D{n},cash_dividend,A,{day},1" for n, day in enumerate(days))
    said = desk.load(actions="\n".join(["id,type,security,ex_date,amount", *rows])).err
    assert ("warning" in said, found(desk)) == (False, [])


def test_what_import_says_of_terms_and_free_floats_stays_a_finding(desk):
    market(desk, A=[100, 101, 89.25])
    desk.ok(f"announce stock_dividend A --ex-date {WED} --new 0.142857 --old 1")
    rows = (f"X,{TUE},{s},1000,{'' if s == 'J' else 1}" for s in STOCKS)
    desk.load(baskets="\n".join(["index,effective,security,shares,free_float", *rows]))
    assert [finding.partition(":")[0] for finding in found(desk)] == ["free_float", "terms"]


def test_the_expected_price_is_the_calculations(desk):
    launch(desk, [500, 494], index=definition(rulebook="stoxx"), tax="country,rate\nDE,0")
    terms = "--new 3 --old 1 --paid-from redeemable --price 2"
    assert "warning" not in desk.ok(f"announce stock_dividend A --ex-date {TUE} {terms}").err
    assert found(desk) == []


def test_a_dividend_that_the_price_variant_ignores_is_still_expected(desk):
    market(desk, A=[100, 101, 72])
    desk.ok(f"announce cash_dividend A --ex-date {WED} --amount 30")
    assert found(desk) == []


def test_false_alarms_on_four_years_of_the_dax(desk):
    desk.ok("import", shared("real/dax-2012-2016/input"))
    [index] = desk.rows("indices")
    checks = [finding.partition(":")[0] for finding in found(desk, index["index"])]
    assert (set(checks), len(checks) <= 15) == ({"jump", "no_closes"}, True)
