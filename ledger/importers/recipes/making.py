"""Making a recipe from the way in which some files were read."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import PurePath

from attrs import evolve

from ledger.drafts import Draft
from ledger.events.recipes import Recipe
from ledger.importers.cells.columns import folded
from ledger.importers.formats.conventions import names_columns_by_number
from ledger.importers.layouts import LAYOUTS
from ledger.importers.tables.header import known_headings
from ledger.importers.tables.layout import Table
from ledger.reading_options import Fixable, ReadingOptions, combined
from rules.problems import Refusal

_SUBJECTS = ("security", "isin", "index", "pair", "base", "quote", "benchmark", "score", "list")
_DAYS = ("date", "effective", "ex_date", "announced", "selected")


def recipe_draft(name: str, tables: Sequence[Table]) -> Draft:
    """It keeps what these files settled, such as a date order that tomorrow's may leave open."""
    kinds = {(table.layout.name, frozenset(map(folded, table.headings))) for table in tables}
    if len(kinds) != 1:
        raise Refusal.because(
            f"a recipe is for one layout of table, and these files have {len(kinds) or 'none'}",
            "Give only the files that it is for, and name a workbook's sheet with --sheet.",
        )
    first = tables[0]
    options = reduce(combined, (table.settled for table in tables))
    options = evolve(combined(options, first.options), recipe=None, no_recipe=False)
    _require_recognisable(options, first)
    recipe = Recipe(name=name, table=first.layout.name, headings=first.headings, options=options)
    return Draft(recipe, first.origin, first.sheet.name)


def _require_recognisable(options: ReadingOptions, table: Table) -> None:
    """Another stock's download has the same headings, and must not be taken for this one's."""
    if day := next((name for name in _DAYS if name in options.values), None):
        raise Refusal.because(
            f"a recipe cannot keep --set {day}, since every later file would get the same day",
            f"Take it from the file's name or title, as in --title 'Holdings as of {{{day}}}'.",
            table.sheet.name,
        )
    patterns = filter(None, (options.file_name, *options.titles))
    subject = next(_subjects(options, table), None)
    if subject is None or any(re.search(r"\w", PurePath(text).stem) for text in patterns):
        return
    likely = re.sub(r"[\d{}*][\d{}*._-]*", "*", PurePath(table.origin.file).stem) + "*"
    raise Refusal(
        Fixable(
            f"this recipe supplies the {subject}, so it must not read every file of this layout",
            "Say which files are its own, with --file-name PATTERN or --title PATTERN.",
            table.sheet.name,
            fix=ReadingOptions(file_name=likely.replace("**", "*")),
        )
    )


def _subjects(options: ReadingOptions, table: Table) -> Iterator[str]:
    """What the options say that the rows are about."""
    yield from (name for name in _SUBJECTS if name in options.values)
    if names_columns_by_number(options):
        yield "headings"
    if options.security:
        yield "security"
    if table.wide:
        common = known_headings(LAYOUTS) | {"level", "obsvalue"}
        if table.layout.name == "fx" and options.currency:
            yield "base"
        if any(folded(text) in common for text in table.wide.mapped):
            yield "pair" if table.layout.name == "fx" else "security"
