"""The lines of a large price file, as compact columns."""

from collections.abc import Iterable
from functools import cached_property

import polars as pl
from attrs import frozen

from ledger.events.market import Quote
from ledger.importers.formats.delimited import SEPARATORS
from ledger.importers.formats.grid import Sheet
from ledger.importers.limits import MAX_CELL_LENGTH
from ledger.importers.tables.header import Header
from ledger.reading_options import DecimalMark
from rules.numbers import MAX_DIGITS

NAMING = ("security", "isin", "currency", "exchange")
"""The columns that together say which listing a row is about."""
_TEXT = pl.col("text")


@frozen(slots=False)
class Lines:
    name: str
    form: str
    data: bytes
    frame: pl.DataFrame
    """For each `line`: whether it `is_plain`, its `date`, `source` and `listing` as categories, and
    each figure as its digits and its number of decimal `_places`. A listing has a line for each of
    the `NAMING` columns that the file has."""

    @property
    def sheet(self) -> Sheet:
        return Sheet(self.name, self.form, lambda line: self._every_text[line - 1])

    def texts(self, lines: Iterable[int]) -> dict[int, str]:
        some = _scan(self.data).filter(pl.col("line").is_in(list(lines)))
        return dict(some.collect(engine="streaming").iter_rows())

    @cached_property
    def _every_text(self) -> pl.Series:
        return _scan(self.data).collect()["text"]


def split_lines(
    name: str, text: str, form: str, header: Header, mark: DecimalMark | None
) -> Lines | None:
    """With no decimal `mark`, only whole numbers are plain."""
    [separator] = (separator for separator in SEPARATORS if SEPARATORS[separator] == form)
    data = text.encode()
    lines, width = _scan(data), len(header.line.cells)
    cells = {name: pl.col("cells").struct[found.position] for name, found in header.found.items()}
    patterns = [f'[^"{separator}]*'] * width
    for position, heading in enumerate(header.line.cells):
        if heading == "":  # A cell under no heading may have spilled from the one before it.
            patterns[position] = ""
    fraction = f"([{mark}][0-9]{{1,{MAX_DIGITS}}})?" if mark and mark != separator else ""
    for figure in header.found.keys() & Quote._fields:
        patterns[header.found[figure].position] = f"([0-9]{{1,{MAX_DIGITS}}}{fraction})?"
    if '"' in text:
        if lines.select((_TEXT.str.count_matches('"') % 2).sum()).collect().item():
            return None  # A quoted cell may run over several lines.
        patterns = [f'({pattern}|"{pattern}")' for pattern in patterns]
        cells = {name: cell.str.strip_chars('"') for name, cell in cells.items()}
    is_plain = _TEXT.str.contains(f"^{f'[{separator}]'.join(patterns)}$")
    columns = {"is_plain": is_plain & (_TEXT.str.len_bytes() <= MAX_CELL_LENGTH)}
    listing = [cells.pop(column) for column in NAMING if column in cells]
    cells["listing"] = pl.concat_str(listing, separator="\n") if listing[1:] else listing[0]
    for column, cell in ({"source": pl.lit("")} | cells).items():
        if column in Quote._fields:
            columns |= _figure(column, cell, mark or ".")
        else:
            columns[column] = cell.cast(pl.Categorical(pl.Categories.random()))
    split = lines.with_columns(cells=_TEXT.str.split_exact(separator, width - 1))
    return Lines(name, form, data, split.select("line", **columns).collect(engine="streaming"))


def _scan(data: bytes) -> pl.LazyFrame:
    return pl.scan_lines(data, name="text", row_index_name="line", row_index_offset=1)


def _figure(name: str, cell: pl.Expr, mark: str) -> dict[str, pl.Expr]:
    parts = cell.str.split_exact(mark, 1)
    places = parts.struct[1].fill_null("").str.strip_chars_end("0")
    return {
        name: (parts.struct[0] + places).cast(pl.Int128, strict=False),
        f"{name}_places": places.str.len_bytes().cast(pl.UInt8, strict=False),
    }
