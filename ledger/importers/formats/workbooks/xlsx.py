"""Excel's xlsx. A workbook is measured before it is opened, since it unpacks in memory."""

import re
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ledger.importers.cells.numbers import SOME_CURRENCY
from ledger.importers.cells.values import Cell
from ledger.importers.files import File
from ledger.importers.formats.workbooks.cells import (
    HUNDREDTHS,
    LOCAL_CURRENCY_FORMATS,
    SAVE_AGAIN,
    Book,
    Tab,
    archive_parts,
    require_few_cells,
    stored_cell,
    too_large,
    unit_of,
)
from ledger.importers.limits import MAX_WORKBOOK_BYTES
from rules.problems import Refusal

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_ERROR_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_NOT_CALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>|<f\s[^<>]*/>(<v ?/>|<v></v>)?</c>")
_SHARED_STRING = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,9})""")
_FROM_1904 = re.compile(rb"""\bdate1904\s*=\s*["'](1|true)""")
_VALUE_CELL = re.compile(
    rb"(<(?:\w+:)?c)(\s[^<>]*)(?<!/)(>\s*(?:<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</(?:\w+:)?f>)?\s*)?"
    rb"<(?:\w+:)?v>)(?=[^<])"
)
_STYLE, _TYPE = (re.compile(rb"""\s%b\s*=\s*["'](\w+)["']""" % name) for name in (b"s", b"t"))
_BUILT_IN = {"9": HUNDREDTHS, "10": HUNDREDTHS} | dict.fromkeys(
    map(str, LOCAL_CURRENCY_FORMATS), SOME_CURRENCY
)
_MARK = "\ue000"
"""The library gives no formats. So a number with a unit reaches it as text, between these."""


def read_xlsx(file: File) -> Book:
    parts = dict(archive_parts(file))
    if "xl/workbook.xml" not in parts:
        cause = "this archive is not an xlsx or ods workbook"
        raise Refusal.because(cause, "Unpack it, or save it as xlsx or CSV.", file.name)
    workbook = CalamineWorkbook.from_filelike(_repacked(file, parts))
    tabs = [
        Tab(s.name, s.visible == SheetVisibleEnum.Visible, partial(_rows, workbook, s.name))
        for s in workbook.sheets_metadata
    ]
    return Book(tabs, bool(_FROM_1904.search(parts["xl/workbook.xml"])))


def _rows(workbook: CalamineWorkbook, name: str) -> Iterator[tuple[int, list[Cell]]]:
    rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for number, row in enumerate(rows, 1):
        if row.count("") < len(row):
            yield number, list(map(_cell, row))


def _cell(value: object) -> Cell:
    if isinstance(value, str) and value.startswith(_MARK):
        _, unit, number = value.split(_MARK)
        return stored_cell(float(number), unit)
    return stored_cell(value)


def _repacked(file: File, parts: dict[str, bytes]) -> BytesIO:
    """With each error such as #REF! as text, since the library reads one as empty."""
    strings = re.split(rb"<(?:\w+:)?si[\s>/]", parts.get("xl/sharedStrings.xml", b""))[1:]
    lengths, units = list(map(len, strings)), _units(parts.get("xl/styles.xml"))
    sheets = {name: data for name, data in parts.items() if b"sheetData" in data}
    require_few_cells(file, sum(map(_span, sheets.values())))
    shared = (n for data in sheets.values() for n in _SHARED_STRING.findall(data))
    if sum(lengths[int(n)] for n in shared) > MAX_WORKBOOK_BYTES:
        raise too_large(file)
    repacked = BytesIO()
    with ZipFile(repacked, "w") as archive:
        for name, data in parts.items():
            if name in sheets:
                _require_calculated(file, data)
                data = _ERROR_CELL.sub(rb"\1str\2", data)
                data = _VALUE_CELL.sub(partial(_with_unit, units), data) if units else data
            archive.writestr(name, data)
    repacked.seek(0)
    return repacked


def _units(styles: bytes | None) -> dict[bytes, str]:
    """By the number of each style that shows one."""
    if styles is None:
        return {}
    root = fromstring(styles)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    by_format = _BUILT_IN | {f.get("numFmtId", ""): unit_of(f.get("formatCode", "")) for f in own}
    units = (by_format.get(xf.get("numFmtId", "")) for xf in root.iterfind("{*}cellXfs/{*}xf"))
    return {str(n).encode(): unit for n, unit in enumerate(units) if unit}


def _with_unit(units: dict[bytes, str], cell: re.Match[bytes]) -> bytes:
    start, attributes, rest = cell.groups()
    style, kind = _STYLE.search(attributes), _TYPE.search(attributes)
    if not (style and style[1] in units) or (kind and kind[1] != b"n"):
        return cell[0]
    mark = f"{_MARK}{units[style[1]]}{_MARK}".encode()
    return start + _TYPE.sub(b"", attributes) + b' t="str"' + rest + mark


def _span(sheet: bytes) -> int:
    columns, rows = {b"A"}, 0
    for found in _REFERENCE.finditer(sheet):
        columns.add(found[1].upper())
        rows = max(rows, int(found[2]))
    return rows * max(map(_column_number, columns))


def _require_calculated(file: File, sheet: bytes) -> None:
    for found in _NOT_CALCULATED.finditer(sheet):
        cell = sheet[sheet.rfind(b"<c ", 0, found.start()) : found.start()]
        if b't="str"' not in cell:
            raise Refusal.because("a formula has never been calculated", SAVE_AGAIN, file.name)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**n for n, letter in enumerate(reversed(letters[:7])))
