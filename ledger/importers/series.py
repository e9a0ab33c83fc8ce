"""An outside series of levels, such as the one an index is reconciled with."""

from datetime import date
from decimal import Decimal

from ledger.importers.cells.columns import Column, Holds
from ledger.importers.contents import Contents
from ledger.importers.files import File, FilePath
from ledger.importers.layouts.common import DATE
from ledger.importers.layouts.market import CLOSE
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.identities import faults_of, sound
from ledger.importers.tables.layout import Layout, Row
from rules.bounds import ZERO_OR_MORE
from rules.problems import Refusal, refuse_any

_LEVEL = Column(
    "level",
    Holds.MONEY,
    f"index level,closing level,index value,close,{CLOSE.synonyms},value,published",
    required=True,
    may_be_empty=True,
    bound=ZERO_OR_MORE,
)
_LEVELS = Layout("levels", (DATE, _LEVEL))


def read_levels(path: FilePath, *, options: ReadingOptions | None = None) -> dict[date, Decimal]:
    """The level of each day in an outside `date,level` series, oldest first."""
    options = options or ReadingOptions()
    file, contents = File.read(path), Contents(options, [_LEVELS])
    contents.add_tables(file)
    refuse_any(contents.problems)
    if len(contents.tables) > 1:
        raise Refusal.because("several sheets hold levels", "Name one with --sheet.", file.name)
    [table] = contents.tables
    problems = list(faults_of(table))
    rows: dict[date, Row] = {}
    for row in sound(table).rows:
        first = rows.setdefault(row.cells["date"], row)
        if first.cells["level"] != row.cells["level"]:
            cause = f"line {first.line} gives another level for {row.cells['date']}"
            problems.append(table.problem(row, cause, "Keep one series in the file."))
    refuse_any(problems)
    if not rows:
        raise Refusal.because("the file holds no levels", "Give rows of date,level.", file.name)
    return {day: rows[day].cells["level"] for day in sorted(rows)}
