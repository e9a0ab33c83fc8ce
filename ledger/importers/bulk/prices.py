"""Dividing a large price file into its plain days and the rest."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from typing import Any

import polars as pl
from attrs import evolve, frozen

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.market import Closes, Column, Quote
from ledger.importers.bulk.lines import NAMING, Lines
from ledger.importers.cells.dates import DATE_ORDERS, date_readings
from ledger.importers.cells.spelling import Spelling
from ledger.importers.cells.values import read_cell
from ledger.importers.formats.delimited import read_delimited
from ledger.importers.formats.grid import Grid
from ledger.importers.layouts.market import PRICES
from ledger.importers.tables.header import Header
from ledger.importers.tables.identities import candidates
from ledger.importers.tables.layout import Table
from ledger.importers.tables.reader import read_table
from ledger.progress import report_progress
from ledger.reading_options import DateOrder, ReadingOptions
from rules.currencies import major
from rules.numbers import MAX_DIGITS
from rules.problems import Problem, Refusal

_COLUMNS = {column.name: column for column in PRICES.columns}
_UNKNOWN = ""
_DAY = ("day", "source")
_POWERS = pl.Series([10**n for n in range(MAX_DIGITS + 1)], dtype=pl.Int64)


@frozen
class LargePrices:
    top: Grid
    opening: Table
    """What the ordinary reader made of `top`."""
    header: Header
    lines: Lines
    doubts: tuple[Problem, ...] = ()

    def divided(self, directory: Directory) -> tuple[list[Draft], Table]:
        """The drafts of the plain days, and a table of all the other lines."""
        options = self.opening.options
        order = options.date_order or self._date_order()
        options, frame = evolve(options, date_order=order), self._read(order, directory)
        # For the ordinary reader to report or skip an unknown security, one row of it is enough.
        unknown = frame.filter(pl.col("is_plain"), pl.col("id") == _UNKNOWN)
        examples = unknown.unique("listing", keep="first")["line"]
        if len(unknown):
            frame = frame.join(unknown, on="line", how="anti", maintain_order="left")
        is_taken = pl.col("is_plain") & ~pl.col("day").is_in(_irregular_days(frame))
        table = self._table([*frame.filter(~is_taken)["line"], *examples], options)
        taken = frame.drop("date", "listing").filter(is_taken)
        skipped = len(unknown) - len(examples)
        table = evolve(table, rows_elsewhere=len(taken), unknown_elsewhere=skipped)
        table = evolve(table, doubts=(*table.doubts, *self.doubts))
        return list(self._drafts(taken)), table

    def _date_order(self) -> DateOrder:
        """The ordinary reader settles it, from one plain line for each date and all the others."""
        frame = self.lines.frame
        texts = frame["date"].unique().drop_nulls()
        readings = filter(None, map(date_readings, (text.strip() for text in texts)))
        if all(
            len(found) == len(DATE_ORDERS) and len({*found.values()}) == 1 for found in readings
        ):
            return "ymd"
        is_plain = pl.col("is_plain").fill_null(False)
        is_first = pl.struct("date", is_plain).is_first_distinct()
        table = self._table(frame.filter(is_first | ~is_plain)["line"], self.opening.options)
        return table.settled.date_order or "ymd"

    def _table(self, lines: Iterable[int], options: ReadingOptions) -> Table:
        grid = read_delimited(self.lines.name, self.lines.texts(lines), (), form=self.lines.form)
        return read_table(grid, self.opening.origin, [PRICES], options, self.top)

    def _read(self, order: DateOrder, directory: Directory) -> pl.DataFrame:
        """With each row's `day`, `id` and `source`. Each distinct text is read once."""
        unnamed = self.opening.supplied.get("source", "")
        frame = self.lines.frame.with_columns(
            day=self._each("date", lambda text: _value(text, "date", order)),
            id=self._each("listing", self._ids(directory).get),
            source=self._each("source", lambda text: _value(text, "source") if text else unnamed),
        )
        is_read = pl.all_horizontal(pl.col(*_DAY, "id").is_not_null(), pl.col("close") > 0)
        return frame.with_columns(is_plain=(pl.col("is_plain") & is_read).fill_null(False))

    def _ids(self, directory: Directory) -> dict[str, str | None]:
        """The security of each listing. One that has several is left to the ordinary reader."""
        columns = [column for column in NAMING if column in self.header.found]
        ids = {
            text: _id(dict(zip(columns, text.split("\n"), strict=True)), directory)
            for text in self.lines.frame["listing"].unique().drop_nulls()
        }
        listings = Counter(filter(None, ids.values()) if columns[1:] else ())
        return {
            text: None if found and listings[found] > 1 else found for text, found in ids.items()
        }

    def _each(self, column: str, read: Callable[[str], Any]) -> pl.Series:
        """Text becomes an enumeration in alphabetical order, which sorts as fast as integers."""
        cells = self.lines.frame[column]
        texts = cells.unique().drop_nulls()
        values = dict(zip(texts.to_physical(), map(read, texts), strict=True))
        words = sorted({_UNKNOWN, *(value for value in values.values() if isinstance(value, str))})
        by_code = [values.get(code) for code in range(max(values, default=0) + 1)]
        kind = pl.Date if column == "date" else pl.Enum(words)
        return pl.Series(by_code, dtype=kind).gather(cells.to_physical())

    def _drafts(self, rows: pl.DataFrame) -> Iterator[Draft]:
        figures = [name for name in Quote._fields if name in self.header.found]
        rows = rows.sort(*_DAY, "id")
        if "open" in figures:
            rows = rows.with_columns(open=pl.when(pl.col("open") > 0).then("open"))
        scales = {n: pl.col(f"{n}_places").filter(pl.col(n).is_not_null()).max() for n in figures}
        days = rows.group_by(_DAY, maintain_order=True).agg(pl.len(), **scales)
        day_numbers = rows.select(pl.struct(_DAY).rle_id()).to_series()
        shifts = {n: days[n].gather(day_numbers) - rows[f"{n}_places"] for n in figures}
        # Narrow integers become Python's in half the time.
        scaled = {n: (rows[n] * _POWERS.gather(shifts[n])).shrink_dtype() for n in figures}
        start, ids, securities = 0, rows["id"].clear(), ""
        for day, source, count, *places in days.iter_rows():
            some = rows.slice(start, count)
            if not some["id"].equals(ids):
                ids, securities = some["id"], "\t".join(some["id"].to_list())
            columns = {
                name: Column(scale, tuple(scaled[name].slice(start, count).to_list()))
                for name, scale in zip(figures, places, strict=True)
                if scale is not None
            }
            start += count
            closes = Closes(day=day, source=source, securities=securities, **columns)
            locate = partial(self._locate, closes, some["line"])
            yield Draft(closes, self.opening.origin, self.lines.name, locate)
            report_progress(f"Reading {self.lines.name}", start, len(rows))

    def _locate(self, closes: Closes, lines: pl.Series, security: str) -> tuple[str, str]:
        return self.lines.sheet.locate(
            lines[closes.positions[security]] if security else min(lines)
        )


