"""The columns that a file lacks, and that an option, its name or a title gives for every row."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath

from ledger.importers.cells.columns import Column, Holds, folded
from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.spelling import Spelling, date_order_of
from ledger.importers.cells.values import as_text, read_cell
from ledger.importers.formats.grid import Grid
from ledger.importers.layouts import LAYOUTS
from ledger.importers.layouts.actions import ACTION_TYPE
from ledger.importers.limits import MAX_HEADER_LINE
from ledger.importers.patterns import column_called, pattern_of
from ledger.importers.tables.header import Header, known_headings
from ledger.reading_options import DateOrder, ReadingOptions
from rules.problems import Problem, Refusal

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b")
_TICKER = re.compile(r"([A-Z0-9^][A-Z0-9.=&_-]{0,13})( ?\(\d+\))?")
_NO_TICKERS = {"data", "export", "download", "history", "quotes", "eod"}
_TITLE_LINES = 8


def offered_values(grid: Grid, file_name: str, options: ReadingOptions) -> dict[str, str]:
    """As text. An option outranks the file's name, and that a title."""
    top = grid.lines[:_TITLE_LINES]
    titles = (as_text(line.filled[0]) for line in top if len(line.filled) == 1)
    isins = {isin for title in titles for isin in _ISIN.findall(title)}
    values = dict.fromkeys(("security", "isin"), isins.pop()) if len(isins) == 1 else {}
    for pattern in options.titles:
        values |= title_values(grid, pattern) or {}
    if options.file_name:
        values |= name_values(file_name, options.file_name) or {}
    if "date" in values:  # A date that is spelled in parts serves a basket or an action too.
        values = dict.fromkeys(("effective", "ex_date"), values["date"]) | values
    named = {"security": options.security, "currency": options.currency, "source": options.source}
    values |= {name: value for name, value in named.items() if value}
    return values | {column_called(name).name: value for name, value in options.values.items()}


def patterns_met(grid: Grid, file_name: str, options: ReadingOptions) -> frozenset[str]:
    met = {pattern for pattern in options.titles if title_values(grid, pattern) is not None}
    if options.file_name and name_values(file_name, options.file_name) is not None:
        met.add(options.file_name)
    return frozenset(met)


def date_order_in(offered: Mapping[str, str]) -> DateOrder | None:
    """The order that a supplied date such as 13.04.2016 shows."""
    days = (text for name, text in offered.items() if column_called(name).holds is Holds.DATE)
    orders = [set(date_readings(text)) - {"ymd"} for text in days]
    return next((some.pop() for some in orders if len(some) == 1), None)


def titles_of(grid: Grid) -> Iterator[str]:
    yield from grid.titles
    for line in grid.lines[:MAX_HEADER_LINE]:
        yield " ".join(map(as_text, line.filled))
        if line.number and grid.sheet.form != "JSON":  # A title may have the separator in it.
            yield grid.sheet.text_of(line.number)


def title_values(grid: Grid, pattern: str) -> dict[str, str] | None:
    """From the first line that fits."""
    found = map(pattern_of(pattern).values, titles_of(grid))
    return next((values for values in found if values is not None), None)


def name_values(file_name: str, pattern: str) -> dict[str, str] | None:
    """A pattern may leave out the name's extension."""
    names = (PurePath(file_name).stem, file_name)
    found = map(pattern_of(pattern).values, names)
    return next((values for values in found if values is not None), None)


def ticker_in(grid: Grid, file_name: str) -> str | None:
    """The security that a download such as `AAPL.csv`, or a workbook's sheet, is named after."""
    words = _NO_TICKERS | known_headings(LAYOUTS) | {layout.name for layout in LAYOUTS}
    for name in (grid.sheet.tab, PurePath(file_name).stem):
        if (found := _TICKER.fullmatch(name)) and folded(found[1]) not in words:
            return found[1]
    return None


def supplied_values(
    offered: Mapping[str, str], header: Header, grid: Grid, options: ReadingOptions
) -> dict[str, object]:
    """The values that the table has a use for. What a file says itself stands."""
    values: dict[str, object] = {}
    for column in header.layout.columns:
        if column.name in offered and _takes(header, column, offered[column.name]):
            values |= _read(offered[column.name], column, grid, options)
    return values


def _takes(header: Header, column: Column, text: str) -> bool:
    if column.name == "isin" and "security" in header.found:
        return False
    if column.name == "type" and column is not ACTION_TYPE:
        return folded(text) not in map(folded, ACTION_TYPE.choices)
    # In an action an empty currency says something, so only these two fill empty cells.
    fills_gaps = column.name == "source" or (column.name == "currency" and column.required)
    return fills_gaps or column.name not in header.found


def _read(text: str, column: Column, grid: Grid, options: ReadingOptions) -> dict[str, object]:
    def placed(problem: Problem, line: int = 0) -> Problem:
        return problem.at(grid.sheet.name)

    order = options.date_order
    if column.holds is Holds.DATE and order is None:
        order = date_order_of({text: 0}, placed)
    try:
        values = read_cell(text, column, Spelling(order or "ymd"))
    except Refusal as refusal:
        raise Refusal(*map(placed, refusal.problems)) from None
    if not values:
        raise Refusal(placed(Problem(f"the value for {column.name} is empty", "Give one.")))
    return values
