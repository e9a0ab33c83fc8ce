"""Wide tables, with a column for each security, currency or date, turned into long ones."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from attrs import evolve

from ledger.importers.cells.columns import Column, folded
from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.numbers import ALL_CURRENCIES, CURRENCIES, Figure
from ledger.importers.cells.values import Cell, as_text, is_given
from ledger.importers.formats.grid import Grid, Line, Wide
from ledger.importers.layouts import LAYOUTS
from ledger.importers.layouts.common import DATE, SECURITY
from ledger.importers.layouts.market import CLOSE, PRICES
from ledger.importers.tables.body import body_of, shape_problems
from ledger.importers.tables.header import Header, Heading, headings_of, known_headings
from ledger.importers.tables.layout import Layout
from ledger.importers.tables.left_out import left_out_problems, may_matter
from ledger.importers.tables.selection import Condition, Selection, headings_named, select
from ledger.importers.wide.heading_block import HeadingBlock
from ledger.importers.wide.pairs import (
    NO_OTHER_SIDE,
    Pair,
    against_one_currency,
    are_currencies,
    pair_in,
)
from ledger.reading_options import Fixable, ReadingOptions
from rules.currencies import MINOR_UNITS
from rules.problems import Problem, Refusal, refuse_any

_KNOWN = known_headings(LAYOUTS)
_TICKERS_FOR_EACH_WORD = 40
_TELLING = {"level", "adjclose", "value"} | {
    heading for layout in LAYOUTS for c in layout.columns if c.required for heading in c.headings
}
_NAME_LABELS = (*SECURITY.headings, "symbols", "tickers", "isin")
_OF_AN_ACTION = ("exdate", "dividend", "dividends", "stocksplits", "splits", "splitratio")
_PERCENT = re.compile(r" ?[(\[]?(in )?%[)\]]?$")
_MANY_UNITS = re.compile(r"(?<![\w.,])10{1,4}(?![\d.,%])")


def as_long(grid: Grid, options: ReadingOptions) -> Grid:
    """The grid with one row for each date and security or currency, if it is wide."""
    block = HeadingBlock.of(grid)
    if _describes_series(block, options):
        grid = block.as_one_line(grid, options.columns)
    top, chosen_by = grid.top, headings_named(evolve(options, patterns=()))
    if _heads_a_later_section(block):
        top = [line for line in top if line.number >= block.lines[0].number] or top
    for n, line in enumerate(top):
        headings = headings_of(line, options.columns)
        if len(line.filled) > 1 and (fields := _stacked(top[n : n + 2])):
            return _by_field(grid, top[n + 1], fields, options)
        dates = [heading for heading in headings if heading.name in DATE.headings]
        if not dates and _has_unnamed_dates(top[n : n + 2]):
            dates = [Heading(0, "date", "date")]
        others = [heading for heading in headings if heading not in dates[:1]]
        if options.only_mapped and dates:
            others = [heading for heading in others if heading.is_mapped]
        if _is_long(others, is_dated=bool(dates)):
            break
        others = [heading for heading in others if folded(heading.text) not in chosen_by]
        if dates and _lists_currencies(others, top[n + 1 :]):
            break
        is_an_action = any(heading.name in _OF_AN_ACTION for heading in headings)
        if dates and others and not date_readings(others[0].text) and not is_an_action:
            return _by_heading(grid, line, dates[0], others, block, options)
        if _has_dates_across(headings):
            return _by_date(grid, line, headings[0], headings[1:], options)
    return grid


def _describes_series(block: HeadingBlock, options: ReadingOptions) -> bool:
    """Whether the lines above the figures head series, and not the fields of a long table."""
    lines = block.lines
    if not lines or any(_stacked(lines[n : n + 2]) for n in range(len(lines))):
        return False
    if len(lines) == 1:  # The dates need no known heading, once a pair is named.
        return any(pair_in(name, is_mapped=True) for name in options.columns.values())
    for line in lines:
        is_dated = folded(as_text(line.cells[0])) in DATE.headings
        fields = [heading for heading in headings_of(line, {}) if heading.position]
        if (is_dated or line is lines[-1]) and _is_long(fields, is_dated=True):
            return False
    return True


def _heads_a_later_section(block: HeadingBlock) -> bool:
    """Whether a header of dates stands over the first figures, whatever lists come before it."""
    return len(block.lines) == 1 and folded(as_text(block.lines[0].cells[0])) in DATE.headings


def _lists_currencies(headings: list[Heading], rows: Sequence[Line]) -> bool:
    """A column of currency codes shows that each row is about one currency, not each column."""
    columns = ([row.at(heading.position) for row in rows] for heading in headings[:50])
    return any(2 * sum(c in ALL_CURRENCIES for c in cells) > len(cells) for cells in columns)


def _is_long(headings: list[Heading], *, is_dated: bool) -> bool:
    """Among many tickers, one or two will also be a word of ours."""
    names = [heading.name for heading in headings]
    if not is_dated:
        return sum(name in _KNOWN for name in names) > 1
    if any(heading.is_mapped and heading.name in _TELLING for heading in headings):
        return True
    return sum(name in _TELLING for name in names) > len(names) // _TICKERS_FOR_EACH_WORD


def _has_unnamed_dates(lines: Sequence[Line]) -> bool:
    """A data frame leaves the cell above its dates empty."""
    corner, *below = (as_text(line.cells[0]) for line in lines)
    return corner == "" and len(lines[0].filled) > 1 and any(map(date_readings, below))


def _has_dates_across(headings: list[Heading]) -> bool:
    """With two at least: a title can be `Security | 45001`."""
    is_named = len(headings) > 2 and headings[0].name in _NAME_LABELS
    return is_named and all(date_readings(heading.text) for heading in headings[1:])


def _stacked(lines: Sequence[Line]) -> list[tuple[str, str]] | None:
    """Each column's security and field, where one header line gives each, in either order."""
    if len(lines) < 2 or len(lines[1].filled) < 2:
        return None
    upper, lower = ([as_text(cell) for cell in line.cells] for line in lines)
    for n in range(2, len(upper)):
        if not upper[n] and any(lower[n : n + 1]):
            upper[n] = upper[n - 1]  # A merged cell has its text only at its left.
    for names, fields in ((lower, upper), (upper, lower)):
        closes = [field for field in map(folded, fields[1:]) if field in CLOSE.headings]
        label, beside = folded(names[0]), folded(fields[0])
        is_labelled = label in _NAME_LABELS and beside in ("price", "attributes", "field", "date")
        has_repeats = len(set(closes)) < len(closes) and label in ("", *DATE.headings)
        if closes and (is_labelled or has_repeats):
            return list(zip(names, fields, strict=False))
    return None


