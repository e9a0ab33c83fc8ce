"""The tidy tables, saved again in other forms, give the same ledger."""

import csv
import io
import json
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter

from tests.ledger.importers.tray import TIDY

TABLES = ("securities", "prices", "fx", "tax", "baskets", "actions")
DATE, NUMBER = r"(\d{4})-(\d\d)-(\d\d)", r"[\d.]+"


def rows_of(table):
    return list(csv.reader((TIDY / f"{table}.csv").read_text(encoding="utf-8").splitlines()))


def saved(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def respelled(rows, pattern, spell):
    return [[spell(m) if (m := re.fullmatch(pattern, c)) else c for c in row] for row in rows]


def german(rows):
    swapped = str.maketrans(",.", ".,")
    rows = respelled(rows, NUMBER, lambda m: f"{float(m[0]):,}".translate(swapped))
    return saved(respelled(rows, DATE, lambda m: f"{m[3]}.{m[2]}.{m[1]}"), delimiter=";")


def typed(cell):
    if re.fullmatch(DATE, cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(NUMBER, cell) else cell or None


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, [typed(cell) for cell in row])
    return stream.getvalue()


def json_lines(rows):
    records = (dict(zip(rows[0], map(typed, row), strict=True)) for row in rows[1:])
    return "\n".join(json.dumps(record, default=str) for record in records).encode()


FORMS = {
    "byte-order mark": lambda rows: saved(rows, "utf-8-sig"),
    "UTF-16 with tabs": lambda rows: saved(rows, "utf-16", delimiter="\t"),
    "unmarked UTF-16": lambda rows: saved(rows, "utf-16-be"),
    "Windows-1252": lambda rows: saved(rows, "cp1252"),
    "old Mac lines, all quoted": lambda r: saved(r, lineterminator="\r", quoting=csv.QUOTE_ALL),
    "German": german,
    "named months": lambda r: saved(respelled(r, DATE, lambda m: f"{typed(m[0]):%d-%b-%y}")),
    "title and footer": lambda r: saved([["Daily report"], [], *r, [], ["Source: the desk"]]),
    "trailing separators": lambda rows: saved([rows[0], *([*row, ""] for row in rows[1:])]),
    "shouted headings": lambda r: saved(
        [[f" {c.upper().replace('_', ' ')} " for c in r[0]], *r[1:]]
    ),
    "columns reversed": lambda rows: saved([row[::-1] for row in rows]),
    "rows reversed": lambda rows: saved([rows[0], *rows[:0:-1]]),
    "header repeated": lambda rows: saved([*rows[:2], rows[0], *rows[2:]]),
    "JSON Lines": json_lines,
    "workbook": lambda rows: workbook(Sheet1=rows),
}


@pytest.mark.parametrize("form", FORMS)
def test_another_form_adds_nothing_to_the_tidy_ledger_and_lacks_nothing(tray, form):
    files = [tray.file(FORMS[form](rows_of(table)), table) for table in TABLES]
    tray.desk.ok("import", *files, "--date-order", "dmy")
    assert "Nothing new" in tray.take(TIDY)
    assert tray.closes("CEDR") == {
        "2024-03-11": "40.125",
        "2024-03-12": "40.5",
        "2024-03-13": "20.35",
    }


def test_each_sheet_of_a_workbook_is_a_table(tray):
    sheets = {table: rows_of(table) for table in TABLES}
    said = tray.take(workbook(Notes=[["Prepared for the close"]], **sheets))
    assert "file.csv[Notes]: the sheet has no header that Exdate knows" in said
    assert "Nothing new" in tray.take(TIDY)


def test_one_sheet_can_be_chosen(tray):
    book = workbook(Prices=rows_of("prices"), Rates=rows_of("fx"))
    assert "Did you mean Rates?" in tray.refuse(book, "--sheet", "Rate")
    tray.take(book, "--sheet", "rates")
    assert (len(tray.rates("EUR/USD")), tray.closes("ALDR")) == (3, {})


def edited(book, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (b'<c r="F3" t="e"><v>#REF!</v></c>', "free_float is '#REF!', which is not a number"),
        (b'<c r="F3"><f>1-0.2</f><v></v></c>', "a formula has never been calculated"),
        (b'<c r="XFD1048576"><v>1</v></c>', "spans more than 20,000,000 cells"),
    ],
)
def test_a_broken_cell_is_not_taken_for_an_empty_one(tray, cell, cause):
    book = edited(workbook(Sheet1=rows_of("baskets")), b'<c r="F3"><v>0.8</v></c>', cell)
    assert cause in tray.refuse(book)


def test_dates_that_a_spreadsheet_half_converted_are_refused(tray):
    rows = [["date", "security", "close"], ["2024-12-03", "ALDR", "9"], ["13/03/2024", "ALDR", "9"]]
    assert "may have swapped the day and the month" in tray.refuse(workbook(Sheet1=rows))


def test_a_workbook_may_unpack_only_so_far(tray, monkeypatch):
    monkeypatch.setattr("ledger.importers.formats.workbooks.cells.MAX_WORKBOOK_BYTES", 1000)
    assert "unpacks to more than" in tray.refuse(workbook(Sheet1=rows_of("prices")))


def test_another_script_needs_its_code_page_named(tray):
    content = "security,currency,name\nDON,EUR,Донской завод\n".encode("cp1251")
    assert "--encoding" in tray.refuse(content)
    assert "Донской завод" in tray.take(content, "--encoding", "cp1251")


def test_json_numbers_keep_every_digit(tray):
    tray.take('[{"date": "2024-03-11", "security": "ALDR", "close": 100.123456789012345678}]')
    assert tray.closes("ALDR") == {"2024-03-11": "100.123456789012345678"}
