"""The tables in a file, whichever format it is saved in."""

from collections.abc import Sequence

from ledger.intake.cells.columns import folded
from ledger.intake.files import File, Text
from ledger.intake.options import ReadingOptions
from ledger.intake.tables.delimited import read_delimited
from ledger.intake.tables.header import known_headings
from ledger.intake.tables.layout import Layout, Table
from ledger.intake.tables.reader import read_table


def text_table(file: File, text: Text, layouts: Sequence[Layout], options: ReadingOptions) -> Table:
    headings = known_headings(*layouts) | {folded(n) for p in options.columns.items() for n in p}
    grid = read_delimited(file.name, text.content, headings)
    return read_table(grid, file.origin, layouts, options)
