"""An option that no file had a use for is usually mistyped, and its giver believes otherwise."""

from collections.abc import Iterator, Sequence

from ledger.importers.cells.columns import folded
from ledger.importers.tables.layout import Table
from ledger.importers.tables.selection import CellPattern, Condition
from ledger.reading_options import ReadingOptions
from rules.problems import Problem, suggestion


def unmet_options(options: ReadingOptions, tables: Sequence[Table]) -> Iterator[Problem]:
    """Those without which the wrong rows or figures would be taken."""
    named = [
        *(("--where", Condition.of(text).heading) for text in options.where),
        *(("--pattern", CellPattern.of(text).heading) for text in options.patterns),
        *(("--percent", name) for name in options.percent),
    ]
    for flag, heading in dict.fromkeys(named):
        if problem := _no_such_heading(flag, heading, tables):
            yield problem
    patterns = {options.file_name: "--file-name"} | dict.fromkeys(options.titles, "--title")
    for pattern, flag in patterns.items():
        if pattern and not any(pattern in table.patterns_met for table in tables):
            yield Problem(
                f"{flag} {pattern!r} fits no file",
                "A pattern must fit the whole name or line. Write * for a part that varies.",
            )
    for name in options.values:
        if not any(name in table.supplied or _names_a_side(name, table) for table in tables):
            has_it = any(name in table.columns for table in tables)
            why = "the file has that column itself" if has_it else "no table here has that column"
            remedy = "--set only supplies a column that a file lacks."
            if has_it:
                remedy += " Leave the file's own out with --map HEADING=ignore."
            yield Problem(f"--set {name} was not used, because {why}", remedy)


def idle_options(options: ReadingOptions, tables: Sequence[Table]) -> Iterator[Problem]:
    """Those that can do no harm by doing nothing."""
    for heading, column in options.columns.items():
        if column != "ignore" and (problem := _no_such_heading("--map", heading, tables)):
            yield problem
    if options.with_actions and not any(table.actions for table in tables):
        yield Problem(
            "--with-actions was not used, because no price file has dividends or splits",
            "Name such a column with --map HEADING=dividend or --map HEADING=split.",
        )


def _names_a_side(name: str, table: Table) -> bool:
    return table.wide is not None and name in ("base", "quote") and name in table.columns


def _no_such_heading(flag: str, heading: str, tables: Sequence[Table]) -> Problem | None:
    known = {text for table in tables for text in table.names}
    if folded(heading) in map(folded, known):
        return None
    remedy = f"{suggestion(heading, known)}Write the heading as the file has it."
    return Problem(f"{flag} names {heading!r}, but no file has such a column", remedy)