def _by_field(
    grid: Grid, header: Line, columns: list[tuple[str, str]], options: ReadingOptions
) -> Grid:
    places = {column: n for n, column in enumerate(columns) if n and all(column)}
    if len(places) < sum(map(any, columns[1:])):
        unclear = Problem("a column lacks its security or field, or has them twice", "Check it.")
        raise Refusal(grid.sheet.placed(unclear, header.number))
    names, fields = (list(dict.fromkeys(parts)) for parts in zip(*places, strict=True))
    lines = [Line(header.number, ["date", "security", *fields])]
    chosen, notes = _rows(grid, header, DATE, Heading(0, "date", "date"), options)
    for number, cells in chosen.lines:
        for name in names:
            figures = (cells[places[name, f]] if (name, f) in places else "" for f in fields)
            lines.append(Line(number, [cells[0], options.columns.get(name, name), *figures]))
    wide = Wide(tuple(names), headings=tuple(names), notes=notes)
    return _long(grid, lines, ["a column for each security and field"], wide)


def _by_heading(
    grid: Grid,
    header: Line,
    dates: Heading,
    others: list[Heading],
    block: HeadingBlock,
    options: ReadingOptions,
) -> Grid:
    renamed = {folded(theirs): ours for theirs, ours in options.columns.items()}
    names = [renamed.get(folded(heading.text), heading.text) for heading in others]
    try:
        each, columns, keys = _keys(others, names, header, options)
    except Refusal as refusal:
        raise Refusal(*(grid.sheet.placed(p, header.number) for p in refusal.problems)) from None
    chosen, notes = _rows(grid, header, DATE, dates, options)
    told = set(map(folded, options.percent))
    in_percent = [
        heading.unit == "%" or not told.isdisjoint(map(folded, (heading.text, name)))
        for heading, name in zip(others, names, strict=True)
    ]
    lines = [Line(header.number, ["date", *columns])]
    lines += (
        Line(number, [cells[dates.position], *key, _signed(cells[heading.position], is_percent)])
        for number, cells in chosen.lines
        for key, heading, is_percent in zip(keys, others, in_percent, strict=True)
        if is_given(cells[heading.position], CLOSE)
    )
    taken = {str(heading.position): heading for heading in (dates, *others)}
    left_out = Header(Layout("wide", ()), header, taken, [], [])
    _require_no_scale(grid, left_out, chosen.lines, options)
    unscaled = (h for h, name in zip(others, names, strict=True) if not _MANY_UNITS.match(name))
    doubts = (found for heading in unscaled for found in block.multipliers(heading.position))
    wide = Wide(
        tuple(names),
        tuple(heading.text for heading in others if heading.is_mapped),
        {h.text: str(pair) for h in others if (pair := block.likely_pair(h.position))},
        tuple(grid.sheet.placed(problem, number) for number, problem in doubts),
        (*map(as_text, header.filled), *names),
        notes,
    )
    remarks = [*left_out.left_out_remarks(headings_named(options)), *chosen.remarks]
    return _long(grid, lines, [f"a column for each {each}", *remarks], wide)