def _irregular_days(frame: pl.DataFrame) -> list[date]:
    """With the first and the last, so that no line between them can be taken for a footer."""
    is_regular = pl.col("is_plain").all() & (pl.col("id").n_unique() == pl.len())
    days = frame.group_by(_DAY).agg(is_regular=is_regular).filter(~pl.col("is_regular"))
    plain = frame["day"].filter(frame["is_plain"])
    return [*days["day"].drop_nulls(), *plain.head(1), *plain.tail(1)]


def _value(text: str, column: str, order: DateOrder = "ymd") -> Any:
    """None for a cell that is left to the ordinary reader."""
    text = text.strip()
    if not text.isprintable() or text.startswith(("#", "=")):
        return None
    try:
        return read_cell(text, _COLUMNS[column], Spelling(order)).get(column)
    except Refusal:
        return None


def _id(listing: dict[str, str], directory: Directory) -> str | None:
    """None for a listing that takes more than one look, or that the ordinary reader may refuse."""
    cells = {column: _value(text, column) for column, text in listing.items() if text}
    name, isin, currency = (cells.get(column) for column in ("security", "isin", "currency"))
    if name is None or None in cells.values():
        return None
    if any(directory.is_dated(called) for called in (name, isin) if called):
        return None
    found = candidates(directory, (name, isin), date.max)
    if not found:
        return _UNKNOWN
    is_misquoted = currency and major(currency) != major(directory.currencies[found[0]])
    return None if len(found) > 1 or is_misquoted else found[0]
