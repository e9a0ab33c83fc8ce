"""From a grid of cells to a table of values."""

import re
from collections.abc import Iterator, Sequence

from ledger.entries import Origin
from ledger.intake.cells.columns import folded
from ledger.intake.cells.values import as_text, currency_code
from ledger.intake.limits import MAX_HEADER_LINE
from ledger.intake.options import ReadingOptions
from ledger.intake.tables.body import body_of, shape_problems
from ledger.intake.tables.grid import Grid, Line
from ledger.intake.tables.header import Header, find_header
from ledger.intake.tables.layout import Layout, Row, Table
from ledger.intake.tables.rows import read_rows, spelling_of
from rules.problems import Problem, Refusal, refuse_any

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b")
_LISTED = 8


def read_table(
    grid: Grid, origin: Origin, layouts: Sequence[Layout], options: ReadingOptions
) -> Table:
    """Refuses a table that cannot be understood. The faults of single rows stay with them."""
    sheet, supplied = grid.sheet, supplied_values(grid, options)
    header = find_header(grid, layouts, options, supplied)
    if header is None or header.fit <= 0:
        raise _not_a_table(grid, layouts, header)
    refuse_any(sheet.placed(problem, header.line.number) for problem in header.problems())
    if "security" in header.found:
        supplied.pop("security", None)
    body = body_of(grid, header)
    misshapen = dict(shape_problems(grid, header, body.rows))
    lines = [line for line in body.rows if line.number not in misshapen]
    spelling = spelling_of(sheet, header, lines, options)
    rows = read_rows(sheet, header, lines, spelling, supplied)
    rows += (Row(line, {}, (problem,)) for line, problem in misshapen.items())
    titles = [line for line in grid.lines[:MAX_HEADER_LINE] if line.number < header.line.number]
    remarks = [
        *([sheet.form] if sheet.form != "commas" else []),
        *spelling.remarks(),
        *column_remarks(header),
        *_passed_over([*titles, *body.passed_over]),
    ]
    warnings = tuple(
        sheet.placed(header.unknown_column(heading), header.line.number)
        for heading in header.unknown[:_LISTED]
        if header.is_near_miss(heading)
    )
    return Table(header.layout, sheet, origin, rows, tuple(remarks), warnings)


def supplied_values(grid: Grid, options: ReadingOptions) -> dict[str, object]:
    """What the options, or else a title, say for every row."""
    titles = (
        " ".join(map(as_text, cells))
        for _, cells in grid.lines[:_LISTED]
        if sum(cell != "" for cell in cells) == 1
    )
    isins = {isin for title in titles for isin in _ISIN.findall(title)}
    values = {
        "security": options.security or (isins.pop() if len(isins) == 1 else None),
        "currency": options.currency and currency_code(options.currency),
        "source": options.source,
    }
    return {name: value for name, value in values.items() if value}


def column_remarks(header: Header) -> Iterator[str]:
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
    return Refusal(grid.sheet.placed(unknown, (header.line if header else grid.lines[0]).number))
