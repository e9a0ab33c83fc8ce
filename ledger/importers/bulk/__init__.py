"""Price files of millions of rows.

Polars takes the days on which every row is plainly written. All other lines go through the
ordinary reader, so that the fast one never has to judge a row or to word a problem.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from attrs import evolve

from ledger.importers.files import File, Text
from ledger.importers.formats.delimited import read_delimited
from ledger.importers.layouts.market import CLOSE, PRICES
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.header import find_header, known_headings
from ledger.importers.tables.layout import Layout
from ledger.importers.tables.rows import cells_of, spelling_of
from rules.problems import Refusal

if TYPE_CHECKING:
    from ledger.importers.bulk.prices import LargePrices

LARGE_FROM = 1_000_000
"""In characters. Below this, the ordinary reader has finished before Polars has loaded."""

_SAMPLE = 50_000


def large_prices(
    file: File, text: Text, layouts: Sequence[Layout], options: ReadingOptions
) -> "LargePrices | None":
    """None unless the file is large, and starts with a header of plain price columns."""
    if len(text.content) < LARGE_FROM or options.currency:
        return None
    top = dict(enumerate(text.content[:_SAMPLE].rpartition("\n")[0].split("\n"), 1))
    try:
        grid = read_delimited(file.name, top, known_headings(layouts, options))
        header = find_header(grid, layouts, options, {})
        if (
            header is None
            or header.layout is not PRICES
            or header.line != grid.lines[0]
            or any(header.problems())
            or any(heading.unit for heading in header.found.values())
        ):
            return None
        # The date order is left for all the rows to settle.
        sample = spelling_of(grid.sheet, header, grid.lines[1:], evolve(options, date_order="ymd"))
    except Refusal:
        return None
    from ledger.importers.bulk.lines import split_lines
    from ledger.importers.bulk.prices import LargePrices

    closes = cells_of(header, CLOSE, grid.lines[1:])
    if any(sample.decimal in str(close) for close in closes):
        options = evolve(options, decimal=sample.decimal)
    lines = split_lines(file.name, text.content, grid.sheet.form, header, options.decimal)
    return LargePrices(file.origin, header, options, lines) if lines else None
