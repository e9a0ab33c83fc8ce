"""The options that say what a file leaves unsaid."""

from decimal import Decimal

import pytest

from ledger.events.reviews import CapitalRecord
from tests.ledger.importers.tray import TIDY

CLOSE = "date,security,close\n2024-03-11,ALDR,100"
BONUS = "Purpose=Bonus {new}:{old} -> type=bonus"
HISTORY = """
    Date,Close,Dividends,Stock Splits
    2024-03-11,100,0,0
    2024-03-12,99,1.5,0
    2024-03-13,693,0,0.142857
"""


def test_a_column_is_supplied_and_an_action_gets_the_default_id(tray):
    tray.take("security,ex_date,new,old\nALDR,2024-03-12,4,1", "--set", "type=split")
    assert list(tray.actions()) == ["ALDR-2024-03-12-split"]


def test_every_condition_must_hold_and_the_other_rows_are_counted(tray):
    content = """
        date,security,close,Series,Board
        2024-03-11,ALDR,100,EQ,Main
        2024-03-11,ALDR,7,N1,Main
        2024-03-11,ALDR,8,EQ,Block
    """
    said = tray.take(content, "--where", "series=eq|BE", "--where", "Board!=Block")
    assert said.count("left out 1 other row") == 2
    assert tray.closes("ALDR") == {"2024-03-11": "100"}


def test_rows_of_a_wide_table_can_be_chosen(tray):
    content = "Date,Session,USD,GBP\n2024-03-11,noon,1.1,0.8\n2024-03-11,close,1.2,0.9"
    said = tray.take(content, "--where", "Session=close", "--set", "base=EUR")
    assert "kept Session=close, and left out 1 other row" in said
    assert tray.rates("EUR/USD") == {"2024-03-11": "1.2"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--where", "Series=EQ"], "no file has such a column"),
        (["--where", "ALDR=security"], "no file has such a column"),
        (["--percent", "yield"], "no file has such a column"),
        (["--set", "security=BRIG"], "the file has that column itself"),
        (["--set", "securty=BRIG"], "Did you mean security?"),
        (["--file-name", "eod_{date}"], "fits no file"),
    ],
)
def test_an_option_that_can_do_nothing_is_refused(tray, options, cause):
    assert cause in tray.refuse(CLOSE, *options)


def test_columns_are_named_as_pairs_and_the_rest_is_listed(tray):
    content = "DATE,S1,S2,S3\n11 Mar 2024,1.28,0.62,99"
    said = tray.take(content, "--map", "S1=GBPUSD", "--map", "S2=100 JPY/EUR", "--only-mapped")
    assert "left out 'S3'" in said
    assert (tray.rates("GBP/USD"), tray.rates("JPY/EUR")) == (
        {"2024-03-11": "1.28"},
        {"2024-03-11": "0.0062"},
    )


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Date,Value\n2024-03-11,0.05", "--table interest --set benchmark=ON --percent rate"),
        (
            "Date,A,B\n2024-03-11,0.05,9",
            "--set benchmark=ON --map A=rate --only-mapped --percent A",
        ),
        ("Date,A,B\n2024-03-11,0.05,9", "--table interest --map A=ON --only-mapped --percent A"),
        ("Date,ON (%)\n2024-03-11,0.05", "--table interest"),
    ],
)
def test_percentages_without_their_sign(tray, content, options):
    assert "warning" not in tray.take(content, *options.split())
    assert tray.interest("ON") == {"2024-03-11": "0.0005"}


def test_low_interest_rates_are_not_silently_taken_for_fractions(tray):
    content, options = "Date,Value\n2024-03-11,0.05", ("--set", "benchmark=ON", "--dry-run")
    assert "so 0.05 is 5%" in tray.take(content, *options)
    assert "warning" not in tray.take(content, *options, "--map", "Value=rate (fraction)")


def test_dates_and_values_are_whatever_the_table_is_said_to_be(tray):
    content = "Date,Value\n2024-03-11,1.25"
    assert "does not say what they are of" in tray.refuse(content)
    tray.take(content, "--table", "fx", "--set", "pair=GBPUSD")
    tray.take(content, "--table", "prices", "--security", "ALDR")
    assert tray.rates("GBP/USD") == tray.closes("ALDR") == {"2024-03-11": "1.25"}


