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
from ledger.importers.formats.grid import Line, Sheet, Wide
from ledger.reading_options import NO_OPTIONS, ReadingOptions, fixable
from rules.problems import Problem


class Row(NamedTuple):
    line: int
    cells: dict[str, Any]
    """The values that are given, by column. An empty cell has no key."""
    faults: tuple[Problem, ...] = ()
    """Kept until it is known whether the row is about a security that the ledger follows."""
    doubt: Problem | None = None
    source: Line | None = None
    """Its cells as the file has them, where some of its columns are left out."""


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
    """Folded headings that show a table to be of another kind, unless `--table` says not."""
    cautions: Mapping[str, Problem] = Factory(dict)
    """The refusal that a folded heading calls for in a strict table."""
    figure: str | None = None
    """The column that a heading such as `Value` is, once an option has told the kind of table."""
    is_about_the_eve: bool = False
    """Whether a row may also name its security as on the day before, as an action does."""


@frozen
class Table:
    layout: Layout
    sheet: Sheet
    origin: Origin
    rows: list[Row]
    remarks: tuple[str, ...] = ()
    """What was understood that a tidy file would not have needed."""
    warnings: tuple[Problem, ...] = ()
    supplied: Mapping[str, Any] = Factory(dict)
    """The columns that the file lacks, and that an option, its name or a title gave."""
    rows_elsewhere: int = 0
    unknown_elsewhere: int = 0
    """How many rows of a large file were taken in bulk, and how many were of unknown securities."""
    header_line: int = 0
    options: ReadingOptions = NO_OPTIONS
    """Those that it was read by, a recipe's included."""
    settled: ReadingOptions = NO_OPTIONS
    """The options that its own rows made needless."""
    headings: tuple[str, ...] = ()
    """As the file has them."""
    columns: frozenset[str] = frozenset()
    """Our names for those that are read."""
    names: frozenset[str] = frozenset()
    """Every text by which an option can name one of its columns."""
    patterns_met: frozenset[str] = frozenset()
    """The patterns that its name or a title fits."""
    doubts: tuple[Problem, ...] = ()
    """Warnings that its figures may not mean what they are taken for."""
    wide: Wide | None = None
    tell_apart: Callable[[Line, Line], str | None] = lambda first, second: None
    """The `--where` that would keep one of two rows, by a column that is left out."""
    actions: "Table | None" = None
    """A price file's own dividends and splits, if they were asked for."""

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

    def clash(self, row: Row, first: Row, cause: str, remedy: str) -> Problem:
        """Of two rows about one thing, which a column that is left out may tell apart."""
        if row.source and first.source and (condition := self.tell_apart(first.source, row.source)):
            remedy = f"Choose between them with an option such as --where '{condition}'."
            return fixable(self.problem(row, cause, remedy), ReadingOptions(where=condition))
        return self.problem(row, cause, remedy)

    def grouped(self, *columns: str) -> list[list[Row]]:
        """The rows that agree in some columns, in the order of those columns' values."""
        groups = defaultdict(list)
        for row in self.rows:
            groups[tuple([row.cells.get(column, "") for column in columns])].append(row)
        return [groups[key] for key in sorted(groups, key=lambda key: [*map(str, key)])]
