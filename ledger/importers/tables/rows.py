"""Reading the cells of a table's rows, once its header is known."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from ledger.importers.cells.columns import Column, Holds
from ledger.importers.cells.numbers import read_number
from ledger.importers.cells.spelling import Spelling, date_order_of, decimal_mark_of
from ledger.importers.cells.values import Cell, read_cell
from ledger.importers.formats.grid import Line, Sheet
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.header import Header
from ledger.importers.tables.layout import Row
from ledger.progress import report_progress
from rules.problems import Problem, Refusal

_POINT_BY_DEFINITION = ("commas", "JSON", "XML")
_STORED_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TYPED_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d")
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d")


def spelling_of(
    sheet: Sheet, header: Header, lines: Sequence[Line], options: ReadingOptions
) -> Spelling:
    dates: dict[str, int] = {}
    numbers: dict[str, int] = {}
    for column in header.layout.columns:
        if column.name in header.found and (column.holds is Holds.DATE or column.holds.is_numeric):
            texts = dates if column.holds is Holds.DATE else numbers
            for line, cell in zip(lines, cells_of(header, column, lines), strict=True):
                if isinstance(cell, str) and cell not in texts:
                    texts[cell] = line.number
    if sheet.form == "workbook" and options.date_order is None:
        _require_unswapped(sheet, dates)
    # Those who write 13.03.2025 also write 12.855 for twelve thousand.
    tidy = sheet.form in _POINT_BY_DEFINITION and not any(map(_DOTTED_DATE.match, dates))
    return Spelling(
        options.date_order or date_order_of(dates, sheet.placed),
        options.decimal or decimal_mark_of(numbers, sheet.placed, tidy=tidy),
    )


def _require_unswapped(sheet: Sheet, dates: Mapping[str, int]) -> None:
    """A spreadsheet set to the other order turns 04/03 into a wrong date, and leaves 13/03 text."""
    stored = [int(text[8:10]) for text in dates if _STORED_DATE.match(text)]
    typed = [text for text in dates if _TYPED_DATE.match(text)]
    if stored and typed and max(stored) <= 12:
        swapped = Problem(
            "some dates are text and others are not, so the spreadsheet may have swapped the day "
            "and the month of the others",
            "Check them. If they are right, give --date-order for the ones in text.",
        )
        raise Refusal(sheet.placed(swapped, dates[typed[0]]))


def read_rows(
    sheet: Sheet,
    header: Header,
    lines: Sequence[Line],
    spelling: Spelling,
    supplied: Mapping[str, object],
) -> list[Row]:
    """`supplied` has the values of the cells that the file does not give."""
    columns = header.layout.columns
    values = [dict(supplied) for _ in lines]
    faults: dict[int, tuple[Problem, ...]] = {}
    present = [column for column in columns if column.name in header.found]
    for done, column in enumerate(present, 1):
        cells, unit = cells_of(header, column, lines), header.found[column.name].unit
        if unit == "%":
            _require_percentages(sheet, header, column, cells, spelling)
        is_needed = column.required and not column.may_be_empty and column.name not in supplied
        # Most cells repeat, so each is read once.
        readings = {cell: _reading(cell, column, spelling, unit, is_needed) for cell in set(cells)}
        for n, cell in enumerate(cells):
            reading = readings[cell]
            if isinstance(reading, dict):
                values[n].update(reading)
            else:
                faults[n] = faults.get(n, ()) + reading
        report_progress(f"Checking {sheet.name}", done, len(present))
    return [Row(line.number, values[n], faults.get(n, ())) for n, line in enumerate(lines)]


def cells_of(header: Header, column: Column, lines: Sequence[Line]) -> list[Cell]:
    position = header.found[column.name].position
    return [cells[position] if position < len(cells) else "" for _, cells in lines]


def _reading(
    cell: Cell, column: Column, spelling: Spelling, unit: str, is_needed: bool
) -> dict[str, object] | tuple[Problem, ...]:
    try:
        values = read_cell(cell, column, spelling, unit)
    except Refusal as refusal:
        return refusal.problems
    if is_needed and not values:
        return (Problem(f"the row gives no {column.name}", "Fill it in, or remove the row."),)
    return values


def _require_percentages(
    sheet: Sheet, header: Header, column: Column, cells: Sequence[Cell], spelling: Spelling
) -> None:
    """A spreadsheet shows 80% and stores 0.8, whatever the heading says."""
    bare = list(_bare_numbers(cells, spelling))
    if bare and 0 < max(bare) <= 1:
        heading = header.found[column.name].text
        either = Problem(
            f"{heading!r} promises percentages, but none of its values is above 1",
            f"If they are fractions, head the column {column.name}. If not, write each with %.",
        )
        raise Refusal(sheet.placed(either, header.line.number))


def _bare_numbers(cells: Sequence[Cell], spelling: Spelling) -> Iterator[Decimal]:
    for cell in set(cells):
        if isinstance(cell, Decimal):
            yield cell
        elif (figure := read_number(cell, spelling.decimal)) and not figure.unit:
            yield figure.number