@pytest.mark.parametrize("weights", [("0.6", "0.4"), ("60", "40"), ("60%", "40%")])
def test_tickers_and_weights_are_a_basket(tray, weights):
    tray.take("Ticker,Weight\nALDR,{}\nBRIG,{}".format(*weights))
    assert tray.members()["ALDR"].weight == Decimal("0.6")


def test_a_second_list_of_members_needs_its_day(tray):
    tray.take(TIDY / "baskets.csv")
    assert "on which day it takes effect" in tray.refuse("Ticker,Weight\nALDR,1")


def test_a_folder_of_downloads_is_one_command(tray):
    folder = tray.desk.write(ALDR="Date,Close\n2024-03-11,9", CEDR="Date,Close\n2024-03-11,8")
    tray.take(folder)
    assert (tray.closes("ALDR"), tray.closes("CEDR")) == ({"2024-03-11": "9"}, {"2024-03-11": "8"})


def test_a_date_comes_from_a_name_or_a_title(tray):
    tray.take(tray.file("Symbol,Close\nALDR,9", "EQ110324.csv"), "--file-name=EQ{day}{month}{year}")
    tray.take("Prices of 12 March 2024, final\n\nSymbol,Close\nALDR,8", "--title=*of {date},*")
    assert tray.closes("ALDR") == {"2024-03-11": "9", "2024-03-12": "8"}


def test_a_row_that_no_pattern_fits_is_pointed_out(tray):
    content = "Symbol,Ex Date,Purpose\nALDR,2024-03-12,BONUS 2 : 1\nBRIG,2024-03-12,AGM"
    assert "file.csv:3: no pattern fits 'AGM'" in tray.refuse(content, "--pattern", BONUS)
    said = tray.take(content, "--pattern", BONUS, "--pattern", "Purpose=AGM -> skip")
    assert "skipped 1 row like 'AGM'" in said
    [action] = tray.actions().values()
    assert (action.type, action.new, action.old) == ("stock_dividend", 2, 1)


@pytest.mark.parametrize("rest", ["and dividend 3", "in USD", "cents"])
def test_a_wildcard_hides_no_figure_or_unit(tray, rest):
    content = f"Symbol,Ex Date,Purpose\nALDR,2024-03-12,Dividend 2 {rest}"
    said = tray.take(content, "--pattern", "Purpose=Dividend {amount}* -> type=dividend")
    assert "passes over a figure or a unit" in said


def test_a_price_file_s_own_actions_are_recorded_only_when_asked(tray):
    assert "only with --with-actions" in tray.take(HISTORY, "--security", "ALDR")
    assert tray.terms() == []
    tray.take(HISTORY, "--security", "ALDR", "--with-actions")
    actions = tray.actions()
    split, dividend = actions["ALDR-2024-03-13-split"], actions["ALDR-2024-03-12-cash_dividend"]
    assert (split.new, split.old, dividend.amount) == (1, 7, Decimal("1.5"))


def test_a_split_is_not_taken_from_closes_that_are_already_adjusted_for_it(tray):
    said = tray.refuse(HISTORY.replace("693", "99"), "--security", "ALDR", "--with-actions")
    assert "back-adjusted" in said


def test_a_multiplier_scales_a_column(tray):
    content = "Figures in millions\ndate,security,shares\n2024-03-11,ALDR,1.5"
    assert "a note says 'in millions'" in tray.take(content, "--dry-run")
    assert "warning" not in tray.take(content, "--map", "shares=shares x1000000")
    assert [record.capital.shares for record in tray.facts(CapitalRecord)] == [1_500_000]


def test_a_code_can_be_a_currency_and_its_unit(tray):
    content = "Date;Series;Value\n2024-03-11;EUR1;0.96\n2024-03-11;JPY100;0.5965"
    tray.take(content, "--pattern", "Series={base}{unit}", "--set", "quote=CHF")
    assert tray.rates("JPY/CHF") == {"2024-03-11": "0.005965"}


