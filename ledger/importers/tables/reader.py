"""From a grid of cells to a table of values."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import astuple, evolve, field, frozen

from ledger.entries import Origin
from ledger.importers.cells.columns import folded, words_of
from ledger.importers.cells.numbers import ALL_CURRENCIES
from ledger.importers.cells.spelling import Spelling
from ledger.importers.cells.values import as_text
from ledger.importers.formats.conventions import names_columns_by_number, with_numbered_columns
from ledger.importers.formats.grid import Grid, Line, Wide
from ledger.importers.layouts.market import PRICES
from ledger.importers.tables.body import Body, body_of, shape_problems
from ledger.importers.tables.header import Header, Heading, find_header, headings_in
from ledger.importers.tables.layout import Layout, Row, Table
from ledger.importers.tables.left_out import OPENING_ROWS, left_out_problems, telling_apart
from ledger.importers.tables.notes import note_doubts, time_doubts
from ledger.importers.tables.price_history import EVENTS, PriceHistory, other_columns, with_history
from ledger.importers.tables.rows import read_rows, spelling_of, with_percentages
from ledger.importers.tables.scales import heading_doubts, interest_doubts, unstated_scales
from ledger.importers.tables.selection import CellPattern, Selection, headings_named, select
from ledger.importers.tables.supplied import (
    date_order_in,
    offered_values,
    patterns_met,
    supplied_values,
    ticker_in,
)
from ledger.importers.wide import as_long
from ledger.reading_options import ReadingOptions, combined
from rules.currencies import MINOR_UNITS
from rules.problems import Problem, Refusal, refuse_any

_MINOR = {code.upper() for code in MINOR_UNITS}
_LISTED = 8
_WHICH_SERIES = Problem(
    "the file has dates and values, but does not say what they are of",
    "For closes, give --table prices --security ID. For exchange rates, give --table fx --set "
    "pair=EURUSD. For interest rates, give --table interest --set benchmark=NAME --percent rate.",
)


@frozen
class Unrecognised(Problem):
    """A header is not understood. Its table is kept, for a guess at the options that it needs."""

    grid: Grid = field(eq=False, repr=False, kw_only=True)
    file_name: str = field(kw_only=True)
    layouts: Sequence[Layout] = field(eq=False, repr=False, kw_only=True)
    options: ReadingOptions = field(eq=False, repr=False, kw_only=True)


class NotATable(Refusal):
    """No line is a header that we know."""


def read_table(
    grid: Grid,
    origin: Origin,
    layouts: Sequence[Layout],
    options: ReadingOptions,
    top: Grid | None = None,
    named_after: str | None = None,
) -> Table:
    """Refuses a table that cannot be understood. The faults of single rows stay with them.

    `top` is the start of the file, if the grid has only some of its lines. `named_after` is the
    security that the file's name is known to stand for.
    """
    grid = with_numbered_columns(grid) if names_columns_by_number(options) else grid
    offered, long = offered_values(grid, origin.file, options), as_long(grid, options)
    # The columns of a wide table have been chosen and named, and now have our own headings.
    rest = evolve(options, only_mapped=False) if long.wide else options
    header = header_of(long, layouts, rest, offered)
    lacks_security = header and header.lacks_only("security")
    if lacks_security and (ticker := named_after or ticker_in(grid, origin.file)):
        offered["security"] = ticker
        header = header_of(long, layouts, rest, offered)
    header = _understood(long, origin, layouts, options, header)
    table = _read(long, top or long, origin, header, offered, rest)
    texts = (*map(as_text, header.line.filled), *(long.wide.headings if long.wide else ()))
    return evolve(
        table,
        options=options,
        settled=combined(ReadingOptions(date_order=date_order_in(offered)), table.settled),
        headings=headings_in(_as_in_the_file(header, grid)),
        names=table.columns.union(texts),
        patterns_met=patterns_met(grid, origin.file, options),
    )


def _as_in_the_file(header: Header, grid: Grid) -> Line:
    """Of a header that was put together from several lines, the one that says the most."""
    lines = [line for line in grid.top if line.number <= header.line.number][:-3:-1]
    if lines[0] == header.line:
        return lines[0]
    return max(lines, key=lambda line: len(set(line.filled)))


def _read(
    grid: Grid,
    top: Grid,
    origin: Origin,
    header: Header,
    offered: Mapping[str, str],
    options: ReadingOptions,
) -> Table:
    sheet, body = grid.sheet, body_of(grid, header)
    supplied = supplied_values(offered, header, grid, options)
    opening = (body if top is grid else body_of(top, header)).rows[:OPENING_ROWS]
    header = _without_unit_of_measure(header, body.rows)
    misshapen = dict(shape_problems(grid, header, body.rows, opening, options))
    chosen = select(header, [line for line in body.rows if line.number not in misshapen], options)
    lines = chosen.lines
    opening = lines[:OPENING_ROWS] if options.where or options.patterns else opening
    opening = [line for line in opening if line.number not in misshapen]
    evidence = lines if top is grid else [*opening, *lines]
    spelling = spelling_of(sheet, chosen.header, evidence, options)
    header = with_percentages(sheet, chosen.header, lines, spelling, options)
    left_out = (problem for _, problem in left_out_problems(header, lines, opening))
    refuse_any(sheet.placed(p, header.line.number) for p in (*unstated_scales(header), *left_out))
    rows = _rows(grid, header, chosen, spelling, supplied)
    rows += (Row(line, {}, (problem,)) for line, problem in misshapen.items())
    remarks = [
        *([f"recipe {origin.recipe}"] if origin.recipe else []),
        *([sheet.form] if sheet.form != "commas" else []),
        *grid.remarks,
        *spelling.remarks(),
        *(f"{name} {value}" for name, value in supplied.items()),
        *_column_remarks(header),
        *header.left_out_remarks(headings_named(options)),
        *chosen.remarks,
        *_passed_over(body.passed_over),
    ]
    warnings = [*_header_warnings(header), *_nothing_kept(body, chosen)]
    doubts = [sheet.placed(problem, line) for line, problem in _doubts(body, header, grid.wide)]
    interest = interest_doubts(header, lines, spelling, is_wide=grid.wide is not None)
    doubts += (sheet.placed(p, header.line.number) for p in (*heading_doubts(header), *interest))
    table = Table(
        header.layout,
        sheet,
        origin,
        rows,
        tuple(remarks),
        tuple(sheet.placed(problem, header.line.number) for problem in warnings),
        supplied,
        header_line=header.line.number,
        options=options,
        settled=spelling.as_options(),
        columns=frozenset(header.found),
        doubts=(*doubts, *(grid.wide.doubts if grid.wide else ())),
        wide=grid.wide,
        tell_apart=telling_apart(header, opening),
    )
    others = other_columns(header).found if header.layout is PRICES else {}
    if not others:
        return table
    evidence = lines if others.keys() & EVENTS else opening
    return with_history(table, PriceHistory.read(sheet, header, evidence, spelling, supplied))


def header_of(
    grid: Grid, layouts: Sequence[Layout], options: ReadingOptions, offered: Mapping[str, str]
) -> Header | None:
    """The best header, given what options supply and which columns they read."""
    top = (
        {folded(as_text(cell)) for line in grid.top for cell in line.cells}
        if options.patterns
        else ()
    )
    patterns = [p for p in map(CellPattern.of, options.patterns) if folded(p.heading) in top]
    given = {*offered, *(name for pattern in patterns for name in pattern.columns)}
    header = find_header(grid, layouts, options, given, {folded(p.heading) for p in patterns})
    if header is None:
        return None
    # Whoever chooses rows by a column has seen what it holds.
    read = headings_named(options)
    unknown, unmapped = (
        [heading for heading in some if folded(heading.text) not in read]
        for some in (header.unknown, header.unmapped)
    )
    return evolve(header, unknown=unknown, unmapped=unmapped)


def _understood(
    grid: Grid,
    origin: Origin,
    layouts: Sequence[Layout],
    options: ReadingOptions,
    header: Header | None,
) -> Header:
    if not grid.lines:
        raise NotATable(Problem("the file is empty", "Leave it out.", grid.sheet.name))
    is_a_table = header is not None and header.fit > 0
    problems = list(header.problems()) if header and is_a_table else [_no_header(layouts)]
    if header and header.is_a_bare_series:
        problems = [_WHICH_SERIES]
    elif header and not problems:
        problems = list(_currencies_elsewhere(grid, header))
    if header and not problems:
        return header
    number = (header.line if header else grid.lines[0]).number
    first, *others = (grid.sheet.placed(problem, number) for problem in problems)
    first = Unrecognised(
        *astuple(first)[:4], grid=grid, file_name=origin.file, layouts=layouts, options=options
    )
    raise (Refusal if is_a_table else NotATable)(first, *others)


def _currencies_elsewhere(grid: Grid, header: Header) -> Iterator[Problem]:
    """A bank's list of currencies, each with its name and code, is no table of securities."""
    if header.layout.name == "securities" and "currency" in header.found:
        rows = [line for line in grid.top if line.number > header.line.number and line.cells[1:]]
        codes, names = (header.found.get(name) for name in ("security", "currency"))
        if codes and names and _are_currencies(rows, codes) and not _are_currencies(rows, names):
            cause = f"the currencies are under {codes.text!r}, and not under {names.text!r}"
            yield Problem(cause, "Say what the table is with --table, and --map its columns.")


