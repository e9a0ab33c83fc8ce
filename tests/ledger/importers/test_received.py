"""Files as vendors and exchanges lay them out: our own, and real ones where they are at hand."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.importers.series import read_levels
from ledger.reading_options import ReadingOptions
from rules.problems import Refusal
from tests.desk import shared
from tests.ledger.importers.tray import RECEIVED, TIDY

SPANISH = ReadingOptions(columns={"Fecha": "date", "Último": "level"})
ALDR = {"2024-03-11": "100.5", "2024-03-12": "101.25", "2024-03-13": "99.75"}
CEDR = {"2024-03-11": "40.125", "2024-03-12": "40.5", "2024-03-13": "20.35"}


@pytest.mark.parametrize(
    ("name", "options", "security", "closes"),
    [
        ("one_security", "", "ALDR", ALDR),
        ("stacked_header", "", "ALDR", ALDR),
        ("wide", "", "CEDR", CEDR),
        ("dollars", "--security CEDR", "CEDR", CEDR),
        ("dollars", "--security ELM --currency USD", "ELM", CEDR),
        ("whole_exchange", "--skip-unknown", "ALDR", {"2024-03-13": "99.75"}),
        ("shares_and_bonds", "--skip-unknown", "CEDR", {"2024-03-13": "20.35"}),
    ],
)
def test_our_price_layouts(tray, name, options, security, closes):
    tray.take(RECEIVED / f"{name}.csv", *options.split())
    assert tray.closes(security) == closes


@pytest.mark.parametrize("name", ["euro_rates.csv", "euro_rates_daily.csv", "euro_rates.xml"])
def test_our_ecb_layouts(tray, name):
    tray.take(RECEIVED / name)
    assert tray.rates("EUR/GBP")["2024-03-13"] == "0.8538"
    tray.take(TIDY / "fx.csv")


@pytest.mark.parametrize(
    "content", ["date,pair,rate\n2024-03-11,GBPUSD,1.28", "date,GBP/USD\n2024-03-11,1.28"]
)
def test_rates_by_pair(tray, content):
    tray.take(content)
    assert tray.rates("GBP/USD") == {"2024-03-11": "1.28"}


def test_a_share_is_not_told_from_its_bonds_without_an_isin(desk):
    desk.load(securities="security,currency\nCEDR,USD")
    said = desk.refused("import", RECEIVED / "shares_and_bonds.csv", "--skip-unknown")
    assert "Record the ISIN of CEDR" in said


def test_a_title_that_names_another_security_is_refused(tray):
    assert "the ISIN DE000ALDR018" in tray.refuse(RECEIVED / "one_security.csv", "--security=CEDR")


def test_our_level_series(tray):
    levels = read_levels(RECEIVED / "niveles.csv", options=SPANISH)
    assert levels == {date(2024, 3, 12): Decimal("1006.5"), date(2024, 3, 13): Decimal("1002.37")}
    with pytest.raises(Refusal, match="line 2 gives another level for 2024-03-11"):
        read_levels(tray.file("date,level\n2024-03-11,9\n2024-03-11,8"))


@pytest.mark.parametrize(
    ("name", "security", "options", "day", "close"),
    [
        ("euronext_one_security", "S,EUR,FR0011476928", "", "2025-12-31", "28.95"),
        ("euronext_all_equities", "S,EUR,BE0974293251", "--skip-unknown", "2025-08-19", "53.42"),
        ("nasdaq_dollars", "S,USD,", "--security S", "2020-10-23", "3204.4"),
        ("nse_bhavcopy", "SBIN,INR,INE062A01020", "--skip-unknown", "2020-07-13", "192.7"),
        ("yahoo_three_row_header", "AAPL,USD,", "", "2013-12-31", "20.036428451538086"),
    ],
)
def test_real_price_files(tray, name, security, options, day, close):
    tray.take(f"security,currency,isin\n{security}")
    tray.take(shared(f"samples/prices/{name}.csv"), *options.split())
    assert tray.closes(security.split(",")[0])[day] == close


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("yahoo_three_row_header", "split-adjusted"),
        ("yahoo_cents_then_rand", "from 3501 to 35.349998, which looks like a change of unit"),
        ("yahoo_half_adjusted", "AAPL on 2023-03-29: the close goes from 20710 to 4206, a jump"),
    ],
)
def test_real_price_files_that_are_flagged(tray, name, warning):
    tray.take("security,currency\nAAPL,USD")
    assert warning in tray.take(shared(f"samples/prices/{name}.csv"), "--security", "AAPL")


def test_real_ecb_files(tray):
    tray.take(shared("samples/fx"))
    rates = tray.rates("EUR/USD")
    assert (rates["2026-04-13"], rates["2017-03-08"]) == ("1.1684", "1.0556")


def test_real_level_series():
    spanish = read_levels(shared("samples/levels/ibex35_spanish.csv"), options=SPANISH)
    french = read_levels(shared("samples/levels/cac40_trailing_separator.csv"))
    assert spanish[date(2025, 3, 13)] == Decimal("12855.99")
    assert french[date(2025, 12, 31)] == Decimal("8149.50")
