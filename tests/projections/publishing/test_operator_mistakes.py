"""The slips of a working desk, each in an index of ten stocks of like weight."""

import re

import pytest

from projections import api
from tests.desk import shared
from tests.projections.publishing.market import FRI, MON, THU, TUE, WED, closes, definition, launch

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


def checks(desk, index="X"):
    return [finding.partition(":")[0] for finding in found(desk, index)]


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
        ({"K": 1}, "K joins with a weight of 0.01%"),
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


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("2025-03-07", "a year after"),
        ("2023-03-07", "a year before"),
        ("2042-03-07", "18 years after"),
        ("2014-03-07", "10 years before"),
    ],
)
def test_an_ex_date_in_the_wrong_year_stops_the_day_that_was_meant(desk, typed, words):
    market(desk)
    said = desk.ok(f"announce cash_dividend A --id D --ex-date {typed} --amount 1").err
    assert f"about {words}" in said
    desk.ok("publish X")
    desk.load(prices=closes(THU, **dict.fromkeys(STOCKS, (103,))))
    only(desk, f"^ex_date: .*{typed}, about {words}")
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
    assert checks(desk) == ["free_float", "terms"]


def test_the_expected_price_is_the_calculations(desk):
    launch(desk, [500, 494], index=definition(rulebook="stoxx"), tax="country,rate\nDE,0")
    terms = "--new 3 --old 1 --paid-from redeemable --price 2"
    assert "warning" not in desk.ok(f"announce stock_dividend A --ex-date {TUE} {terms}").err
    assert found(desk) == []


def test_a_dividend_that_the_price_variant_ignores_is_still_expected(desk):
    market(desk, A=[100, 101, 72])
    desk.ok(f"announce cash_dividend A --ex-date {WED} --amount 30")
    assert found(desk) == []


def test_a_day_without_closes_hides_no_move_against_the_market(desk):
    market(desk)
    desk.load(prices=closes(FRI, **dict.fromkeys(STOCKS, (103,)) | {"A": [85]}))
    assert checks(desk) == ["no_closes", "jump"]


def test_nor_does_it_hide_a_repeated_file(desk):
    market(desk)
    desk.load(prices=closes(FRI, **dict.fromkeys(STOCKS, (102,))))
    assert checks(desk) == ["no_closes", "repeated"]


def test_yesterdays_rates_under_todays_date(desk):
    currencies = ("USD", "GBP", "CHF", "JPY", "SEK", "NOK", "PLN", "CAD")
    rows = (f"{day},EUR,{code},1.5" for day in (MON, TUE) for code in currencies)
    said = desk.load(fx="\n".join(["date,base,quote,rate", *rows])).err
    assert f"on {TUE}, 8 of 8 rates are the same as on {MON}" in said
    launch(desk, [100, 101], index=definition(currency='"USD"'))
    only(desk, f"^repeated: the rates of {TUE}")


def test_closes_on_a_closed_day_that_no_other_day_follows_yet(desk):
    market(desk)
    desk.ok(f"calendar close weekdays {WED} --reason holiday")
    desk.ok(f"publish X --through {TUE}")
    only(desk, f"^closed_day: .*Wednesday {WED}")
    desk.ok("publish X --accept-all --reason indicative")
    desk.load(prices=closes(THU, **dict.fromkeys(STOCKS, (103,))))
    assert found(desk) == []


@pytest.mark.parametrize(("close", "expected"), [(83.5, ["jump"]), (86, []), (121, [])])
def test_among_three_stocks_only_a_simple_ratio_counts(desk, close, expected):
    launch(desk, [100], prices=closes(A=[100, close], B=[50, 50], C=[60, 61]))
    assert checks(desk) == expected


def test_the_close_of_a_bidder_that_prices_a_member(desk):
    prices = closes(A=[100, 100], B=[50, 50, 50, 51], C=[50, 50, 50, 510])
    launch(desk, [100], index=definition(rulebook="stoxx"), prices=prices)
    desk.ok(f"announce takeover A --announced {WED} --other C --new 2 --old 1 --suspended")
    only(desk, f"^jump: C on {THU}: the close goes from 50 to 510")


def test_two_wild_counts_in_an_opening_basket_do_not_hide_each_other(desk):
    market(desk)
    shares = dict.fromkeys(STOCKS, 1000) | dict.fromkeys("CD", 1_000_000)
    desk.load("--correct", "--reason", "typo", baskets=basket(MON, shares))
    assert checks(desk) == ["weight", "weight"]


def test_a_wild_basket_is_warned_of_before_funds_trade_on_it(desk):
    market(desk)
    words = f"warning: X on {FRI}: the weight of C goes from 10% to 99.11%"
    assert words in desk.load(baskets=basket(FRI, dict.fromkeys(STOCKS, 1000) | {"C": 10**6})).err
    assert words in desk.ok("publish", "X", "--files", desk.folder / "out").err
    said = desk.ok(f"announce shares_change D --ex-date {THU} --shares 1000000 --dry-run").err
    assert "the weight of D goes from 10% to 99.11%" in said


def test_a_history_of_splits_has_no_wrong_year(desk):
    market(desk)
    rows = (f"S{year},split,A,{year}-03-12,2,1" for year in (2013, 2019))
    said = desk.load(actions="\n".join(["id,type,security,ex_date,new,old", *rows])).err
    assert ("warning" in said, found(desk)) == (False, [])


