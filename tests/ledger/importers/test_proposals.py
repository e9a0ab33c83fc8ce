"""A refusal proposes a whole command, and that command reads the file rightly."""

import pytest

from ledger.events.reviews import CapitalRecord
from tests.ledger.importers.tray import TIDY


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "Kod;Kurs;Dag\nALDR;100,5;11.03.2024"),
        ("a.csv", "date,security,close\n2024-03-11,ALDR,100.5\n2024-03-11,OAK,7"),
        ("a.csv", "ALDR,20240311,99,101,98,100.5,1200"),
        ("a.csv", "Closing prices for 11 March 2024\n\nSymbol,Close\nALDR,100.5"),
        ("eod_20240311.csv", "Symbol,Close\nALDR,100.5"),
        ("History_ALDR_2024.csv", "Date,Close\n2024-03-11,100.5"),
    ],
)
def test_closes(tray, name, content):
    tray.follow(tray.file(content, name))
    assert tray.closes("ALDR") == {"2024-03-11": "100.5"}


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("Date,Code,Amount,Kurs\n2024-03-11,USD,1,4\n2024-03-11,JPY,100,2.7", {"CODE": "PLN"}),
        (
            '[{"Id": 5, "Date": "2024-03-11", "Abbr": "USD", "Scale": 1, "OfficialRate": 4}]',
            {"CODE": "PLN"},
        ),
        (
            '[{"effectiveDate": "2024-03-11", "rates": [{"currency": "dolar", "code": "USD", '
            '"mid": 4}, {"currency": "jen", "code": "JPY", "mid": 0.027}]}]',
            {"CODE": "PLN"},
        ),
        (
            "FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\nD,PLN,2024-03-11,4\nD,JPY,2024-03-11,150\n"
            "D,GBP,2024-03-11,0.8",
            {"CODE": "USD"},
        ),
        ('{"base": "USD", "date": "2024-03-11", "rates": {"PLN": 4, "JPY": 150}}', {}),
        ("SERIES\nid,label\nFXUSDPLN,Dollar\n\nOBSERVATIONS\ndate,FXUSDPLN\n2024-03-11,4", {}),
        ("Unit,PLN per USD\nSeries,K17\n2024-03-11,4", {}),
        ("observation_date,DEXPOUS\n2024-03-11,4\n2024-03-12,.", {"PAIR": "USDPLN"}),
    ],
)
def test_rates(tray, content, values):
    tray.follow(content, **values)
    assert tray.rates("USD/PLN") == {"2024-03-11": "4"}


@pytest.mark.parametrize(
    "content",
    [
        "Date,SOFR\n2024-03-13,5.31",
        "Effective Date,Rate Type,Rate (%),Volume ($Billions)\n03/13/2024,SOFR,5.31,1800",
    ],
)
def test_interest_rates(tray, content):
    tray.follow(content)
    assert tray.interest("SOFR") == {"2024-03-13": "0.0531"}


SPLIT = "ALDR splits: each 1 share becomes 4"
PROSE = "Symbol,Ex Date,Purpose\nALDR,2024-03-12,"


@pytest.mark.parametrize(
    ("content", "terms"),
    [
        ("Date,Dividends\n2024-03-12,0.24", "ALDR pays an ordinary dividend of 0.24 a share"),
        ("Date,Stock Splits\n2024-03-12,4:1", SPLIT),
        ("Date,Stock Splits\n2024-03-12,4.0", SPLIT),
        ("Symbol,Ex Date,Ratio\nALDR,2024-03-12,4 for 1", SPLIT),
        ("ticker,execution_date,split_from,split_to\nALDR,2024-03-12,1,4", SPLIT),
        (f"{PROSE}Split From Rs 8 to Rs 2", "ALDR splits: each 2 shares become 8"),
        (f"{PROSE}Dividend USD 0.5", "ALDR pays an ordinary dividend of USD 0.5 a share"),
        (f"{PROSE}Final dividend 5.2p", "ALDR pays an ordinary dividend of GBp 5.2 a share"),
    ],
)
def test_actions(tray, content, terms):
    tray.follow(tray.file(content, "ALDR.csv"))
    assert tray.terms() == [f"{terms}, ex-date 2024-03-12"]