def _without_unit_of_measure(header: Header, rows: Sequence[Line]) -> Header:
    """SDMX's `UNIT` is the currency that a rate is in, and not a number of units."""
    unit = header.found.get("unit")
    if unit is None or unit.is_mapped or not _are_currencies(rows, unit):
        return header
    found = {name: heading for name, heading in header.found.items() if name != "unit"}
    return evolve(header, found=found, unknown=[*header.unknown, unit])


def _are_currencies(rows: Sequence[Line], heading: Heading) -> bool:
    codes = (as_text(row.at(heading.position)).upper() for row in rows)
    return 2 * sum(code in ALL_CURRENCIES or code in _MINOR for code in codes) > len(rows)


def _rows(
    grid: Grid,
    header: Header,
    chosen: Selection,
    spelling: Spelling,
    supplied: Mapping[str, object],
) -> list[Row]:
    rows = read_rows(grid.sheet, header, chosen.lines, spelling, supplied)
    for n, fault in chosen.faults.items():
        rows[n] = rows[n]._replace(faults=(fault,))
    for n, doubt in chosen.doubts.items():
        rows[n] = rows[n]._replace(doubt=doubt)
    return rows


def _header_warnings(header: Header) -> Iterator[Problem]:
    for rival in header.rivals:
        cause = f"this was read as a table of {header.layout.name}, but could be one of {rival}"
        yield Problem(cause, f"To read it as that, give --table {rival}.")
    for heading in header.unknown[:100]:
        if header.is_near_miss(heading):
            yield header.unknown_column(heading)
    ranks = [h.text for h in header.unknown if words_of(h.text) & {"rank", "score"}]
    if ranks and header.layout.name == "securities":
        remedy = "To record it as a score, import the file again with --table scores."
        yield Problem(f"the column {ranks[0]!r} was not recorded", remedy)


