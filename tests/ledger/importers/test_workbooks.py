"""In xlsx, xls and ods alike, a cell's format counts as its text would in CSV."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
import xlwt

from ledger.events.reference import TaxRate

POUNDS, PERCENT = '"£"#,##0.00', "0.0%"
_OPEN_DOCUMENT = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def cells_of(rows):
    """Each cell's row, column, value and number format."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, shown = cell if isinstance(cell, tuple) else (cell, "General")
            yield row, column, value, "dd/mm/yyyy" if isinstance(value, date) else shown


def xlsx(*sheets, from_1904=False):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"date_1904": from_1904}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for *place, value, shown in cells_of(rows):
                sheet.write(*place, value, book.add_format({"num_format": shown}))
    return stream.getvalue()


def xls(*sheets, from_1904=False):
    book, stream = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    for number, rows in enumerate(sheets):
        sheet = book.add_sheet(f"S{number}")
        for *place, value, shown in cells_of(rows):
            sheet.write(*place, value, xlwt.easyxf(num_format_str=shown))
    book.save(stream)
    return stream.getvalue()


def ods(*sheets, from_1904=False):
    def element(cell):
        value, shown = cell if isinstance(cell, tuple) else (cell, None)
        kind = {POUNDS: "currency", PERCENT: "percentage", None: "float"}[shown]
        stored = f'office:value-type="{kind}" office:value="{value}"'
        if isinstance(value, date):
            stored = f'office:value-type="date" office:date-value="{value}"'
        elif isinstance(value, str):
            stored = 'office:value-type="string"'
        text = "£" * (shown == POUNDS) + str(value)
        return f"<table:table-cell {stored}><text:p>{text}</text:p></table:table-cell>"

    body = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    for number, rows in enumerate(sheets):
        lines = (f"<table:table-row>{''.join(map(element, r))}</table:table-row>" for r in rows)
        body += f'<table:table table:name="S{number}">{"".join(lines)}</table:table>'
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:body {_OPEN_DOCUMENT}>{body}</office:body>")
    return stream.getvalue()


pytestmark = pytest.mark.parametrize("book", [xlsx, xls, ods])


def test_an_amount_in_pounds_is_not_taken_for_pence(tray, book):
    header = ["id", "type", "security", "ex_date", "amount"]
    tray.take(book([header, ["D", "dividend", "BRIG", date(2024, 3, 12), (0.12, POUNDS)]]))
    assert tray.terms() == [
        "BRIG pays an ordinary dividend of GBP 0.12 a share, ex-date 2024-03-12"
    ]


def test_a_close_in_another_currency_is_refused(tray, book):
    rows = [["date", "security", "close"], [date(2024, 3, 12), "ALDR", (9.5, POUNDS)]]
    assert "the close is in £" in tray.refuse(book(rows))


@pytest.mark.parametrize("options", [(), ("--percent", "rate")])
def test_a_percentage_is_divided_only_once(tray, book, options):
    tray.take(book([["country", "Rate (%)"], ["DE", (0.265, PERCENT)]]), *options)
    assert [tax.rate for tax in tray.facts(TaxRate)] == [Decimal("0.265")]


def test_days_may_count_from_1904(tray, book):
    rows = [["date", "security", "close"], [date(2024, 3, 12), "ALDR", 9], [43902, "ALDR", 9]]
    tray.take(book(rows, from_1904=True))
    assert list(tray.closes("ALDR")) == ["2024-03-12", "2024-03-13"]


def test_the_cells_of_all_sheets_count_towards_one_limit(tray, book, monkeypatch):
    monkeypatch.setattr("ledger.importers.formats.workbooks.cells.MAX_SHEET_CELLS", 10)
    rows = [["date", "security", "close"], [date(2024, 3, 12), "ALDR", 9]]
    tray.take(book(rows))
    assert "spans more than 10 cells" in tray.refuse(book(rows, rows))
