from decimal import Decimal

import pytest

from ledger.events.indices import BasketRecord
from ledger.events.market import Closes
from ledger.events.reference import TaxRate
from tests.ledger.importers.tray import TIDY

PRICES = "date,security,close\n"
ACTIONS = "id,type,security,ex_date,amount,new,old\n"
BASKETS = "index,effective,security,shares,free_float\n"

REFUSED = {
    "either date order": (
        PRICES + "04/03/2024,ALDR,9",
        ":2: '04/03/2024' is ambiguous: it could be 2024-04-03 or 2024-03-04",
    ),
    "both date orders": (PRICES + "13/03/2024,ALDR,9\n03/14/2024,ALDR,9", "on line 2 day first"),
    "either decimal mark": ("date;security;close\n2024-03-11;ALDR;1.250", "--decimal point or"),
    "a quoted comma": (PRICES + '2024-03-11,ALDR,"1,250"', "could be 1250 or 1.250"),
    "both decimal marks": (
        "date;security;close\n2024-03-11;ALDR;9.5\n2024-03-12;ALDR;9,5",
        ":3: '9,5' is written with a decimal comma, but '9.5' on line 2 with a decimal point",
    ),
    "an unquoted comma": (PRICES + "2024-03-11,ALDR,100,5", "4 cells, and the header has 3"),
    "an unquoted comma before an empty cell": (
        "date,security,close,volume\n2024-03-11,ALDR,100,\n2024-03-12,ALDR,100,5,",
        ":3: the row has 5 cells",
    ),
    "a row cut short": (PRICES + "2024-03-11,ALDR,9\n2024-03-1", ":3: the row has 1 cell,"),
    "a file cut off in a close": (
        "date,security,close,volume\n2024-03-11,ALDR,100.75,5\n2024-03-12,ALDR,100",
        ":3: the last row is shorter than all the others",
    ),
    "a ratio in one column": (
        "id,type,security,ex_date,Ratio\nA,split,ALDR,2024-03-12,4:1",
        "Give it in two columns, new and old",
    ),
    "a wide column in pounds": ("date,BRIG (GBP)\n2024-03-11,12.5", "quoted in GBp"),
    "pence for euros": ("date,security,Close (pence)\n2024-03-11,ALDR,9", "quoted in EUR"),
    "a last row with other separators": (
        ACTIONS + "A,split,ALDR,2024-03-12,,2,1\nB; split; CEDR; 2024-03-12;;2;1",
        ":3: the row has 1 cell,",
    ),
    "a commented row": (
        ACTIONS + "A,split,ALDR,2024-03-12,,2,1\n#B,split,CEDR,2024-03-12,,2,1",
        "commented out",
    ),
    "a header sorted to the bottom": ("2024-03-11,ALDR,9\n" + PRICES, "above the header"),
    "an open quote": (
        PRICES + '2024-03-11,"ALDR,9\n2024-03-12,ALDR,9',
        ":2: a quote is not closed",
    ),
    "two stray quotes": (
        'security,currency,name\nA,EUR,"Ash\nB,EUR,Beech\nC,EUR,Cork"',
        "takes in the rows below",
    ),
    "two close columns": ("date,security,close,Close\n2024-03-11,ALDR,9,8", "two columns"),
    "adjusted closes": ("date,security,Adj Close\n2024-03-11,ALDR,9", "as they were traded"),
    "a close of zero": (PRICES + "2024-03-11,ALDR,0", ":2: close is 0, but must be above zero"),
    "not a number": (PRICES + "2024-03-11,ALDR,NaN", "'NaN', which is not a number"),
    "too many digits": (PRICES + "2024-03-11,ALDR,1e30", "at most 18 digits"),
    "two closes": (PRICES + "2024-03-11,ALDR,9\n2024-03-11,ALDR,8", ":3: this contradicts line 2"),
    "pounds for pence": (PRICES + "2024-03-11,BRIG,£12.50", "in £, but BRIG is quoted in GBp"),
    "pounds in the heading": ("date,security,Close (GBP)\n2024-03-11,BRIG,12.5", "quoted in GBp"),
    "an unknown security": (PRICES + "2024-03-11,ALDER,9", "Did you mean ALDR?"),
    "an unknown term": (
        "id,type,security,ex_date,amout\nA,split,ALDR,2024-03-12,1",
        "has no column 'amout'\n  | id,type,security,ex_date,amout\n  Did you mean amount?",
    ),
    "actions with no id or type": (
        "security,currency,ex_date,amount\nALDR,EUR,2024-03-12,1",
        "looks like a table of actions, but it has no type column",
    ),
    "an unknown type": (ACTIONS + "A,splitt,ALDR,2024-03-12,,2,1", "Did you mean split?"),
    "a reverse split the wrong way": (
        ACTIONS + "A,Reverse Split,ALDR,2024-03-12,,10,1",
        "leaves fewer shares",
    ),
    "a dividend in percent": (ACTIONS + "A,dividend,ALDR,2024-03-12,5%,,", "cannot be in %"),
    "whose dollars": (ACTIONS + "A,dividend,ALDR,2024-03-12,$1,,", "in $, which is not EUR"),
    "a member twice": (BASKETS + "TRIO,2024-03-11,ALDR,5,1\n" * 2, "twice, also on line 2"),
    "a bare percentage": (BASKETS + "TRIO,2024-03-11,ALDR,5,80", "such as 25%"),
    "fractions under a percent sign": ("country,rate (%)\nDE,0.25", "promises percentages"),
    "shares in millions": (
        "index,effective,security,shares (m)\nTRIO,2024-03-11,ALDR,5",
        "no column 'shares (m)'",
    ),
    "rates for a hundred": ("date,base,quote,rate,per\n2024-03-11,JPY,EUR,0.62,100", "'per'"),
    "rates against nothing": ("date,GBP,CHF\n2024-03-11,0.85,0.96", "give --currency EUR"),
    "one currency": ("date,currency,rate\n2024-03-11,USD,1.09", "its pair, such as EUR/USD"),
    "no header": ("2024-03-11,ALDR,9", "no line is the header"),
    "nothing": ("", "the file is empty"),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a text file nor"),
    "an endless line": (PRICES + "9" * 1_000_001, ":2: the line is longer than"),
    "an entity": ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities are never expanded"),
    "deep XML": ("<a>" * 100 + "</a>" * 100, "nested more than 64 deep"),
    "other XML": ("<a/>", "neither the ECB's reference rates"),
    "a key twice": ('{"date": "2024-03-11", "close": 1, "close": 2}', "a key is given twice"),
}


