"""What the formats of workbook share: stored numbers, number formats, and limits."""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Context, Decimal
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from attrs import frozen

from ledger.importers.cells.numbers import SIGNS, SOME_CURRENCY, Figure
from ledger.importers.cells.values import Cell
from ledger.importers.files import File
from ledger.importers.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, in_megabytes
from rules.numbers import WORKING, is_within_limits
from rules.problems import Refusal

SAVE_AGAIN = "Open it in a spreadsheet and save it again, as xlsx or as CSV."
HUNDREDTHS = "%%"
"""The unit of a cell that stores 0.25 and shows 25%."""
LOCAL_CURRENCY_FORMATS = (5, 6, 7, 8, 42, 44)
"""The built-in formats whose sign depends on the computer that shows them (ECMA-376, 18.8.30)."""

_AS_EXCEL_SHOWS = Context(prec=15)
_FORMAT_PART = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(.)', re.DOTALL)


@frozen
class Tab:
    name: str
    is_visible: bool
    rows: Callable[[], Iterable[tuple[int, list[Cell]]]]
    """Each row's number and cells."""


@frozen
class Book:
    tabs: list[Tab]
    counts_from_1904: bool = False


def unit_of(number_format: str) -> str:
    """The currency or the percent sign that a format shows beside a positive number."""
    shown = ""
    for currency, quoted, escaped, bare in _FORMAT_PART.findall(number_format):
        if bare == ";":
            break
        if bare == "%":
            return HUNDREDTHS
        shown += currency + quoted + escaped + ("" if bare in "0#?.," else bare)
    shown = shown.strip(" ()+-\u00a0")
    if shown == "%" or shown in SIGNS:
        return shown
    return next((sign for sign in (shown.rstrip("."), shown[:1]) if _is_a_sign(sign)), "")


def _is_a_sign(text: str) -> bool:
    return text in SIGNS and text not in ("p", SOME_CURRENCY)


def stored_cell(value: object, unit: str = "") -> Cell:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            # The shortest digits that give this float back are the ones that were typed.
            for number in (Decimal(repr(value)), _AS_EXCEL_SHOWS.create_decimal(repr(value))):
                if not is_within_limits(number):
                    continue
                if unit == HUNDREDTHS:
                    return Figure(WORKING.scaleb(number, 2), "%")
                return Figure(number, unit) if unit else number
        case date():
            return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip()


def archive_parts(file: File) -> Iterator[tuple[str, bytes]]:
    try:
        with ZipFile(BytesIO(file.data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise too_large(file)
            for part in archive.infolist():
                with archive.open(part) as stream:
                    yield part.filename, stream.read(part.file_size)
    except (BadZipFile, zlib.error, EOFError):
        raise Refusal.because("the workbook is damaged", SAVE_AGAIN, file.name) from None


def require_few_cells(file: File, cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        cause = f"the workbook spans more than {MAX_SHEET_CELLS:,} cells"
        remedy = "Delete the cells far from its tables, or save each table as CSV."
        raise Refusal.because(cause, remedy, file.name)


def too_large(file: File) -> Refusal:
    cause = f"the workbook unpacks to more than {in_megabytes(MAX_WORKBOOK_BYTES)}"
    return Refusal.because(cause, "Save its tables as CSV.", file.name)
