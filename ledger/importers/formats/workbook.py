"""Excel workbooks. They are measured before they are opened, since they unpack in memory."""

import re
import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Context, Decimal
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ledger.importers.cells.values import Cell, as_text
from ledger.importers.files import File
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, in_megabytes
from rules.numbers import is_within_limits
from rules.problems import Refusal, suggestion

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_ERROR_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_NOT_CALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>|<f\s[^<>]*/>(<v ?/>|<v></v>)?</c>")
_SHARED_STRING = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,9})""")
_AS_EXCEL_SHOWS = Context(prec=15)
_SAVE_AGAIN = "Open it in a spreadsheet and save it again, as xlsx or as CSV."


def read_workbook(file: File, only: str | None) -> list[Grid]:
    """The sheet called `only`, or else every visible sheet that is not empty."""
    try:
        workbook = CalamineWorkbook.from_filelike(_measured(file))
        sheets = workbook.sheets_metadata
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if only is not None:
            names = [_named(only, workbook.sheet_names, file)]
        values = {n: workbook.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the library is not an Exception.
        raise Refusal.because("the workbook is damaged", _SAVE_AGAIN, file.name) from None
    grids = (
        _grid(f"{file.name}[{name}]" if len(sheets) > 1 else file.name, rows)
        for name, rows in values.items()
    )
    return [grid for grid in grids if grid.lines]


def _named(wanted: str, names: list[str], file: File) -> str:
    if found := [name for name in names if name.casefold() == wanted.casefold()]:
        return found[0]
    remedy = f"{suggestion(wanted, names)}Its sheets are: {', '.join(names)}."
    raise Refusal.because(f"the workbook has no sheet called {wanted!r}", remedy, file.name)


def _measured(file: File) -> BytesIO:
    """The workbook, with each error such as #REF! as text: the library reads one as empty."""
    parts = dict(_parts(file))
    if "xl/workbook.xml" not in parts:
        cause = "this archive is not an xlsx workbook"
        raise Refusal.because(cause, "Unpack it, or save it as xlsx or CSV.", file.name)
    strings = re.split(rb"<(?:\w+:)?si[\s>/]", parts.get("xl/sharedStrings.xml", b""))[1:]
    repacked = BytesIO()
    with ZipFile(repacked, "w") as archive:
        for name, data in parts.items():
            if b"sheetData" in data:
                _require_readable(file, data, list(map(len, strings)))
                data = _ERROR_CELL.sub(rb"\1str\2", data)
            archive.writestr(name, data)
    repacked.seek(0)
    return repacked


def _parts(file: File) -> Iterator[tuple[str, bytes]]:
    try:
        with ZipFile(BytesIO(file.data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise _too_large(file)
            for part in archive.infolist():
                with archive.open(part) as stream:
                    yield part.filename, stream.read(part.file_size)
    except (BadZipFile, zlib.error, EOFError):
        raise Refusal.because("the workbook is damaged", _SAVE_AGAIN, file.name) from None


def _require_readable(file: File, sheet: bytes, string_lengths: list[int]) -> None:
    columns, rows = {b"A"}, 0
    for found in _REFERENCE.finditer(sheet):
        columns.add(found[1].upper())
        rows = max(rows, int(found[2]))
    if rows * max(map(_column_number, columns)) > MAX_SHEET_CELLS:
        cause = f"a sheet spans more than {MAX_SHEET_CELLS:,} cells"
        raise Refusal.because(cause, "Delete the cells far from the table.", file.name)
    if sum(string_lengths[int(n)] for n in _SHARED_STRING.findall(sheet)) > MAX_WORKBOOK_BYTES:
        raise _too_large(file)
    for found in _NOT_CALCULATED.finditer(sheet):
        cell = sheet[sheet.rfind(b"<c ", 0, found.start()) : found.start()]
        if b't="str"' not in cell:
            raise Refusal.because("a formula has never been calculated", _SAVE_AGAIN, file.name)


def _too_large(file: File) -> Refusal:
    cause = f"the workbook unpacks to more than {in_megabytes(MAX_WORKBOOK_BYTES)}"
    return Refusal.because(cause, "Save its tables as CSV.", file.name)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**n for n, letter in enumerate(reversed(letters[:7])))


def _grid(name: str, rows: Sequence[Sequence[object]]) -> Grid:
    lines = [Line(number, list(map(_cell, row))) for number, row in enumerate(rows, 1)]
    sheet = Sheet(name, "workbook", lambda n: " | ".join(map(as_text, lines[n - 1].cells)))
    return Grid(sheet, [line for line in lines if line.filled])


def _cell(value: object) -> Cell:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            # The shortest digits that give this float back are the ones that were typed.
            for number in (Decimal(repr(value)), _AS_EXCEL_SHOWS.create_decimal(repr(value))):
                if is_within_limits(number):
                    return number
        case date():
            return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip()