def _nothing_kept(body: Body, chosen: Selection) -> Iterator[Problem]:
    if body.rows and chosen.remarks and not chosen.lines:
        yield Problem("the options leave out every row", "Check --where and --pattern.")


def _doubts(body: Body, header: Header, wide: Wide | None) -> Iterator[tuple[int, Problem]]:
    found = header.found
    is_scaled = any(h.multiplier or name.startswith("unit") for name, h in found.items())
    notes = (*body.passed_over, *(wide.notes if wide else ()))
    yield from note_doubts(notes, header.layout.name, is_scaled=is_scaled)
    for row in body.rows[:1]:
        yield from time_doubts(row, found["date"].position if "date" in found else None)


def _column_remarks(header: Header) -> Iterator[str]:
    for name, heading in header.found.items():
        times = f" times {heading.multiplier:f}" if (heading.multiplier or 1) != 1 else ""
        if folded(heading.text) != folded(name) or heading.unit or times:
            sign = " as percentages" * (heading.unit == "%" and "%" not in heading.text)
            yield f"{name} from {heading.text!r}{sign}{times}"


def _passed_over(lines: Sequence[Line]) -> Iterator[str]:
    if lines:
        numbers = ", ".join(str(line.number) for line in lines[:_LISTED])
        more = f" and {len(lines) - _LISTED} more" * (len(lines) > _LISTED)
        yield f"no data on line{'s' * (len(lines) > 1)} {numbers}{more}"


def _no_header(layouts: Sequence[Layout]) -> Problem:
    kinds = {
        layout.name: ",".join(column.name for column in layout.columns if column.required)
        for layout in reversed(layouts)
    }
    needs = "; ".join(f"{name} ({columns})" for name, columns in reversed(kinds.items()))
    return Problem(
        "no line is the header of a table that Exdate knows",
        "Name the columns with --map HEADING=COLUMN, or without a header by their numbers, as in "
        f"--map '#1=date'. It looks for: {needs}.",
    )