@pytest.mark.parametrize("words", ["Dividend 12 cents", "Bonus 1:1/Dividend Rs 3"])
def test_prose_that_is_unclear_is_held(tray, words):
    assert "the action is provisional" in tray.follow(PROSE + words)


def test_shares_in_thousands(tray):
    tray.follow("date,security,Shares (000s),free_float\n2024-03-11,ALDR,161,1")
    assert [record.capital.shares for record in tray.facts(CapitalRecord)] == [161_000]


def test_a_fund_s_holdings(tray):
    tray.follow("""
        Holdings as of,"Mar 11, 2024"

        Ticker,Name,Asset Class,Weight (%),Shares,Price
        ALDR,Alder,Equity,60.00,"1,200",100.5
        BRIG,Brig,Equity,39.00,900,250
        EUR,Cash,Cash,1.00,50,1
    """)
    assert {name: m.shares for name, m in tray.members().items()} == {"ALDR": 1200, "BRIG": 900}


def test_a_slip_of_the_pen_gets_no_command(tray):
    assert "exdate import" not in tray.refuse("date,security,close\n2024-03-11,ALDRR,100")


def test_a_proposal_repeats_no_option(tray):
    said = tray.refuse("Kod,Kurs,Dag\nALDR,9,2024-03-11", "--map", "Kurs=close", "--only-mapped")
    [command] = (line for line in said.splitlines() if line.startswith("  exdate "))
    assert command.count("Kurs=close") == command.count("--only-mapped") == 1


def test_reconcile_proposes_too(tray):
    tray.take(TIDY)
    path = tray.file("Dag;Typ;Wert\n11.03.2024;PR;1000,50\n11.03.2024;TR;1100,00\n")
    assert "No break" in tray.run_proposal(tray.desk.refused("reconcile", "TRIO", path)).out


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Date,Currency,Rate\n2024-03-11,100 JPY,0.625\n2024-03-11,USD,0.9", ["--set=quote=EUR"]),
        (
            "Date,Currency,Name,Rate\n2024-03-11,JPY,100 yen,0.625\n2024-03-11,USD,Dollar,0.9",
            ["--set=quote=EUR"],
        ),
        (
            "Date,Currency,Rate (EUR)\n2024-03-11,JPY,0.00625\n2024-03-11,USD,0.9",
            ["--set=quote=EUR"],
        ),
        ('{"rows": [{"d": "2024-03-11", "FXJPYEUR": 0.00625, "FXUSDEUR": 0.9}]}', []),
    ],
)
def test_a_rate_for_one_yen(tray, content, options):
    tray.follow(content, *options)
    assert [tray.rates(p)["2024-03-11"] for p in ("JPY/EUR", "USD/EUR")] == ["0.00625", "0.9"]


def test_a_heading_can_name_the_base(tray):
    tray.follow(
        "Date,Code,Units per EUR,EUR per unit\n2024-03-11,JPY,160,0.00625\n2024-03-11,USD,1,1"
    )
    assert tray.rates("EUR/JPY") == {"2024-03-11": "160"}


def test_a_list_of_dividends_with_its_own_words_for_their_types(tray):
    tray.follow("""
        EPIC,Ex/EFF Date,Type,Cash Amount,Declaration Date,Record Date
        CEDR,03/12/2024,Final,$0.24,02/01/2024,03/13/2024
        CEDR,04/02/2024,Special,$1,02/01/2024,04/03/2024
    """)
    assert sorted(tray.actions()) == [
        "CEDR-2024-03-12-cash_dividend",
        "CEDR-2024-04-02-special_dividend",
    ]


def test_a_fund_s_cash_without_a_ticker_is_no_member(tray):
    tray.follow("Ticker,Shares Held,Weight,Currency\nALDR,9,99,EUR\n-,50,1,EUR")
    assert list(tray.members()) == ["ALDR"]