def _require_no_scale(
    grid: Grid, header: Header, rows: list[Line], options: ReadingOptions
) -> None:
    """Of the columns that `--only-mapped` leaves out, most are series. One may be their unit."""
    read, taken = headings_named(options), header.found.values()
    others = (h for h in headings_of(header.line, options.columns) if h not in taken)
    scales = [h for h in others if may_matter(h) and folded(h.text) not in read]
    problems = left_out_problems(evolve(header, layout=PRICES, unmapped=scales), rows, rows)
    refuse_any(grid.sheet.placed(problem, header.line.number) for _, problem in problems)


def _signed(cell: Cell, is_percent: bool) -> Cell:
    if not is_percent or isinstance(cell, Figure):
        return cell
    return Figure(cell, "%") if isinstance(cell, Decimal) else f"{cell.removesuffix('%')}%"


def _keys(
    headings: list[Heading], names: list[str], header: Line, options: ReadingOptions
) -> tuple[str, list[str], list[list[Cell]]]:
    """What each column is one of; the long table's headings; and each column's cells in them."""
    if options.table == "interest" or "benchmark" in options.values:
        if "benchmark" in options.values and len(names) == 1:
            return "benchmark", ["rate"], [[]]
        return "benchmark", ["benchmark", "rate"], [[_PERCENT.sub("", name)] for name in names]
    if len(names) == 1 and ("pair" in options.values or {"base", "quote"} <= options.values.keys()):
        return "rate", ["forward" if options.table == "forwards" else "rate"], [[]]
    if found := _pairs(headings, names, header, options):
        each, pairs = found
        figure = "forward" if options.table == "forwards" else "rate"
        if all((pair.unit or 1) == 1 for pair in pairs):
            return each, ["base", "quote", figure], [[pair.base, pair.quote] for pair in pairs]
        keys: list[list[Cell]] = [[p.base, p.quote, Decimal(p.unit or 1)] for p in pairs]
        return each, ["base", "quote", "unit", figure], keys
    keys = [_listing(name) for name in names]
    if any(currency for _, currency in keys):
        return "security", ["security", "currency", "close"], keys
    return "security", ["security", "close"], [key[:1] for key in keys]


