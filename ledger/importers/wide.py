"""Wide tables, with a column for each security, currency or date, turned into long ones."""

import re
from collections.abc import Iterator, Sequence

from ledger.importers.cells.columns import Column, folded
from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.numbers import CURRENCIES
from ledger.importers.cells.values import Cell, as_text, currency_code, is_given
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.layouts import LAYOUTS
from ledger.importers.layouts.common import DATE, SECURITY
from ledger.importers.layouts.market import CLOSE
from ledger.importers.limits import MAX_HEADER_LINE
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.body import body_of, shape_problems
from ledger.importers.tables.header import Header, Heading, headings_of, known_headings
from ledger.importers.tables.layout import Layout
from rules.currencies import MINOR_UNITS
from rules.problems import Problem, Refusal, refuse_any

_KNOWN = known_headings(LAYOUTS, ReadingOptions())
_TICKERS_FOR_EACH_WORD = 40
_TELLING = {"level", "adjclose", "value"} | {
    heading for layout in LAYOUTS for c in layout.columns if c.required for heading in c.headings
}
_NAME_LABELS = (*SECURITY.headings, "symbols", "tickers", "isin")
_PAIR = re.compile(r"([A-Z]{3})[/._ -]?([A-Z]{3})(=X)?")


def as_long(grid: Grid, options: ReadingOptions) -> Grid:
    """The grid with one row for each date and security or currency, if it is wide."""
    top = grid.lines[:MAX_HEADER_LINE]
    for n, line in enumerate(top):
        headings = headings_of(line, options.columns)
        if len(line.filled) > 1 and (fields := _stacked(top[n : n + 2])):
            return _by_field(grid, top[n + 1], fields, options)
        dates = [heading for heading in headings if heading.name in DATE.headings]
        if not dates and _has_unnamed_dates(top[n : n + 2]):
            dates = [Heading(0, "date", "date")]
        others = [heading for heading in headings if heading not in dates[:1]]
        if _is_long(others, is_dated=bool(dates)):
            break
        if dates and others and not date_readings(others[0].text):
            return _by_heading(grid, line, dates[0], others, options)
        if _has_dates_across(headings):
            return _by_date(grid, line, headings[0], headings[1:])
    return grid


def _is_long(headings: list[Heading], *, is_dated: bool) -> bool:
    """Among many tickers, one or two will also be a word of ours."""
    names = [heading.name for heading in headings]
    if not is_dated:
        return sum(name in _KNOWN for name in names) > 1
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
    for number, cells in _rows(grid, header, DATE, Heading(0, "date", "date")):
        for name in names:
            figures = (cells[places[name, f]] if (name, f) in places else "" for f in fields)
            lines.append(Line(number, [cells[0], options.columns.get(name, name), *figures]))
    return Grid(grid.sheet, lines, ("a column for each security and field",))


def _by_heading(
    grid: Grid, header: Line, dates: Heading, others: list[Heading], options: ReadingOptions
) -> Grid:
    texts = [heading.text for heading in others]
    pairs = [_PAIR.fullmatch(text.upper()) for text in texts]
    keys: list[list[Cell]]
    if all(pair and {pair[1], pair[2]} <= CURRENCIES for pair in pairs):
        each, columns = "currency pair", ["base", "quote", "rate"]
        keys = [[pair[1], pair[2]] for pair in pairs if pair]
    elif 2 * sum(text.upper() in CURRENCIES for text in texts) > len(texts):
        base = _base_currency(grid, header, [text.upper() for text in texts], options)
        each, columns = f"currency, in units for one {base}", ["base", "quote", "rate"]
        keys = [[base, text.upper()] for text in texts]
    else:
        each, columns = "security", ["security", "currency", "close"]
        keys = [_listing(options.columns.get(text, text)) for text in texts]
        if not any(currency for _, currency in keys):  # Then --currency is for all of them.
            columns, keys = ["security", "close"], [key[:1] for key in keys]
    lines = [Line(header.number, ["date", *columns])]
    lines += (
        Line(number, [cells[dates.position], *key, cells[heading.position]])
        for number, cells in _rows(grid, header, DATE, dates)
        for key, heading in zip(keys, others, strict=True)
        if is_given(cells[heading.position], CLOSE)
    )
    return Grid(grid.sheet, lines, (f"a column for each {each}",))


def _listing(heading: str) -> list[Cell]:
    """The security and the currency, if any, in a heading such as `SAP Close (EUR)`."""
    name, _, unit = heading.removesuffix(")").rpartition("(")
    if unit not in CURRENCIES and unit not in MINOR_UNITS:
        name, unit = heading, ""
    return [re.sub(r"(?i)[ ._]close$", "", name.strip()), unit]


def _by_date(grid: Grid, header: Line, names: Heading, dates: list[Heading]) -> Grid:
    lines = [Line(header.number, ["date", "security", "close"])]
    lines += (
        Line(number, [day.text, cells[names.position], cells[day.position]])
        for number, cells in _rows(grid, header, SECURITY, names)
        for day in dates
        if is_given(cells[day.position], CLOSE)
    )
    return Grid(grid.sheet, lines, ("a column for each date",))


def _base_currency(grid: Grid, header: Line, codes: list[str], options: ReadingOptions) -> str:
    """The ECB's files name no base, but start with USD, JPY and BGN and end with a separator."""
    may_be_ecb = codes[0] == "USD" and "EUR" not in codes
    if may_be_ecb and (header.cells[-1] == "" or codes[1:3] == ["JPY", "BGN"]):
        return "EUR"
    if options.currency and not options.security:
        return currency_code(options.currency)
    if may_be_ecb and codes[1:2] == ["JPY"]:
        return "EUR"
    unclear = Problem(
        "the columns are currencies, but the file does not say what they are rates against",
        "If each is the number of units that one euro buys, give --currency EUR. "
        "Otherwise head the columns with pairs, such as GBP/USD.",
    )
    raise Refusal(grid.sheet.placed(unclear, header.number))


def _rows(grid: Grid, line: Line, column: Column, heading: Heading) -> Iterator[Line]:
    """The rows under a header line, each known by its cell in one column."""
    width = max(n for n, cell in enumerate(line.cells, 1) if cell != "")
    layout = Layout("wide", (column,), strict=True)
    header = Header(layout, line, {column.name: heading}, [Heading(width - 1, "", "")], [])
    # The third line of a stacked header has only the word for the dates.
    lines = [
        row
        for row in grid.lines
        if len(row.filled) > 1 or folded(as_text(row.filled[0])) not in DATE.headings
    ]
    rows = body_of(Grid(grid.sheet, lines), header).rows
    problems = shape_problems(grid, header, rows)
    refuse_any(grid.sheet.placed(problem, number) for number, problem in problems)
    return (
        Line(number, [*cells, *[""] * (len(line.cells) - len(cells))]) for number, cells in rows
    )
