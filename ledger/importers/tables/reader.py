"""From a grid of cells to a table of values."""

import re
from collections.abc import Iterator, Sequence

from ledger.entries import Origin
from ledger.importers.cells.columns import folded
from ledger.importers.cells.values import as_text, currency_code
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.body import Body, body_of, shape_problems
from ledger.importers.tables.header import Header, find_header
from ledger.importers.tables.layout import Layout, Row, Table
from ledger.importers.tables.rows import read_rows, spelling_of
from rules.problems import Problem, Refusal, refuse_any

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b")
_SCALE = re.compile(r"\bin (thousands|millions|billions|pence|cents)\b|'000", re.IGNORECASE)
_MIDNIGHT_ELSEWHERE = re.compile(r"[T ](1[89]|2\d):[03]0(:00(\.0+)?)? ?(Z|UTC|[+-]\d\d:?\d\d)$")
_LISTED = 8


class NotATable(Refusal):
    """No line is a header that we know."""


def read_table(
    grid: Grid, origin: Origin, layouts: Sequence[Layout], options: ReadingOptions
) -> Table:
    """Refuses a table that cannot be understood. The faults of single rows stay with them."""
    sheet, supplied = grid.sheet, _offered(grid, options)
    header = find_header(grid, layouts, options, supplied)
    if header is None or header.fit <= 0:
        raise _not_a_table(grid, layouts, header)
    refuse_any(sheet.placed(problem, header.line.number) for problem in header.problems())
    supplied = _applicable(supplied, header)
    body = body_of(grid, header)
    misshapen = dict(shape_problems(grid, header, body.rows))
    lines = [line for line in body.rows if line.number not in misshapen]
    spelling = spelling_of(sheet, header, lines, options)
    rows = read_rows(sheet, header, lines, spelling, supplied)
    rows += (Row(line, {}, (problem,)) for line, problem in misshapen.items())
    remarks = [
        *([sheet.form] if sheet.form != "commas" else []),
        *grid.remarks,
        *spelling.remarks(),
        *(f"{name} {value}" for name, value in supplied.items()),
        *_column_remarks(header),
        *_passed_over(body.passed_over),
    ]
    warnings = (sheet.placed(problem, line) for line, problem in _doubts(header, body))
    return Table(header.layout, sheet, origin, rows, tuple(remarks), tuple(warnings), supplied)


def _offered(grid: Grid, options: ReadingOptions) -> dict[str, str]:
    """What the options, or a title, say for every row."""
    titles = (as_text(line.filled[0]) for line in grid.lines[:_LISTED] if len(line.filled) == 1)
    isins = {isin for title in titles for isin in _ISIN.findall(title)}
    isin = isins.pop() if len(isins) == 1 else None
    values = {
        "security": options.security or isin,
        "isin": isin,
        "currency": options.currency and currency_code(options.currency),
        "source": options.source,
    }
    return {name: value for name, value in values.items() if value}


def _applicable(offered: dict[str, str], header: Header) -> dict[str, str]:
    """What a file says stands, and in an action an empty currency says something."""
    lacking = {column.name for column in header.layout.columns} - header.found.keys()
    if "security" in header.found:
        lacking.discard("isin")
    fills_gaps = {
        column.name
        for column in header.layout.columns
        if column.name == "source" or (column.name == "currency" and column.required)
    }
    return {name: value for name, value in offered.items() if name in lacking | fills_gaps}


def _doubts(header: Header, body: Body) -> Iterator[tuple[int, Problem]]:
    for rival in header.rivals:
        cause = f"this was read as a table of {header.layout.name}, but could be one of {rival}"
        yield header.line.number, Problem(cause, f"To read it as that, give --table {rival}.")
    for heading in header.unknown[:100]:
        if heading.name in header.layout.cautions:
            yield header.line.number, header.layout.cautions[heading.name]
        elif header.is_near_miss(heading):
            yield header.line.number, header.unknown_column(heading)
    for line in body.passed_over:
        if scale := _SCALE.search(" ".join(map(as_text, line.filled))):
            cause = f"a note says {scale[0]!r}, but every figure is taken as it stands"
            yield line.number, Problem(cause, "Give whole figures, in each stock's own currency.")
    for line in body.rows[:1]:
        if any(_MIDNIGHT_ELSEWHERE.search(as_text(cell)) for cell in line.cells):
            cause = "this time may be the next day's midnight at the exchange, seen from elsewhere"
            yield line.number, Problem(cause, "The date is taken as written. Give local dates.")


def _column_remarks(header: Header) -> Iterator[str]:
    for name, heading in header.found.items():
        if folded(heading.text) != folded(name) or heading.unit:
            yield f"{name} from {heading.text!r}"
    if header.unknown:
        yield f"left out {_some([repr(heading.text[:40]) for heading in header.unknown])}"


def _passed_over(lines: Sequence[Line]) -> Iterator[str]:
    if lines:
        numbers = _some([str(line.number) for line in lines])
        yield f"no data on line{'s' * (len(lines) > 1)} {numbers}"


def _some(items: Sequence[str]) -> str:
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return ", ".join(items[:_LISTED]) + more


def _not_a_table(grid: Grid, layouts: Sequence[Layout], header: Header | None) -> Refusal:
    if not grid.lines:
        return Refusal.because("the file is empty", "Leave it out.", grid.sheet.name)
    kinds = {
        layout.name: ",".join(column.name for column in layout.columns if column.required)
        for layout in reversed(layouts)
    }
    needs = "; ".join(f"{name} ({columns})" for name, columns in reversed(kinds.items()))
    unknown = Problem(
        "no line is the header of a table that Exdate knows",
        f"Add a header, or name the columns with --map HEADING=COLUMN. It looks for: {needs}.",
    )
    return NotATable(grid.sheet.placed(unknown, (header.line if header else grid.lines[0]).number))