def test_each_refusal_names_its_cause(tray, subtests):
    for name, (content, cause) in REFUSED.items():
        with subtests.test(name):
            assert cause in tray.refuse(content)


@pytest.mark.parametrize(
    "content",
    [
        "<TICKER>,<DATE>,<CLOSE>\nALDR,20240311,9\nALDR,20240313,10",
        "<TICKER>\t<DATE>\t<CLOSE>\nALDR\t20240311\t9\nALDR\t20240313\t10",
        "Date,ALDR Close (EUR),CEDR\n2024-03-11,9,20\n2024-03-13,10,20",
        "[Closes]\n" + PRICES + "2024-03-11,ALDR,9\n2024-03-13,ALDR,10",
        "Ticker;11.03.2024;12.03.2024;13.03.2024\nALDR;9;;10\nSource: the exchange",
        "Instrument,Date,Price Close,Change %\n"
        "ALDR,2024-03-11,9,0\nALDR,2024-03-12,#N/A N/A,0\nALDR,2024-03-13,10,11",
    ],
)
def test_vendors_layouts(tray, content):
    assert "warning" not in tray.take(content)
    assert tray.closes("ALDR") == {"2024-03-11": "9", "2024-03-13": "10"}


def test_a_file_that_names_its_security_keeps_it_unless_mapped(tray):
    content = "Price,Close,Volume\nTicker,CEDR,CEDR\nDate,,\n2024-03-11,9,100"
    assert "--security ALDR was not used" in tray.take(content, "--security", "ALDR")
    assert "warning" not in tray.take(content, "--map", "CEDR=ALDR")
    assert tray.closes("ALDR") == tray.closes("CEDR") == {"2024-03-11": "9"}


def test_a_file_that_gives_no_close_says_so(tray):
    assert "no close was taken" in tray.take(PRICES + "2024-03-11,OAK,9", "--skip-unknown")


def test_a_named_base_outranks_a_likeness_to_the_ecbs_file(tray):
    tray.take("date,USD,JPY\n2024-03-11,1.14,167", "--currency", "CHF")
    assert tray.rates("CHF/USD") == {"2024-03-11": "1.14"}


def test_an_option_settles_what_the_rows_cannot(tray):
    tray.take("date;security;close\n04/03/2024;BRIG;1.250", "--date-order=mdy", "--decimal=comma")
    assert tray.closes("BRIG") == {"2024-04-03": "1250"}


def test_one_row_settles_the_whole_file(tray):
    said = tray.take("date;security;close\n04/03/2024;BRIG;1.250\n13/03/2024;BRIG;1.249,5")
    assert tray.closes("BRIG") == {"2024-03-04": "1250", "2024-03-13": "1249.5"}
    assert "prices, 2 rows; semicolons; day first; decimal comma" in said


def test_a_point_in_a_tidy_file_is_a_decimal_point(tray):
    tray.take("date,base,quote,rate\n2024-03-11,EUR,USD,1.085")
    assert tray.rates("EUR/USD") == {"2024-03-11": "1.085"}


@pytest.mark.parametrize("mapping", ["Tag=date,Kurs=close", "date=Tag,close=Kurs"])
def test_headings_can_be_mapped(tray, mapping):
    tray.take("Tag,Symbol,Kurs,Close\n2024-03-11,ALDR,9,8", "--map", mapping)
    assert tray.closes("ALDR") == {"2024-03-11": "9"}


def test_a_mapping_must_name_a_column(tray):
    content = "date,security,Kurs,close\n2024-03-11,ALDR,9,8"
    assert "no free column" in tray.refuse(content, "--map", "Kurs=clsoe")


