"""Price files of millions of rows.

Polars takes the days on which every row is plainly written. All other lines go through the
ordinary reader, so that this one never has to judge a row or to word a problem.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve, frozen

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.market import Closes, Column, Quote
from ledger.intake.cells.spelling import Spelling
from ledger.intake.cells.values import read_cell
from ledger.intake.files import File, Text, excerpt
from ledger.intake.formats.delimited import SEPARATORS, read_delimited
from ledger.intake.formats.grid import Sheet
from ledger.intake.layouts.market import PRICES
from ledger.intake.limits import MAX_HEADER_LINE
from ledger.intake.options import ReadingOptions
from ledger.intake.tables.header import Header, find_header, known_headings
from ledger.intake.tables.layout import Layout, Table
from ledger.intake.tables.reader import read_table
from ledger.intake.tables.rows import spelled
from ledger.progress import report_progress
from rules.numbers import MAX_DIGITS
from rules.problems import Refusal

if TYPE_CHECKING:
    import polars as pl

LARGE_FROM = 1_000_000
"""In characters. Below this, the ordinary reader has finished before Polars has loaded."""

_COLUMNS = {column.name: column for column in PRICES.columns}
_KEYS = ("date", "security", "source")
_SAMPLE = 1_000


def large_prices(
    file: File, text: Text, layouts: Sequence[Layout], options: ReadingOptions
) -> "LargePrices | None":
    """None unless the file is large, and has a header of plain price columns."""
    if len(text.content) < LARGE_FROM or options.currency:
        return None
    top = dict(enumerate(text.content[:100_000].split("\n")[:MAX_HEADER_LINE], 1))
    try:
        grid = read_delimited(file.name, top, known_headings(layouts, options))
    except Refusal:
        return None
    header = find_header(grid, layouts, options, {})
    if (
        header is None
        or header.layout is not PRICES
        or any(header.problems())
        or not header.found.keys() <= {*_KEYS, *Quote._fields}
        or any(heading.unit for heading in header.found.values())
        or header.line != grid.lines[0]
    ):
        return None
    frame = _frame(text.content, grid.sheet, header)
    return None if frame is None else LargePrices(file.origin, grid.sheet, header, options, frame)


def _frame(text: str, sheet: Sheet, header: Header) -> "pl.DataFrame | None":
    """Each line, with its cells if it has the header's number of them."""
    import polars as pl

    [separator] = (mark for mark, name in SEPARATORS.items() if name == sheet.form)
    line, width = pl.col("text"), len(header.line.cells)
    lines = pl.Series("text", [text]).str.split("\n").explode().to_frame().with_row_index("line", 1)
    is_whole = line.str.count_matches(separator, literal=True) == width - 1
    cells = {
        name: pl.col("cells").struct[heading.position] for name, heading in header.found.items()
    }
    if '"' in text:
        if lines.select((line.str.count_matches('"', literal=True) % 2).sum()).item():
            return None  # A quoted cell may run over several lines.
        cell = f'("[^"{separator}]*"|[^"{separator}]*)'
        is_whole &= line.str.contains(f"^{cell}([{separator}]{cell})*$")
        cells = {name: cell.str.strip_chars('"') for name, cell in cells.items()}
    split = lines.with_columns(cells=line.str.split_exact(separator, width - 1))
    is_row = is_whole & (pl.col("line") > header.line.number) & (line.str.len_bytes() < 10_000)
    return split.select("line", "text", is_row.alias("is_row"), **cells)


