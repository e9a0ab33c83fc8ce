"""Another calculator's figures, which are compared with ours and never recorded."""

import datetime
from decimal import Decimal

from attrs import frozen

from ledger.importers.contents import Contents
from ledger.importers.files import FilePath
from ledger.importers.layouts.outside import HOLDINGS, LEVELS
from ledger.importers.tables.identities import faults_of, sound
from ledger.importers.tables.layout import Layout, Row, Table
from ledger.reading_options import Fixable, ReadingOptions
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
    path: FilePath, *, options: ReadingOptions | None = None, view: View | None = None
) -> dict[datetime.date, Decimal]:
    """The level of each day in an outside `date,level` series, oldest first.

    With a `view`, a recipe of the ledger can say how the file is read.
    """
    table = _table(path, LEVELS, options or ReadingOptions(), view)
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
    path: FilePath, *, options: ReadingOptions | None = None, view: View | None = None
) -> list[OutsideHolding]:
    """The members of an outside basket, such as a provider's closing file or a fund's holdings.

    With a `view`, a recipe of the ledger can say how the file is read.
    """
    table = _table(path, HOLDINGS, options or ReadingOptions(), view)
    names = [column.name for column in HOLDINGS.columns]
    return [
        OutsideHolding(
            **{name: row.cells[name] for name in names if name in row.cells},
            place=table.sheet.place(row.line),
        )
        for row in table.rows
    ]


def _table(path: FilePath, layout: Layout, options: ReadingOptions, view: View | None) -> Table:
    contents = Contents.of(path, options, view, [layout])
    refuse_any(contents.problems)
    if len(contents.tables) > 1:
        cause = f"several sheets or files hold {layout.name}"
        raise Refusal.because(cause, "Give one file, and name its sheet with --sheet.", str(path))
    refuse_any(faults_of(contents.tables[0]))
    table = sound(contents.tables[0])
    if not table.rows:
        raise Refusal.because(f"the file holds no {layout.name}", "Check the file.", str(path))
    return table


def _several_series(table: Table, names: tuple[str, ...]) -> Problem:
    return Fixable(
        f"the file has a column for each of several series: {', '.join(names[:20])}",
        "Name the one to compare with --map HEADING=level.",
        table.sheet.place(table.header_line),
        fix=ReadingOptions(columns={names[0]: "level"}),
    )
