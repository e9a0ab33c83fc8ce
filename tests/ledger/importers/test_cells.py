from datetime import date
from decimal import Decimal

import pytest

from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.numbers import number_readings
from ledger.importers.cells.values import currency_code
from rules.problems import Refusal


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-13",
        "2024/3/13",
        "20240313",
        "13.03.2024",
        "3/13/2024",
        "13-Mar-24",
        "13MAR2024",
        "Wednesday, 13th March 2024",
        "Mar 13, 2024",
        "45364",  # 1 January 2024 is day 45292, and this is 31 + 29 + 12 days later.
        "2024-03-13 00:00:00+09:00",
        "2024-03-13T23:30:00.000-05:00",
        "3/13/2024 5:30 PM",
    ],
)
def test_a_date_has_one_reading(text):
    assert set(date_readings(text).values()) == {date(2024, 3, 13)}


@pytest.mark.parametrize("text", ["2024-02-30", "2024-13-03", "13/13/2024", "2024-03", "2024", "x"])
def test_what_is_no_date_has_no_reading(text):
    assert date_readings(text) == {}


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1250", {".": "1250", ",": "1250"}),
        ("1.250", {".": "1.25", ",": "1250"}),
        ("0,125", {",": "0.125"}),
        ("1250,125", {",": "1250.125"}),
        ("12.855,99", {",": "12855.99"}),
        ("1,23,456.5", {".": "123456.5"}),
        ("1'250.5", {".": "1250.5"}),
        ("1\u202f250,5 €", {",": "1250.5"}),
        ("$3,204.40", {".": "3204.4"}),
        ("(1.5)", {".": "-1.5"}),
        ("1.5E+07", {".": "15000000"}),
        ("1,2,3", {}),
        ("12 34", {}),
        ("32,88M", {}),
        ("1_000", {}),
        ("NaN", {}),
        ("inf", {}),
        ("--1", {}),
    ],
)
def test_the_readings_of_a_number(text, readings):
    assert number_readings(text) == {mark: Decimal(number) for mark, number in readings.items()}


def test_pence_never_become_pounds():
    assert [*map(currency_code, ["GBp", "GBP", "gbx", "eur"])] == ["GBp", "GBP", "GBX", "EUR"]
    with pytest.raises(Refusal, match="Pence are GBp"):
        currency_code("gbp")
