"""Reading the cells of a table's rows, once its header is known."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import evolve

from ledger.importers.cells.columns import Column, Holds, folded
from ledger.importers.cells.spelling import Spelling, date_order_of, decimal_mark_of
from ledger.importers.cells.values import Cell, as_text, figure_in, read_cell
from ledger.importers.formats.grid import Line, Sheet
from ledger.importers.layouts.actions import ACTION_TYPE
from ledger.importers.prose import dividend_pattern
from ledger.importers.tables.header import Header, Heading
from ledger.importers.tables.layout import Row
from ledger.progress import report_progress
from ledger.reading_options import DateOrder, ReadingOptions, fixable
from rules.numbers import WORKING, exact
from rules.problems import Problem, Refusal

_POINT_BY_DEFINITION = ("commas", "JSON", "XML")
_STORED_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SO_MANY = re.compile(r"10* ?[A-Z]{3}|[A-Z]{3} ?10*")
_ALL_WEIGHTS = (Decimal("99.5"), Decimal("100.5"))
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
    is_american = any("$" in as_text(c) for line in (header.line, *lines[:1]) for c in line.cells)
    usual: DateOrder = "mdy" if is_american and tidy else "dmy"
    order = options.date_order or date_order_of(dates, sheet.placed, usual)
    mark = options.decimal or decimal_mark_of(numbers, sheet.placed, tidy=tidy)
    is_shown = not (tidy and mark == ".") and any(mark in text for text in numbers)
    return Spelling(order, mark, sheet.day_shift, is_shown)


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
        cells, heading = cells_of(header, column, lines), header.found[column.name]
        is_needed = column.required and not column.may_be_empty and column.name not in supplied
        # Most cells repeat, so each is read once.
        readings = {
            cell: _reading(cell, column, spelling, heading, is_needed) for cell in set(cells)
        }
        for n, cell in enumerate(cells):
            reading = readings[cell]
            if isinstance(reading, dict):
                values[n].update(reading)
            else:
                faults[n] = faults.get(n, ()) + reading
        report_progress(f"Checking {sheet.name}", done, len(present))
    return [
        Row(line.number, values[n], faults.get(n, ()), None, line if header.unknown else None)
        for n, line in enumerate(lines)
    ]


def cells_of(header: Header, column: Column, lines: Sequence[Line]) -> list[Cell]:
    position = header.found[column.name].position
    return [cells[position] if position < len(cells) else "" for _, cells in lines]


def _reading(
    cell: Cell, column: Column, spelling: Spelling, heading: Heading, is_needed: bool
) -> dict[str, object] | tuple[Problem, ...]:
    # A person has said what the column is, so the EUR of `Units per EUR` is no unit.
    is_no_unit = heading.is_mapped and heading.unit != "%" and column.holds is not Holds.MONEY
    unit = "" if is_no_unit else heading.unit
    try:
        values = read_cell(_multiplied(cell, spelling, heading), column, spelling, unit)
    except Refusal as refusal:
        fix = _likely_fix(cell, column, spelling, heading)
        return tuple(fixable(problem, fix) for problem in refusal.problems)
    if is_needed and not values:
        return (Problem(f"the row gives no {column.name}", "Fill it in, or remove the row."),)
    return values


def _multiplied(cell: Cell, spelling: Spelling, heading: Heading) -> Cell:
    if heading.multiplier and (figure := figure_in(cell, spelling)):
        return figure._replace(number=WORKING.multiply(figure.number, heading.multiplier))
    return cell


def _likely_fix(
    cell: Cell, column: Column, spelling: Spelling, heading: Heading
) -> ReadingOptions | None:
    """For a cell that cannot be read."""
    figure = figure_in(cell, spelling)
    if column.holds is Holds.FRACTION and figure and not (figure.unit or heading.unit):
        return ReadingOptions(percent=heading.text) if 1 <= figure.number <= 100 else None
    if column.name == "rate" and figure and heading.unit not in ("", "%"):
        return ReadingOptions(columns={heading.text: "rate"})
    if column.name == "unit" and as_text(cell).isalpha():
        return ReadingOptions(columns={heading.text: "ignore"})
    if column is ACTION_TYPE and (pattern := dividend_pattern(heading.text, as_text(cell))):
        return ReadingOptions(patterns=pattern)
    if column.name == "base" and _SO_MANY.fullmatch(as_text(cell)):
        shapes = ("{unit} {base}", "{base} {unit}", "{base} -> unit=1")
        return ReadingOptions(patterns=[f"{heading.text}={shape}" for shape in shapes])
    if column.name in ("base", "quote") and not figure and 0 < len(as_text(cell)) < 8:
        return ReadingOptions(where=f"{heading.text}!={as_text(cell)}")
    return None


@exact
def with_percentages(
    sheet: Sheet, header: Header, lines: Sequence[Line], spelling: Spelling, options: ReadingOptions
) -> Header:
    """The header with `%` as the unit of each column whose figures are percentages."""
    found, told = dict(header.found), set(map(folded, options.percent))
    for column in header.layout.columns:
        if (heading := found.get(column.name)) is None:
            continue
        is_a_list = column.name == "weight" and "index" not in found
        if told & {folded(column.name), folded(heading.text)}:
            found[column.name] = evolve(heading, unit="%")
        elif heading.unit == "%" or is_a_list:
            bare = list(_bare_numbers(cells_of(header, column, lines), spelling))
            if is_a_list and _ALL_WEIGHTS[0] <= sum(bare) <= _ALL_WEIGHTS[1]:
                found[column.name] = evolve(heading, unit="%")
            elif heading.unit and bare and 0 < max(bare) <= 1:
                raise Refusal(sheet.placed(_maybe_fractions(heading, column), header.line.number))
    return evolve(header, found=found)


def _maybe_fractions(heading: Heading, column: Column) -> Problem:
    """A spreadsheet shows 80% and stores 0.8, whatever the heading says."""
    return Problem(
        f"{heading.text!r} promises percentages, but none of its values is above 1",
        f"If they are percentages, give --percent {column.name}. If they are fractions, give "
        f"--map '{heading.text}={column.name} (fraction)'.",
    )


def _bare_numbers(cells: Sequence[Cell], spelling: Spelling) -> Iterator[Decimal]:
    figures = (figure_in(cell, spelling) for cell in cells)
    return (figure.number for figure in figures if figure and not figure.unit)