def _pairs(
    headings: list[Heading], names: list[str], header: Line, options: ReadingOptions
) -> tuple[str, list[Pair]] | None:
    found = {h: pair_in(n, is_mapped=h.is_mapped) for h, n in zip(headings, names, strict=True)}
    pairs = {heading: pair for heading, pair in found.items() if pair}
    if len(pairs) == len(found):
        refuse_any(_unstated_units(pairs))
        return "currency pair", list(pairs.values())
    if any(heading.is_mapped for heading in pairs):
        other = next(heading.text for heading in found if heading not in pairs)
        cause = f"some columns are currency pairs, but {other[:60]!r} is not named as one"
        remedy = "Name each pair with --map, or leave the other columns out with --only-mapped."
        raise Refusal(Fixable(cause, remedy, fix=ReadingOptions(only_mapped=True)))
    if not are_currencies(names):
        return None
    against = against_one_currency(names, options, ends_with_a_separator=header.cells[-1] == "")
    if against is None:
        raise Refusal(NO_OTHER_SIDE)
    if "quote" in options.values:
        return f"currency, priced in {against[0].quote}", against
    return f"currency, in units for one {against[0].base}", against


def _unstated_units(pairs: dict[Heading, Pair]) -> Iterator[Problem]:
    for heading, pair in pairs.items():
        if pair.unit is None and (unit := _MANY_UNITS.search(heading.text)):
            meant = str(pair._replace(unit=int(unit[0])))
            yield Fixable(
                f"the heading {heading.text[:60]!r} may mean that each rate is for {unit[0]} units",
                f"If so, map it to '{meant}'. If not, map it to '1 {pair.base}/{pair.quote}'.",
                fix=ReadingOptions(columns={heading.text: meant}),
            )


def _long(grid: Grid, lines: list[Line], remarks: list[str], wide: Wide) -> Grid:
    return evolve(grid, lines=lines, remarks=(*grid.remarks, *remarks), wide=wide)


def _listing(heading: str) -> list[Cell]:
    """The security and the currency, if any, in a heading such as `SAP Close (EUR)`."""
    name, _, unit = heading.removesuffix(")").rpartition("(")
    if unit not in CURRENCIES and unit not in MINOR_UNITS:
        name, unit = heading, ""
    return [re.sub(r"(?i)[ ._]close$", "", name.strip()), unit]


def _by_date(
    grid: Grid, header: Line, names: Heading, dates: list[Heading], options: ReadingOptions
) -> Grid:
    lines = [Line(header.number, ["date", "security", "close"])]
    chosen, notes = _rows(grid, header, SECURITY, names, options)
    lines += (
        Line(number, [day.text, cells[names.position], cells[day.position]])
        for number, cells in chosen.lines
        for day in dates
        if is_given(cells[day.position], CLOSE)
    )
    return _long(grid, lines, ["a column for each date"], Wide(notes=notes))


def _rows(
    grid: Grid, line: Line, column: Column, heading: Heading, options: ReadingOptions
) -> tuple[Selection, list[Line]]:
    """The chosen rows under a header line, each known by its cell in one column, and the notes."""
    width = max(n for n, cell in enumerate(line.cells, 1) if cell != "")
    layout = Layout("wide", (column,), strict=True)
    header = Header(layout, line, {column.name: heading}, [Heading(width - 1, "", "")], [])
    # The third line of a stacked header has only the word for the dates.
    lines = [
        row
        for row in grid.lines
        if len(row.filled) > 1 or folded(as_text(row.filled[0])) not in DATE.headings
    ]
    body = body_of(Grid(grid.sheet, lines), header)
    rows = body.rows
    problems = shape_problems(grid, header, rows, rows, options)
    refuse_any(grid.sheet.placed(problem, number) for number, problem in problems)
    rows = [Line(n, [*cells, *[""] * (len(line.cells) - len(cells))]) for n, cells in rows]
    # A condition on the dates or the names is for the long table.
    texts = {folded(as_text(c)) for n, c in enumerate(line.cells) if n != heading.position}
    where = [text for text in options.where if folded(Condition.of(text).heading) in texts]
    return select(header, rows, ReadingOptions(where=where)), body.passed_over
