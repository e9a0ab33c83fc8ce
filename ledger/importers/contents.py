"""What each file holds, told from its content."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import Factory, define, evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.importers import messages
from ledger.importers.bulk import is_large, large_prices
from ledger.importers.downloads import members_named
from ledger.importers.files import File, FilePath, Text, find_files
from ledger.importers.formats import text_grid, top_grid
from ledger.importers.formats.grid import Grid
from ledger.importers.layouts import LAYOUTS, OUTSIDE_LAYOUTS
from ledger.importers.layouts.baskets import BASKETS
from ledger.importers.layouts.reference import SECURITIES
from ledger.importers.recipes.matching import Reading, RecipeBook, read_by
from ledger.importers.tables.header import known_headings, oriented
from ledger.importers.tables.layout import Layout, Table
from ledger.importers.tables.reader import NotATable, Unrecognised, read_table
from ledger.importers.unused import idle_options, unmet_options
from ledger.reading_options import ReadingOptions
from ledger.view import View
from rules.problems import Problem, Refusal, suggestion

if TYPE_CHECKING:
    from ledger.importers.bulk.prices import LargePrices
    from ledger.importers.messages.notice import Message


@define
class Contents:
    """The files of one command, read as far as they can be without knowing any security."""

    options: ReadingOptions
    layouts: Sequence[Layout]
    book: RecipeBook
    named_after: dict[str, str] = Factory(dict)
    """The member that a download is of, by the name of its file."""
    tables: list[Table] = Factory(list)
    large_prices: "list[LargePrices]" = Factory(list)
    definitions: list[Draft] = Factory(list)
    messages: "list[Message]" = Factory(list)
    problems: list[Problem] = Factory(list)
    """Why some files cannot be read at all."""
    warnings: list[Problem] = Factory(list)

    @classmethod
    def of(
        cls,
        paths: FilePath | Iterable[FilePath],
        options: ReadingOptions,
        view: View | None = None,
        layouts: Sequence[Layout] = LAYOUTS,
    ) -> "Contents":
        """The recipes are those of `view`."""
        options = evolve(options, columns=oriented(options.columns, [*layouts, *LAYOUTS]))
        layouts = _of_kind(options.table, layouts)
        contents = cls(options, layouts, RecipeBook.of(view, layouts, options))
        files = find_files(paths)
        contents._add_all(files)
        if named_after := contents._downloads(view):
            contents = cls(options, layouts, contents.book, named_after)
            contents._add_all(files)
        if (tables := contents.samples) and not contents.problems:
            contents.problems += unmet_options(options, tables)
            contents.warnings += idle_options(options, tables)
        return contents

    @property
    def samples(self) -> list[Table]:
        """Each table, though of a large one only the first rows."""
        return [*self.tables, *(large.opening for large in self.large_prices)]

    def _add_all(self, paths: Iterable[Path]) -> None:
        for path in paths:
            try:
                self._add(File.read(path))
            except Refusal as refusal:
                self.problems += refusal.problems

    def _downloads(self, view: View | None) -> dict[str, str]:
        """The files that name no known security, matched to the listed members that lack a file."""
        rows = (row for table in self.tables if table.layout is BASKETS for row in table.rows)
        members = {row.cells["security"] for row in rows if "security" in row.cells}
        if not members:
            return {}
        guessed = {
            table.origin.file: str(table.supplied["security"])
            for table in self.samples
            if "security" in table.supplied
        }
        names = [p.file_name for p in self.problems if isinstance(p, Unrecognised)]
        if guessed and not any(table.layout is SECURITIES for table in self.tables):
            known = Directory.of(view) if view else Directory([])
            names += (n for n, id in guessed.items() if id not in members and not known.find(id))
        return members_named(names, members.difference(guessed.values()))

    def _add(self, file: File) -> None:
        if file.is_workbook:
            self._add_sheets(file)
            return
        text = file.text(self.options.encoding or self._encoding_by_recipe(file))
        self.warnings += text.warnings
        if self.layouts[0] in OUTSIDE_LAYOUTS:
            self._add_grid(file, text_grid(file, text, self._headings()))
        elif messages.is_message(text.content):
            self.messages += messages.read_messages(text.content, file.origin)
        elif file.is_toml(text):
            from ledger.importers.definitions.reader import read_definition

            self.definitions.append(read_definition(file, text.content))
        elif not self._add_in_bulk(file, text):
            self._add_grid(file, text_grid(file, text, self._headings()))

    def _headings(self) -> set[str]:
        return known_headings(self.layouts, self.options) | self.book.headings

    def _encoding_by_recipe(self, file: File) -> str | None:
        for encoding in self.book.encodings:
            with suppress(Refusal):
                top = top_grid(file, file.text(encoding), self._headings())
                if self.book.reading(top, file.origin.file).options.encoding == encoding:
                    return encoding
        return None

    def _add_in_bulk(self, file: File, text: Text) -> bool:
        if not is_large(text):
            return False
        try:
            top = top_grid(file, text, self._headings())
            reading = self.book.reading(top, file.origin.file)
            opening = self._table(file, top, reading)
        except Refusal:
            return False  # The ordinary reader words it, from all the rows.
        if large := large_prices(text, top, opening):
            self.large_prices.append(evolve(large, doubts=reading.doubts))
        return large is not None

    def _add_sheets(self, file: File) -> None:
        from ledger.importers.formats.workbooks import read_workbook

        grids = read_workbook(file, self.options.sheet)
        if not grids:
            raise Refusal.because("the workbook is empty", "Leave it out.", file.name)
        readings = [(grid, self.book.reading(grid, file.origin.file)) for grid in grids]
        if chosen := {reading.options.sheet for _, reading in readings} - {None}:
            tabs = {str(tab).casefold() for tab in chosen}
            grids = [
                grid
                for grid, reading in readings
                if grid.sheet.tab.casefold() in tabs
                or (reading.recipe and not reading.options.sheet)
            ]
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
        reading = self.book.reading(grid, file.origin.file)
        with _naming_recipes(reading, grid):
            table = self._table(file, grid, reading)
        self.tables.append(evolve(table, doubts=(*table.doubts, *reading.doubts)))

    def _table(self, file: File, grid: Grid, reading: Reading) -> Table:
        recipe, options = reading.recipe, reading.options
        origin = Origin(file.origin.file, file.origin.sha256, recipe.name if recipe else None)
        layouts, security = _of_kind(options.table, self.layouts), self.named_after.get(origin.file)
        return read_table(grid, origin, layouts, options, named_after=security)


@contextmanager
def _naming_recipes(reading: Reading, grid: Grid) -> Iterator[None]:
    """A refusal says which recipe read the file, or why one that was expected to did not."""
    try:
        yield
    except Refusal as refusal:
        hints = (
            Problem(
                f"the recipe {recipe.name} fits this file's headings, but not its name or title",
                f"To use it all the same, give --recipe {recipe.name}. It has {recipe.arguments}.",
                grid.sheet.name,
            )
            for recipe in reading.passed_over
        )
        used = [read_by(reading.recipe.name, reading.options, grid.sheet)] if reading.recipe else []
        raise type(refusal)(*refusal.problems, *hints, *used) from None


def _of_kind(kind: str | None, layouts: Sequence[Layout]) -> Sequence[Layout]:
    if chosen := [layout for layout in layouts if kind in (None, layout.name)]:
        return chosen
    kinds = dict.fromkeys(layout.name for layout in layouts)
    raise Refusal.because(
        f"there is no kind of table called {kind!r}",
        f"{suggestion(str(kind), kinds)}The kinds are: {', '.join(kinds)}.",
    )
