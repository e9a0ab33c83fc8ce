"""Nothing that a file says about its figures is passed over in silence."""

import pytest

from ledger.events.reference import SecurityRecord

PRICE = "date,security,close,{}\n2024-03-11,BRIG,100,{}"
RATE = "date,base,quote,rate,{}\n2024-03-11,JPY,EUR,0.62,{}"
DIVIDEND = "type,security,ex_date,{}\ndividend,ALDR,2024-03-12,12"


@pytest.mark.parametrize(
    ("table", "heading", "cell", "meaning"),
    [
        (PRICE, "Price Multiplier", "100", "a unit or a multiplier"),
        (PRICE, "Enhet", "100", "a unit or a multiplier"),
        (PRICE, "Waehrung", "GBP", "the figures' currency"),
        (PRICE, "adjusted", "true", "marks closes as adjusted"),
        (PRICE, "Frequency", "M", "no daily spot figure"),
        (RATE, "Anzahl", "100", "a unit or a multiplier"),
        (RATE, "Inverse", "Y", "the other way up"),
        (RATE, "Tenor", "1M", "no daily spot figure"),
    ],
)
def test_a_column_that_may_matter_needs_a_person_s_word(tray, table, heading, cell, meaning):
    content = table.format(heading, cell)
    assert meaning in tray.refuse(content)
    assert f"left out {heading!r}" in tray.take(content, "--map", f"{heading}=ignore")


@pytest.mark.parametrize(
    ("table", "heading", "cell"),
    [
        (PRICE, "Price Multiplier", "1"),
        (PRICE, "<PER>", "D"),
        (PRICE, "Lot Size", "100"),
        (RATE, "Inverse Rate", "161.29"),
    ],
)
def test_a_harmless_column_is_only_listed(tray, table, heading, cell):
    assert f"left out {heading!r}" in tray.take(table.format(heading, cell))


def test_a_unit_far_down_a_table_of_rates_is_seen(tray):
    rows = [f"{year}-03-{day},USD,EUR,0.9,1" for year in range(1990, 2024) for day in range(10, 29)]
    content = "\n".join(["date,base,quote,rate,Anzahl", *rows, "2024-03-11,JPY,EUR,0.62,100"])
    assert "'Anzahl' is not read" in tray.refuse(content)


def test_only_mapped_hides_no_currency_or_cancellation(tray):
    options = "--map", "S=security,E=ex_date,A=amount", "--only-mapped", "--set", "type=dividend"
    assert "currency" in tray.refuse("S,E,A,Ccy\nALDR,2024-03-12,1,USD", *options)
    assert "as Cancelled" in tray.refuse("S,E,A,Status\nALDR,2024-03-12,1,Cancelled", *options)


@pytest.mark.parametrize(
    ("heading", "amount"),
    [
        ("Dividend (cents)", "0.12"),
        ("Amount (c)", "0.12"),
        ("DIV_CPS", "0.12"),
        ("Cash per 10 shares", "1.2"),
        ("DividendPer100", "0.12"),
    ],
)
def test_a_heading_s_scale_is_asked_for_and_then_applied(tray, heading, amount):
    tray.follow(DIVIDEND.format(heading), "--map", f"{heading}=amount")
    assert tray.terms() == [
        f"ALDR pays an ordinary dividend of {amount} a share, ex-date 2024-03-12"
    ]


@pytest.mark.parametrize("heading", ["Dividend per share", "Amount (C$)", "Recent payment"])
def test_other_headings_have_no_scale(tray, heading):
    assert " 12 a share" in tray.take(DIVIDEND.format(heading), "--map", f"{heading}=amount")


@pytest.mark.parametrize(
    ("content", "mapping"),
    [
        ("date,security,Adj Close\n2024-03-11,ALDR,100", "Adj Close=close"),
        (DIVIDEND.format("Net Dividend"), "Net Dividend=amount"),
    ],
)
def test_a_mapped_heading_that_says_otherwise_is_doubted(tray, content, mapping):
    assert f"is taken from {mapping.partition('=')[0]!r}" in tray.take(content, "--map", mapping)


@pytest.mark.parametrize(
    ("heading", "first", "second", "is_adjusted"),
    [
        ("Stock Splits", "24.5,0", "24.6,4", True),
        ("Stock Splits", "98,0", "24.6,4", False),
        ("Adj Factor", "24.5,0.25", "24.6,1", True),
        ("Adj Factor", "98,0.25", "24.6,1", False),
        ("Adj Close", "24.5,24.4", "24.6,24.6", True),
        ("Adj Close", "98,24.5", "24.6,24.6", False),
        ("Dividends", "24.5137291,0", "24.6219374,0", True),
        ("Dividends", "24.5000003814,0", "24.6,0", False),
    ],
)
def test_closes_are_judged_by_the_file_s_own_evidence(tray, heading, first, second, is_adjusted):
    content = f"Date,Close,{heading}\n2024-03-11,{first}\n2024-03-12,{second}"
    assert ("-adjusted" in tray.take(content, "--security", "CEDR")) == is_adjusted


def test_a_minor_unit_is_never_read_as_the_major_one(tray):
    assert "may mark a minor unit" in tray.refuse("security,currency\nELM,KWd")
    tray.take("security,currency\nELM,ZAr")
    currencies = {r.security.id: r.security.currency for r in tray.facts(SecurityRecord)}
    assert currencies["ELM"] == "ZAc"


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Prices in pence\nDate,BRIG\n2024-03-11,700", "a note says 'in pence'"),
        ("Date,JPY/NOK\n2024-03-11,7\n\nThe yen is quoted per 100", "a note says 'per 100'"),
        ("Date,JPY/NOK,USD/NOK\nUnit,100,1\n2024-03-11,7,10", "'JPY/NOK' has the multiplier 100"),
        ("Adjusted for splits\nDate,Symbol,Close\n2024-03-11,ALDR,7", "may be back-adjusted"),
        ("date,security,close\n1710169200,ALDR,7", "the next day's midnight"),
    ],
)
def test_what_stands_around_the_rows_is_heeded(tray, content, doubt):
    assert doubt in tray.take(content)


def test_a_stated_unit_answers_the_file_s_own(tray):
    content = "Rates per 100\nDate,JPY,USD\nUnit,100,1\n2024-03-11,7,10"
    assert "warning" not in tray.take(content, "--map", "JPY=100 JPY/NOK,USD=USDNOK")
    assert tray.rates("JPY/NOK") == {"2024-03-11": "0.07"}


def test_only_mapped_hides_no_unit_or_second_action(tray):
    wide = tray.refuse("Date,Unit,A\n2024-03-11,100,7", "--map", "A=JPYNOK", "--only-mapped")
    assert "'Unit' is not read" in wide
    options = "--map", "S=security,E=ex_date,A=amount", "--only-mapped", "--set", "type=dividend"
    assert "a second action" in tray.refuse("S,E,A,Bonus\nALDR,2024-03-12,1,0.3", *options)


def test_a_second_header_is_not_skipped_as_an_unknown_security(tray):
    content = "date,security,close\n2024-03-11,ALDR,9\ndate,security,open\n2024-03-12,ALDR,8"
    assert "file.csv:3: this is a second header" in tray.refuse(content, "--skip-unknown")
