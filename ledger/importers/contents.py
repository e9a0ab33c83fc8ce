"""What each file holds, told from its content."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from attrs import Factory, define, evolve

from ledger.drafts import Draft
from ledger.importers import messages
from ledger.importers.bulk import large_prices
from ledger.importers.files import File, FilePath, find_files
from ledger.importers.formats import text_grid
from ledger.importers.formats.grid import Grid
from ledger.importers.layouts import LAYOUTS
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.header import known_headings, oriented
from ledger.importers.tables.layout import Layout, Table
from ledger.importers.tables.reader import NotATable, read_table
from ledger.importers.wide import as_long
from rules.problems import Problem, Refusal, suggestion

if TYPE_CHECKING:
    from ledger.importers.bulk.prices import LargePrices
    from ledger.importers.messages.notice import Message


@define
class Contents:
    """The files of one import, read as far as they can be without the ledger."""

    options: ReadingOptions
    layouts: Sequence[Layout] = LAYOUTS
    tables: list[Table] = Factory(list)
    large_prices: "list[LargePrices]" = Factory(list)
    definitions: list[Draft] = Factory(list)
    messages: "list[Message]" = Factory(list)
    problems: list[Problem] = Factory(list)
    """Why some files cannot be read at all."""
    warnings: list[Problem] = Factory(list)

    def __attrs_post_init__(self) -> None:
        columns = oriented(self.options.columns, [*self.layouts, *LAYOUTS])
        self.options = evolve(self.options, columns=columns)

    @classmethod
    def of(cls, paths: FilePath | Iterable[FilePath], options: ReadingOptions) -> "Contents":
        contents = cls(options, _layouts(options.table))
        for path in find_files(paths):
            try:
                contents._add(File.read(path))
            except Refusal as refusal:
                contents.problems += refusal.problems
        return contents

    def add_tables(self, file: File) -> None:
        """Read a file that can only be a table, or a workbook of them."""
        if file.is_workbook:
            self._add_sheets(file)
        else:
            headings = known_headings(self.layouts, self.options)
            self._add_grid(file, text_grid(file, file.text(self.options.encoding), headings))

    def _add(self, file: File) -> None:
        if file.is_workbook:
            self._add_sheets(file)
            return
        text = file.text(self.options.encoding)
        self.warnings += text.warnings
        if messages.is_message(text.content):
            self.messages += messages.read_messages(text.content, file.origin)
        elif file.is_toml(text):
            from ledger.importers.definitions.reader import read_definition

            self.definitions.append(read_definition(file, text.content))
        elif large := large_prices(file, text, self.layouts, self.options):
            self.large_prices.append(large)
        else:
            self._add_grid(file, text_grid(file, text, known_headings(self.layouts, self.options)))

    def _add_sheets(self, file: File) -> None:
        from ledger.importers.formats.workbook import read_workbook

        grids = read_workbook(file, self.options.sheet)
        if not grids:
            raise Refusal.because("the workbook is empty", "Leave it out.", file.name)
        notes = []
        for grid in grids:
            try:
                self._add_grid(file, grid)
            except NotATable as refusal:
                notes.append((grid, refusal))
            except Refusal as refusal:
                self.problems += refusal.problems
        for grid, no_table in notes:
            if len(notes) == len(grids):
                self.problems += no_table.problems
            else:
                left_out = "the sheet has no header that Exdate knows, and was left out"
                remedy = "If it holds a table, name its columns with --map."
                self.warnings.append(Problem(left_out, remedy, grid.sheet.name))

    def _add_grid(self, file: File, grid: Grid) -> None:
        long = as_long(grid, self.options)
        self.tables.append(read_table(long, file.origin, self.layouts, self.options))


def _layouts(kind: str | None) -> Sequence[Layout]:
    if chosen := [layout for layout in LAYOUTS if kind in (None, layout.name)]:
        return chosen
    kinds = dict.fromkeys(layout.name for layout in LAYOUTS)
    raise Refusal.because(
        f"there is no kind of table called {kind!r}",
        f"{suggestion(str(kind), kinds)}The kinds are: {', '.join(kinds)}.",
    )