def test_an_unknown_column_can_be_left_out(tray):
    content = "id,type,security,ex_date,new,old,Desk\nA,Bonus Issue,ALDR,2024-03-12,1,10,Paris"
    tray.take(content, "--map", "Desk=ignore")
    assert tray.actions()["A"].type == "stock_dividend"


def test_a_slip_in_an_optional_heading_is_a_warning(tray):
    assert "Did you mean country?" in tray.take("security,currency,contry\nASH,EUR,DE")


def test_a_table_that_could_be_two_says_so(tray):
    content = "date,security,close,shares,free_float\n2024-03-11,ALDR,9,1000,0.5"
    assert "give --table prices" in tray.take(content)
    tray.take(content, "--table", "prices")
    assert tray.closes("ALDR") == {"2024-03-11": "9"}


def test_percentages_and_a_second_header_line(tray):
    tray.take("country,rate\n,%\nDE,26.375\nNA,10%")
    rates = {fact.country: fact.rate for fact in tray.facts(TaxRate)}
    assert rates == {"DE": Decimal("0.26375"), "NA": Decimal("0.1")}


def test_a_sign_gives_an_amount_its_currency(tray):
    tray.take(ACTIONS + "A,dividend,BRIG,2024-03-12,£0.12,,\nB,dividend,BRIG,2024-06-12,12p,,")
    assert [(str(a.amount), a.currency) for a in tray.actions().values()] == [
        ("0.12", "GBP"),
        ("12", None),
    ]


def test_every_term_has_a_column(tray):
    tray.take(
        "id,type,security,announced,cause,suspended,indices,reason\n"
        "A,removal,ALDR,2024-03-12,China Connect,Yes,TRIO,no longer tradable"
    )
    action = tray.actions()["A"]
    assert (action.cause, action.suspended, action.indices) == ("china_connect", True, ("TRIO",))


def test_a_basket_has_one_timetable(tray):
    rows = "index,effective,security,weight,days\nTRIO,2024-04-01,ALDR,60%,3\n"
    assert "days differs from line 2" in tray.refuse(rows + "TRIO,2024-04-01,CEDR,40%,2")
    tray.take(rows + "TRIO,2024-04-01,CEDR,40%,")
    assert [fact.basket.days for fact in tray.facts(BasketRecord)] == [3]


def test_unknown_securities_can_be_skipped_but_not_out_of_a_basket(tray):
    said = tray.take(PRICES + "2024-03-11,ALDR,9\n2024-03-11,OAK,0", "--skip-unknown")
    assert "skipped 1 row of 1 unknown name" in said
    assert "no security 'OAK'" in tray.refuse(BASKETS + "TRIO,2024-03-11,OAK,5,1", "--skip-unknown")


def test_a_reused_ticker_is_read_by_date(tray):
    tray.take(
        "security,currency,ticker,from\nOLD,EUR,T,\nOLD,EUR,U,2024-03-12\nNEW,EUR,T,2024-03-12"
    )
    tray.take("date,ticker,close\n2024-03-11,T,9\n2024-03-12,T,70")
    assert (tray.closes("OLD"), tray.closes("NEW")) == ({"2024-03-11": "9"}, {"2024-03-12": "70"})


def test_sources_do_not_contradict_each_other(tray):
    tray.take("date,security,close,source\n2024-03-11,ALDR,9,\n2024-03-11,ALDR,8,B", "--source=A")
    assert [(fact.source, fact.close_of("ALDR")) for fact in tray.facts(Closes)] == [
        ("A", 9),
        ("B", 8),
    ]


def test_the_problems_of_all_files_come_at_once(tray):
    folder = tray.desk.write(
        securities="security,currency,isin\nASH,EUR,DE000ALDR019",
        prices=PRICES + "2024-03-11,ALDR,-1\n2024-03-11,OAK,1",
        actions=ACTIONS + "A,split,ALDR,2024-03-12,,2,",
        baskets="index,effective,security,shars\nTRIO,2024-03-11,ALDR,5",
    )
    said = tray.refuse(folder)
    for place in (
        "securities.csv:2",
        "prices.csv:2",
        "prices.csv:3",
        "actions.csv:2",
        "kets.csv:1",
    ):
        assert place in said


def test_the_order_of_files_does_not_matter(desk):
    files = sorted(TIDY.iterdir())
    said = [desk.ok("import", "--dry-run", *order).err for order in (files, files[::-1])]
    assert said[0] == said[1]
    assert desk.head() == 1


def test_a_folders_clutter_is_passed_over(tray):
    folder = tray.desk.write(prices=PRICES + "2024-03-11,ALDR,9")
    for name in (".DS_Store", "~$prices.xlsx", "README.md", "exdate.db"):
        (folder / name).write_bytes(b"\0")
    tray.take(folder)
    assert tray.closes("ALDR") == {"2024-03-11": "9"}


def test_a_missing_file_is_named(tray):
    assert "gone.csv: the file cannot be read" in tray.refuse(tray.desk.folder / "gone.csv")
