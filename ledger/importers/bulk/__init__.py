"""Price files of millions of rows.

Polars takes the days on which every row is plainly written. All other lines go through the
ordinary reader, so that the fast one never has to judge a row or to word a problem.
"""

from typing import TYPE_CHECKING

from ledger.importers.files import Text
from ledger.importers.formats import is_delimited
from ledger.importers.formats.grid import Grid
from ledger.importers.layouts.market import CLOSE, PRICES
from ledger.importers.tables.header import Header
from ledger.importers.tables.layout import Table
from ledger.importers.tables.left_out import OPENING_ROWS, may_matter
from ledger.importers.tables.price_history import EVENTS, other_columns
from ledger.importers.tables.reader import header_of
from ledger.importers.tables.rows import cells_of

if TYPE_CHECKING:
    from ledger.importers.bulk.prices import LargePrices

LARGE_FROM = 1_000_000
"""In characters. Below this, the ordinary reader has finished before Polars has loaded."""


def is_large(text: Text) -> bool:
    return len(text.content) >= LARGE_FROM and is_delimited(text)


def large_prices(text: Text, top: Grid, opening: Table) -> "LargePrices | None":
    """None unless the file starts with a header of plain price columns, and no option needs a
    look at every row. `opening` is what the ordinary reader made of `top`."""
    options = opening.options
    is_picky = options.where or options.patterns or options.add_securities or options.percent
    if (
        opening.layout is not PRICES
        or opening.wide
        or is_picky
        or opening.supplied.keys() - {"source"}
    ):
        return None
    header = header_of(top, [PRICES], options, {})
    if header is None or header.line != top.lines[0] or not _is_plain(header):
        return None
    from ledger.importers.bulk.lines import split_lines
    from ledger.importers.bulk.prices import LargePrices

    mark = options.decimal or opening.settled.decimal or "."
    closes = cells_of(header, CLOSE, top.lines[1:OPENING_ROWS])
    is_sure = options.decimal or any(mark in str(close) for close in closes)
    lines = split_lines(
        top.sheet.name, text.content, top.sheet.form, header, mark if is_sure else None
    )
    return LargePrices(top, opening, header, lines) if lines else None


def _is_plain(header: Header) -> bool:
    return not (
        any(heading.unit or heading.multiplier for heading in header.found.values())
        or any(map(may_matter, [*header.unknown, *header.unmapped]))
        or other_columns(header).found.keys() & EVENTS
    )