@frozen
class LargePrices:
    origin: Origin
    sheet: Sheet
    header: Header
    options: ReadingOptions
    frame: "pl.DataFrame"

    def divided(self, directory: Directory) -> tuple[list[Draft], Table]:
        """The drafts of the plain days, and a table of all the other lines."""
        import polars as pl

        spelling = self._spelling()
        frame = self._read(spelling, directory)
        is_plain = (
            pl.col("is_row") & self._has_plain_figures(spelling) & pl.col("source").is_not_null()
        )
        is_plain = (is_plain & pl.col("day").is_not_null()).fill_null(False)
        frame = frame.with_columns(is_plain=is_plain, is_unknown=is_plain & (pl.col("id") == ""))
        # The ordinary reader reports an unknown security, for which one of its rows is enough.
        is_surplus = pl.col("is_unknown") & ~pl.col("security").is_first_distinct()
        surplus = frame.select(is_surplus.sum()).item() if frame["is_unknown"].any() else 0
        frame = frame.filter(~is_surplus) if surplus else frame
        is_taken = pl.col("is_plain") & ~pl.col("day").is_in(self._irregular_days(frame))
        rest = frame.filter(~is_taken.fill_null(False))
        grid = read_delimited(
            self.sheet.name,
            dict(rest.select("line", "text").iter_rows()),
            known_headings([PRICES], self.options),
        )
        settled = evolve(self.options, date_order=spelling.date_order, decimal=spelling.decimal)
        table = read_table(grid, self.origin, [PRICES], settled)
        taken = frame.filter(is_taken)
        table = evolve(table, rows_elsewhere=len(taken), unknown_elsewhere=surplus)
        return list(self._drafts(taken, spelling)), table

    @property
    def _figures(self) -> list[str]:
        return [name for name in Quote._fields if name in self.header.found]

    def _spelling(self) -> Spelling:
        """From every date, every number that is not plain, and a sample of those that are."""
        import polars as pl

        rows = self.frame.filter("is_row")
        dates = rows.select("date", "line").unique("date", keep="first", maintain_order=True)
        numbers: dict[str, int] = {}
        for name in self._figures:
            for mark in ".,":
                marked = rows.filter(pl.col(name).str.contains(mark, literal=True))
                unsure = pl.col(name).str.contains(rf"^[1-9]\d{{0,2}}[{mark}]\d{{3}}$")
                for sample in (marked.head(_SAMPLE), marked.filter(~unsure).head(_SAMPLE)):
                    numbers |= dict(sample.select(name, "line").iter_rows())
        sheet = evolve(self.sheet, text_of=lambda line: self.frame["text"][line - 1])
        return spelled(sheet, dict(dates.iter_rows()), numbers, self.options)

    def _read(self, spelling: Spelling, directory: Directory) -> "pl.DataFrame":
        """With each row's `day`, `source` and `id`, read once for each distinct text."""
        import polars as pl

        frame = self.frame
        if "source" not in frame:
            frame = frame.with_columns(source=pl.lit(""))
        days, names, sources = (
            {text: _value(text, name, spelling) for text in frame[name].drop_nulls().unique()}
            for name in _KEYS
        )
        unnamed = self.options.source or ""
        ids = {text: _id(name, directory) for text, name in names.items()}
        return frame.with_columns(
            day=pl.col("date").replace_strict(days, default=None, return_dtype=pl.Date),
            id=pl.col("security").replace_strict(ids, default=None, return_dtype=pl.String),
            source=pl.col("source").replace_strict(
                {text: source or (None if text else unnamed) for text, source in sources.items()},
                default=None,
                return_dtype=pl.String,
            ),
        )

    def _has_plain_figures(self, spelling: Spelling) -> "pl.Expr":
        import polars as pl

        digits = f"[0-9]{{1,{MAX_DIGITS}}}"
        number = f"{digits}([{spelling.decimal}]{digits})?"
        return pl.all_horizontal(
            pl.col("id").is_not_null(),
            pl.col("close").str.contains("[1-9]"),
            *(pl.col(name).str.contains(f"^({number})?$") for name in self._figures),
        )

    def _irregular_days(self, frame: "pl.DataFrame") -> list[date]:
        """With the first and last, so that what lies between them is not taken for a footer."""
        import polars as pl

        dated = frame.filter(pl.col("day").is_not_null())
        is_regular = (pl.col("is_plain") & ~pl.col("is_unknown")).all()
        has_no_repeat = pl.col("id").n_unique() == pl.len()
        days = dated.group_by("day", "source").agg(is_regular=is_regular & has_no_repeat)
        edges = dated.filter("is_plain")["day"]
        return [*days.filter(~pl.col("is_regular"))["day"], *edges.head(1), *edges.tail(1)]

    def _drafts(self, rows: "pl.DataFrame", spelling: Spelling) -> Iterator[Draft]:
        import polars as pl

        for name in self._figures:
            rows = rows.with_columns(_scaled(name, spelling))
        days = (
            rows.sort("day", "source", "id")
            .group_by("day", "source", maintain_order=True)
            .agg(
                pl.col("id").str.join("\t"),
                pl.col("line").min().alias("first_line"),
                "line",
                *self._figures,
                *(pl.col(f"{name}_scale").first() for name in self._figures),
            )
        )
        for n, day in enumerate(days.drop("line").iter_rows(named=True)):
            columns = {
                name: Column(day[f"{name}_scale"], tuple(day[name]))
                for name in self._figures
                if day[f"{name}_scale"] is not None
            }
            closes = Closes(day=day["day"], source=day["source"], securities=day["id"], **columns)
            locate = partial(self._locate, closes, days["line"], n)
            yield Draft(closes, self.origin, self.sheet.place(day["first_line"]), locate)
            report_progress(f"Reading {self.sheet.name}", n + 1, len(days))

    def _locate(self, closes: Closes, days: "pl.Series", n: int, security: str) -> tuple[str, str]:
        lines = days[n].to_list()
        line = lines[closes.positions[security]] if security else min(lines)
        return self.sheet.place(line), excerpt(self.frame["text"][line - 1])


def _scaled(name: str, spelling: Spelling) -> list["pl.Expr"]:
    """A column as integers, at the fewest decimal places that hold all of a day's figures."""
    import polars as pl

    is_given = pl.col(name).str.contains("[1-9]") if name == "open" else pl.col(name) != ""
    parts = pl.when(is_given).then(pl.col(name)).str.split_exact(spelling.decimal, 1)
    whole, places = parts.struct[0], parts.struct[1].fill_null("").str.strip_chars_end("0")
    scale = pl.when(is_given).then(places.str.len_bytes()).max().over("day", "source")
    digits = whole + places.str.pad_end(scale, "0")
    return [digits.cast(pl.Int128).alias(name), scale.alias(f"{name}_scale")]


def _value(text: str, column: str, spelling: Spelling) -> object:
    """None for a cell that is left to the ordinary reader."""
    try:
        is_clean = text == text.strip() and text.isprintable() and not text.startswith(("#", "="))
        return read_cell(text, _COLUMNS[column], spelling).get(column) if is_clean else None
    except Refusal:
        return None


def _id(name: object, directory: Directory) -> str | None:
    """Empty for an unknown name, and None for one whose meaning takes more than a look."""
    if not isinstance(name, str):
        return None
    found = directory.find(name)
    return None if len(found) > 1 or directory.is_dated(name) else "".join(found)