def test_false_alarms_on_four_years_of_the_dax(desk):
    desk.ok("import", shared("real/dax-2012-2016/input"))
    [index] = desk.rows("indices")
    kinds = checks(desk, index["index"])
    assert (set(kinds), len(kinds) <= 15) == ({"jump", "no_closes"}, True)


def wide_market(desk, *days):
    """Twenty stocks. Each day's file is given by what it adds to their first closes."""
    names = [f"S{n:02}" for n in range(20)]
    return desk.load(
        securities="security,currency\n" + "\n".join(f"{name},EUR" for name in names),
        index=definition(),
        baskets=basket(MON, dict.fromkeys(names, 1000)),
        prices=closes(**{name: [100 + n + more for more in days] for n, name in enumerate(names)}),
    ).err


@pytest.mark.parametrize("published", [MON, THU])
def test_an_older_file_under_todays_date(desk, published):
    words = f"20 of 20 closes are the same as on {TUE}"
    assert f"on {FRI}, {words}" in wide_market(desk, 0, 1, 2, 3, 1)
    desk.ok(f"publish X --through {published}")
    only(desk, f"^repeated: .* on {FRI}: {words}")


def test_a_file_that_comes_three_times_is_one_finding_a_day(desk):
    wide_market(desk, 0, 1, 1, 1)
    assert checks(desk) == ["repeated", "repeated"]


def test_a_few_stocks_may_all_come_back_to_earlier_closes(desk):
    said = market(desk, **{security: [100, 101, 100] for security in STOCKS})
    assert ("warning" in said, found(desk)) == (False, [])


def test_a_wild_share_count_is_warned_of_once_wherever_it_is_seen(desk):
    market(desk)
    desk.ok("publish X")
    desk.ok("approvals on")
    words = f"X on {THU}: the weight of D goes from 10% to 99.11%"
    typed = f"announce shares_change D --ex-date {THU} --shares 1000000"
    assert [desk.ok(f"{typed} {how}").err.count(words) for how in ("--dry-run", "")] == [1, 1]
    proposal = desk.head()
    assert desk.ok(f"approvals show {proposal}").err.count(words) == 1
    desk.ok(f"approvals approve {proposal}", actor="analyst")
    outcome = desk.run("status")
    assert (outcome.status, outcome.out.count(words)) == (1, 1)
    desk.ok(f"weights X --as-of {THU} --open")


@pytest.mark.parametrize("when", [f"--ex-date {WED}", f"--ex-date {THU}", f"--announced {WED}"])
def test_a_removal_price_far_above_the_close_is_warned_of_and_one_below_is_not(desk, when):
    market(desk)
    said = desk.ok(f"announce delisting A {when} --price 1020").err
    assert "removes A at 1020, which is +900.0% on its latest close, 102" in said
    assert "warning" not in desk.ok(f"announce bankruptcy B {when} --price 0.01").err


def test_an_undone_file_is_read_back_as_withdrawn(desk):
    market(desk)
    desk.load(prices=closes(THU, **{security: [103] for security in STOCKS}))
    assert f"10 closes of {THU}, all withdrawn" in desk.ok(f"undo {desk.head()} --reason No").err


@pytest.mark.parametrize(("day", "gap"), [("2025-03-07", 366), ("2024-07-03", 119)])
def test_misdated_closes_are_warned_of_and_leave_no_trace_once_undone(desk, day, gap):
    market(desk)
    desk.ok("publish X")
    said = desk.load(prices=f"date,security,close\n{day},A,103").err
    assert f"come {gap} days after the last ones, of {WED}" in said
    assert desk.run("status").out.count("there are no closes") == 1
    desk.ok(f"undo {desk.head()} --reason Misdated")
    assert "warning" not in desk.ok(f"announce cash_dividend A --ex-date {FRI} --amount 1").err
    assert "whole price" in desk.ok(f"announce cash_dividend B --ex-date {FRI} --amount 150").err
    assert "warning" not in desk.load(prices=closes(THU, A=[103])).err


def test_closes_for_a_closed_day_among_the_published_ones_stay_a_finding(desk):
    market(desk, days=6)
    desk.ok("publish X")
    desk.load(prices="\n".join(["date,security,close", *(f"2024-03-09,{s},107" for s in STOCKS)]))
    only(desk, "^closed_day: .*Saturday 2024-03-09")
    desk.ok("publish X --accept-all --reason Drill")
    assert found(desk) == []


def test_a_long_undo_says_what_it_takes_back(desk):
    market(desk, days=6)
    desk.ok("publish X")
    last = desk.head()
    said = desk.ok(f"undo {last} --reason Early").err
    assert f"undo of entries {last - 5} to {last}\n  publication taken back: 6\n" in said


@pytest.mark.parametrize(("shares", "is_wild"), [(1_000_000, True), (20_000, False)])
def test_a_cap_does_not_hide_a_mistyped_share_count(desk, shares, is_wild):
    market(desk)
    rows = (f"X,{WED},{security},1000,1" for security in STOCKS[1:])
    capped = f"X,{WED},A,{shares},{1500 / shares}"
    said = desk.load(
        baskets="\n".join(["index,effective,security,shares,cap_factor", capped, *rows])
    )
    assert ("the shares of A go from 1000 to" in said.err) == is_wild
    assert checks(desk) == ["weight"] * is_wild


def test_a_contradicting_definition_is_told_in_the_words_of_its_file(desk):
    launch(desk, [100])
    (desk.folder / "again.toml").write_text(definition(variants='["price", "gross"]'))
    said = desk.refused("import", desk.folder / "again.toml")
    assert "variants is [price] there and [price, gross] here" in said
