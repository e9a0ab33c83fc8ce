"""Public files, unedited, get in by the command that their first refusal proposes."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.events.reviews import Score
from ledger.importers.series import read_levels
from ledger.reading_options import ReadingOptions
from tests.desk import shared
from tests.ledger.importers.tray import Tray


@pytest.fixture
def tray(desk):
    return Tray(desk)


def sample(name):
    return shared(f"samples/with-options/{name}")


def test_closes_that_are_adjusted_without_an_adjusted_column(tray):
    said = tray.follow(sample("yfinance_history_auto_adjusted.csv"), NAME="AAPL", CODE="USD")
    assert "the closes are back-adjusted: this row marks a split of 4 for 1" in said


def test_closes_as_traded_with_their_dividends(tray):
    path = sample("alphavantage_daily_adjusted.csv")
    assert "warning" not in tray.follow(path, "--with-actions", NAME="IBM", CODE="USD")
    assert tray.closes("IBM")["2020-08-07"] == "124.96"
    assert tray.actions()["IBM-2020-08-07-cash_dividend"].amount == Decimal("1.63")


def test_closes_as_traded_across_a_split(tray):
    assert "warning" not in tray.follow(
        sample("quandl_wiki_prices.csv"), "--with-actions", CODE="USD"
    )
    closes, split = tray.closes("AAPL"), tray.actions()["AAPL-2014-06-09-split"]
    assert (closes["2014-06-06"], closes["2014-06-09"]) == ("645.57", "93.7")
    assert (split.new, split.old) == (7, 1)


def test_one_series_of_a_whole_exchange(tray):
    tray.follow(sample("nse_sec_bhavdata_full.csv"), CODE="INR")
    assert tray.closes("TATASTEEL") == {"2019-08-30": "344.9"}


def test_rates_for_a_power_of_ten(tray):
    tray.take(sample("bank_of_israel_sdmx.csv"))
    assert [tray.rates(p)["2026-03-02"] for p in ("USD/ILS", "JPY/ILS")] == ["3.073", "0.01971"]


@pytest.mark.parametrize(
    ("name", "values", "day", "rates"),
    [
        ("norges_bank_sdmx.csv", {}, "2026-03-16", {"SEK/NOK": "1.0353", "I44/NOK": None}),
        ("ecb_sdmx.csv", {"CODE": "EUR"}, "2026-02-17", {"EUR/AUD": "1.6776"}),
        ("boe_iadb.csv", {"PAIR": "GBPUSD"}, "2026-03-17", {"GBP/USD": "1.3343"}),
        ("rba_f11.csv", {}, "2023-01-03", {"AUD/USD": "0.6828"}),
        ("nbrb_rates.json", {"CODE": "BYN"}, "2026-03-17", {"AMD/BYN": "0.0078014"}),
        (
            "fed_h10.csv",
            {},
            "1971-01-04",
            {"AUD/USD": "1.1127", "USD/JPY": "357.73", "EUR/USD": None},
        ),
        ("cnb_daily.txt", {"CODE": "CZK"}, "2016-04-05", {"JPY/CZK": "0.21487"}),
    ],
)
def test_central_banks_rates(tray, name, values, day, rates):
    tray.follow(sample(name), **values)
    assert {pair: tray.rates(pair).get(day) for pair in rates} == rates


def test_splits_in_prose_as_nominal_values(tray):
    said = tray.follow(sample("bse_corporate_actions.csv"), CODE="INR")
    split = tray.actions()["517001-2009-04-24-split"]
    assert (split.new, split.old) == (10, 1)
    assert "the terms in 'Stock  Split From Rs./- to Rs./-' were not read" in said


def test_a_bonus_issue_in_prose(tray):
    tray.follow(sample("nse_actions.json"), CODE="INR")
    assert tray.terms() == [
        "GENSOL pays a dividend in shares, 2 more for each 1, ex-date 2023-10-17"
    ]


def test_dividends_under_a_key(tray):
    tray.follow(sample("polygon_dividends.json"), CODE="USD")
    assert tray.actions()["CSSEN-2025-06-12-cash_dividend"].amount == Decimal("0.59375")


def test_a_fund_s_holdings_without_its_cash_and_futures(tray):
    tray.take("""
        id = "X"
        rulebook = "plain"
        weighting = "fixed"
        currency = "USD"
        calendar = "weekdays"
        base_date = 2023-04-06
        base_level = 100
    """)
    path = sample("ishares_ivv_holdings.csv")
    tray.follow(path)
    members = tray.members()
    assert members["AAPL"].shares == 132_089_986
    assert len(members) == path.read_text(encoding="utf-8").count('"Equity"')


def test_a_selection_list_gives_securities_and_then_ranks(tray):
    path = sample("stoxx_selection_list.csv")
    assert "--table scores" in tray.take(path)
    tray.follow(path, "--table", "scores")
    assert [s.security for s in tray.facts(Score) if s.value == 1] == ["DK0062498333"]


def test_one_of_eight_series_under_three_lines_of_heading():
    options = ReadingOptions(columns={"SX5E": "level"})
    levels = read_levels(sample("stoxx_history_hbrbcpe.txt"), options=options)
    assert levels[date(2015, 9, 2)] == Decimal("3198.86")


@pytest.mark.parametrize(
    ("name", "values", "day", "next_day"),
    [
        ("nse_sec_bhavdata_full.csv", {"CODE": "INR"}, "30-Aug-2019", "03-Sep-2019"),
        ("cnb_daily.txt", {"CODE": "CZK"}, "05.04.2016 #65", "06.04.2016 #66"),
        ("nbrb_rates.json", {"CODE": "BYN"}, "2026-03-17", "2026-03-18"),
        ("boe_iadb.csv", {"PAIR": "GBPUSD"}, "Mar 2026", "Apr 2026"),
        ("rba_f11.csv", {}, "-2023,", "-2024,"),
        ("fed_h10.csv", {}, "1971/", "1973/"),
        ("nse_actions.json", {"CODE": "INR"}, "17-Oct-2023", "18-Dec-2023"),
        ("polygon_dividends.json", {"CODE": "USD"}, '"202', '"201'),
    ],
)
def test_a_second_day_s_file_imports_by_its_recipe_alone(tray, name, values, day, next_day):
    tray.follow(sample(name), "--save-recipe", "daily", **values)
    later = sample(name).read_bytes().replace(day.encode(), next_day.encode())
    said = tray.take(tray.file(later, name.replace(".", "_2.")))
    assert "recipe daily" in said
    assert "Recorded as" in said
