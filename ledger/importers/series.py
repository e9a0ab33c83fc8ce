"""Another calculator's figures, which are compared with ours and never recorded."""

import datetime
from decimal import Decimal

from attrs import frozen

from ledger.importers.cells.columns import folded
from ledger.importers.contents import Contents
from ledger.importers.files import FilePath
from ledger.importers.layouts.outside import HOLDINGS, LEVELS
from ledger.importers.tables.identities import faults_of, sound
from ledger.importers.tables.layout import Layout, Row, Table
from ledger.importers.tables.reader import Unrecognised
from ledger.reading_options import Fixable, ReadingOptions, combined
from ledger.view import View
from rules.problems import Problem, Refusal, refuse_any


@frozen(kw_only=True)
class OutsideHolding:
    """One member of an outside basket. A figure that the file does not give is None."""

    security: str
    """As the file names it: an id, a ticker or an ISIN."""
    isin: str | None = None
    name: str | None = None
    date: datetime.date | None = None
    currency: str | None = None
    price: Decimal | None = None
    fx: Decimal | None = None
    """As the file gives it, in either direction."""
    shares: Decimal | None = None
    free_float: Decimal | None = None
    cap_factor: Decimal | None = None
    weight: Decimal | None = None
    """A fraction."""
    place: str = ""
    """`FILE:LINE`."""


def read_levels(
    path: FilePath,
    *,
    options: ReadingOptions | None = None,
    view: View | None = None,
    book: tuple[str, str, str] | None = None,
) -> dict[datetime.date, Decimal]:
    """The level of each day in an outside `date,level` series, oldest first.

    With a `view`, a recipe of the ledger can say how the file is read. `book` is the index,
    variant and currency to take from a file that holds several.
    """
    table = _table(path, LEVELS, options or ReadingOptions(), view, book)
    if table.wide and len(table.wide.names) > 1:
        raise Refusal(_several_series(table, table.wide.names))
    problems = []
    rows: dict[datetime.date, Row] = {}
    for row in table.rows:
        first = rows.setdefault(row.cells["date"], row)
        if first.cells["level"] != row.cells["level"]:
            cause = f"line {first.line} gives another level for {row.cells['date']}"
            problems.append(table.clash(row, first, cause, "Keep one series in the file."))
    refuse_any(problems)
    return {day: rows[day].cells["level"] for day in sorted(rows)}


def read_holdings(
    path: FilePath,
    *,
    options: ReadingOptions | None = None,
    view: View | None = None,
    book: tuple[str, str, str] | None = None,
) -> list[OutsideHolding]:
    """The members of an outside basket, such as a provider's closing file or a fund's holdings.

    `view` and `book` are as for `read_levels`.
    """
    table = _table(path, HOLDINGS, options or ReadingOptions(), view, book)
    names = [column.name for column in HOLDINGS.columns]
    return [
        OutsideHolding(
            **{name: row.cells[name] for name in names if name in row.cells},
            place=table.sheet.place(row.line),
        )
        for row in table.rows
    ]


def holds_a_basket(
    path: FilePath, *, options: ReadingOptions | None = None, view: View | None = None
) -> bool:
    """Whether a file's headings are those of members with shares or weights, sound or not."""
    contents = Contents.of(path, options or ReadingOptions(), view, [HOLDINGS])
    if contents.tables:
        return any({"shares", "weight"} & table.columns for table in contents.tables)
    as_levels = Contents.of(path, options or ReadingOptions(), view, [LEVELS])
    return _is_unrecognised(as_levels) and not _is_unrecognised(contents)


def _is_unrecognised(contents: Contents) -> bool:
    return any(isinstance(problem, Unrecognised) for problem in contents.problems)


def _table(
    path: FilePath,
    layout: Layout,
    options: ReadingOptions,
    view: View | None,
    book: tuple[str, str, str] | None,
) -> Table:
    table = _only_table(path, layout, options, view)
    for condition in _conditions(table, *book) if book else ():
        narrower = combined(options, ReadingOptions(where=condition))
        # The other side may have a name of its own for the index, which then selects nothing.
        if (chosen := _only_table(path, layout, narrower, view)).rows:
            table, options = chosen, narrower
    refuse_any(faults_of(table))
    if not (table := sound(table)).rows:
        raise Refusal.because(f"the file holds no {layout.name}", "Check the file.", str(path))
    return table


def _conditions(table: Table, index: str, variant: str, currency: str) -> list[str]:
    wanted = {"index": index, "variant": variant, "indexcurrency": currency}
    if table.layout is LEVELS:  # In a basket it is each member's own.
        wanted["currency"] = currency
    labels = (heading for heading in table.headings if folded(heading) in wanted)
    return [] if table.wide else [f"{heading}={wanted[folded(heading)]}" for heading in labels]


def _only_table(
    path: FilePath, layout: Layout, options: ReadingOptions, view: View | None
) -> Table:
    contents = Contents.of(path, options, view, [layout])
    refuse_any(contents.problems)
    if len(contents.tables) > 1:
        cause = f"several sheets or files hold {layout.name}"
        raise Refusal.because(cause, "Give one file, and name its sheet with --sheet.", str(path))
    return contents.tables[0]


def _several_series(table: Table, names: tuple[str, ...]) -> Problem:
    return Fixable(
        f"the file has a column for each of several series: {', '.join(names[:20])}",
        "Name the one to compare with --map HEADING=level.",
        table.sheet.place(table.header_line),
        fix=ReadingOptions(columns={names[0]: "level"}),
    )
