"""A kind of table, and a table of that kind once it has been read."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from attrs import Factory, frozen

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.fact import Fact
from ledger.importers.cells.columns import Column
from ledger.importers.formats.grid import Sheet
from rules.problems import Problem


class Row(NamedTuple):
    line: int
    cells: dict[str, Any]
    """The values that are given, by column. An empty cell has no key."""
    faults: tuple[Problem, ...] = ()
    """Kept until it is known whether the row is about a security that the ledger follows."""


Drafter = Callable[["Table", Directory], Iterable[Draft | Problem | str]]


@frozen(eq=False)
class Layout:
    name: str
    columns: tuple[Column, ...]
    drafts: Drafter = lambda table, directory: ()
    """Turns sound rows, in which `security` is already the ledger's id, into drafts. A text
    among them is a remark on how the table was read."""
    strict: bool = False
    """Whether an unknown column is refused, because leaving out a term would change a level."""
    dated_by: tuple[str, ...] = ("date",)
    """The columns that give the day on which a row's ticker is looked up."""
    rows_are_parts: bool = False
    """Whether rows make a whole, as a basket's do, so that none can be left out."""
    foreign: frozenset[str] = frozenset()
    """Folded headings that show a table to be of another kind, and so cannot be left out."""
    cautions: Mapping[str, Problem] = Factory(dict)
    """What a folded heading calls for: a warning, or in a strict table the refusal."""


@frozen
class Table:
    layout: Layout
    sheet: Sheet
    origin: Origin
    rows: list[Row]
    remarks: tuple[str, ...] = ()
    """What was understood that a tidy file would not have needed."""
    warnings: tuple[Problem, ...] = ()
    supplied: Mapping[str, str] = Factory(dict)
    """The columns that the file lacks, and that an option or a title gave for every row."""
    rows_elsewhere: int = 0
    unknown_elsewhere: int = 0
    """How many rows of a large file were taken in bulk, and how many were of unknown securities."""

    def draft(self, fact: Fact, row: Row, items: Mapping[str, Row] | None = None) -> Draft:
        """`items` has the row behind each part of a fact, such as each security's close."""
        sheet = self.sheet
        return Draft(
            fact,
            self.origin,
            sheet.place(row.line),
            lambda item: sheet.locate((items or {}).get(item, row).line),
        )

    def problem(self, row: Row, cause: str, remedy: str) -> Problem:
        return self.sheet.placed(Problem(cause, remedy), row.line)

    def grouped(self, *columns: str) -> list[list[Row]]:
        """The rows that agree in some columns, in the order of those columns' values."""
        groups = defaultdict(list)
        for row in self.rows:
            groups[tuple([row.cells.get(column, "") for column in columns])].append(row)
        return [groups[key] for key in sorted(groups, key=lambda key: [*map(str, key)])]
