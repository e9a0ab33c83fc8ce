"""Excel's older xls."""

from collections.abc import Iterator
from functools import partial
from io import StringIO
from typing import Any

import xlrd

from ledger.importers.cells.numbers import SOME_CURRENCY
from ledger.importers.cells.values import Cell
from ledger.importers.files import File
from ledger.importers.formats.workbooks.cells import (
    LOCAL_CURRENCY_FORMATS,
    Book,
    Tab,
    require_few_cells,
    stored_cell,
    unit_of,
)


def read_xls(file: File) -> Book:
    book = xlrd.open_workbook(
        file_contents=file.data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=StringIO(),
    )
    tabs, cells = [], 0
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        require_few_cells(file, cells := cells + sheet.nrows * sheet.ncols)
        tabs.append(Tab(sheet.name, not sheet.visibility, partial(_rows, book, sheet)))
    return Book(tabs, bool(book.datemode))


def _rows(book: Any, sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    units = [_unit(book, style.format_key) for style in book.xf_list]
    for number in range(sheet.nrows):
        yield number + 1, [_cell(book, cell, units) for cell in sheet.row(number)]


def _unit(book: Any, key: int) -> str:
    """The library fills in dollars for a built-in currency format that the file leaves out."""
    unit = unit_of(book.format_map[key].format_str or "") if key in book.format_map else ""
    return SOME_CURRENCY if key in LOCAL_CURRENCY_FORMATS and unit in ("$", "") else unit


def _cell(book: Any, cell: Any, units: list[str]) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_DATE:
            return stored_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return stored_cell(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
    return stored_cell(cell.value, units[cell.xf_index])