@pytest.mark.parametrize(
    "content",
    [
        "date,base,quote,unit,rate\n2024-03-11,JPY,NOK,100,7",
        "FREQ,BASE_CURRENCY,COUNTER_CURRENCY,UNIT_MULT,TIME_PERIOD,OBS_VALUE\n"
        "D,JPY,NOK,2,2024-03-11,7",
        "KEY,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,UNIT,UNIT_MULT\n"
        "K,NOK,JPY,2024-03-11,0.07,NOK,0",
        "DATAFLOW,FREQ: Frequency,BASE_CUR: Base,QUOTE_CUR: Quote,TIME_PERIOD: Day,OBS_VALUE,"
        "UNIT_MULT: Multiplier\nA:B(1.0),B: Business,JPY: Yen,NOK: Krone,2024-03-11,7,2: Hundreds",
        '{"status": "OK", "data": [{"date": "2024-03-11", "pair": "JPYNOK", "rate": 0.07}]}',
    ],
)
def test_forms_of_a_table_of_rates(tray, content):
    tray.take(content)
    assert tray.rates("JPY/NOK") == {"2024-03-11": "0.07"}


def test_rows_may_omit_their_empty_cells_and_a_footer_may_span_lines(tray):
    tray.take("""
        id,type,security,ex_date,amount,new,old
        D1,dividend,ALDR,2024-03-12,1
        S1,split,BRIG,2024-03-12,,2,1
        "This is no advice, and
        may be out of date."
    """)
    assert sorted(tray.actions()) == ["D1", "S1"]


@pytest.mark.parametrize("name", ["XS0000000017", "OLD"])
def test_an_action_finds_its_security_by_its_name_of_the_day_before(tray, name):
    tray.take("""
        security,currency,isin,ticker,from
        ELM,EUR,XS0000000017,OLD,
        ELM,EUR,XS0000000025,NEW,2024-03-12
    """)
    tray.take(f"id,type,security,ex_date,new,old\nS,split,{name},2024-03-12,10,11")
    assert tray.actions()["S"].security == "ELM"


@pytest.mark.parametrize(("name", "meant"), [("42", "000042"), ("aldr.de", "ALDR")])
def test_skipping_points_out_a_near_miss(tray, name, meant):
    tray.take("security,currency\n000042,CNY")
    said = tray.take(f"type,security,ex_date,amount\ndiv,{name},2024-03-12,1", "--skip-unknown")
    assert f"may be meant for {meant}" in said


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Date,A,B\n2024-03-11,1000.5,5", "--map A=level --only-mapped"),
        (
            "Dag,Typ,Wert\n2024-03-11,P,1000.5\n2024-03-11,G,9",
            "--map Dag=date,Wert=level --where Typ=P",
        ),
        ("Level\n1000.5", "--set date=2024-03-11"),
        ("20240311,1000.5", "--map #1=date --map #2=level"),
    ],
)
def test_the_options_serve_reconcile(tray, content, options):
    tray.take(TIDY)
    path = tray.file(content)
    assert "No break" in tray.desk.ok("reconcile", "TRIO", path, *options.split()).out


def test_a_pattern_can_scale_its_figure(tray):
    content = "type,security,ex_date,Paid\ndividend,ALDR,2024-03-12,12.5c"
    assert "seems to be in cents" in tray.refuse(content, "--map", "Paid=amount")
    assert "EUR 0.125 a" in tray.take(content, "--pattern", "Paid={amount}c -> amount=x0.01")


@pytest.mark.parametrize(
    "content",
    [
        '{"symbol": "ALDR", "date": ["2024-03-11", "2024-03-12"], "close": [9, 8]}',
        '{"ticker": "ALDR", "results": [{"timestamp": 1710129600000, "close": 9},'
        ' {"timestamp": 1710216000000, "close": 8}]}',
        '{"symbol": "ALDR", "series": {"2024-03-11": {"close": 9}, "2024-03-12": {"close": 8}}}',
    ],
)
def test_shapes_of_json(tray, content):
    assert "warning" not in tray.take(content)
    assert tray.closes("ALDR") == {"2024-03-11": "9", "2024-03-12": "8"}


def test_a_security_named_by_a_number_does_not_make_a_table_wide(tray):
    tray.take("security,currency\n7203,JPY")
    tray.take("date,security,close\n# Final\n2024-03-11,ALDR,9\n2024-03-11,7203,3500")
    assert (tray.closes("ALDR"), tray.closes("7203")) == (
        {"2024-03-11": "9"},
        {"2024-03-11": "3500"},
    )
