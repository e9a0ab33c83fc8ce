"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from itertools import islice

from ledger.importers.cells.columns import folded
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.limits import MAX_HEADER_LINE, MAX_LINE_LENGTH
from ledger.progress import report_progress
from rules.problems import Problem, Refusal

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_STATED = re.compile(r'"?sep=([,;|\t])"?[,;]*', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")
# Spreadsheets write ="007" to keep a cell as text.
_KEPT_AS_TEXT = re.compile(r'(?<![^,;|\t])=(?="[^"]*"(?![^,;|\t]))')
_QUOTES = "Close the quote, and write a quote inside a quoted cell twice."


def read_delimited(
    name: str, lines: Mapping[int, str], headings: Container[str], *, form: str | None = None
) -> Grid:
    """Lines by their numbers. The right separator is the one that brings out known `headings`."""
    if max(map(len, lines.values())) > MAX_LINE_LENGTH:
        number = next(n for n, line in lines.items() if len(line) > MAX_LINE_LENGTH)
        cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
        raise Refusal.because(cause, "Put each row on a line of its own.", f"{name}:{number}")
    if form:
        [separator] = (separator for separator in SEPARATORS if SEPARATORS[separator] == form)
    elif stated := _STATED.fullmatch(lines[1]):
        separator, lines = stated[1], {**lines, 1: ""}
    else:
        start = [line[:5000] for line in islice(lines.values(), 2 * MAX_HEADER_LINE)]
        separator = max(SEPARATORS, key=lambda s: _fit(start, s, headings))
    sheet = Sheet(name, SEPARATORS[separator], lines.__getitem__)
    return Grid(sheet, list(_split(sheet, lines, separator)))


def _fit(lines: list[str], separator: str, headings: Container[str]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += (row for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
    known = (sum(folded(cell) in headings for cell in row[:50]) for row in rows)
    return max(known, default=0), len(rows)


def _split(sheet: Sheet, lines: Mapping[int, str], separator: str) -> Iterator[Line]:
    numbers, done, width = list(lines), 0, 0
    cleaned = (_cleaned(line, separator) + "\n" for line in lines.values())
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                _require_one_row(sheet, numbers[done], cells, separator, width)
            if any(cells := list(map(str.strip, cells))):
                width = len(cells) if cells[1:] else width
                yield Line(numbers[done], cells)
            done = reader.line_num
            if not done % 10_000:
                report_progress(f"Reading {sheet.name}", done, len(lines))
    except csv.Error as error:
        is_long = "limit" in str(error)
        cause = "a cell is far too long" if is_long else "a quote is not closed where its cell ends"
        raise Refusal(sheet.placed(Problem(cause, _QUOTES), numbers[done])) from None


def _cleaned(line: str, separator: str) -> str:
    if not line.isascii():
        line = _INVISIBLE.sub("", line)
    if '"' in line:
        line = re.sub(f'" +(?=[{separator}]|$)', '"', _KEPT_AS_TEXT.sub("", line))
    return line


def _require_one_row(
    sheet: Sheet, number: int, cells: list[str], separator: str, width: int
) -> None:
    """Two stray quotes make one cell of all the rows between them. A footer is prose."""
    if any(cell.strip() for cell in cells[1:]):
        has_rows = any("\n" in c and c.count(separator) >= max(len(cells) - 1, 2) for c in cells)
    else:
        gaps = re.compile(f"[{separator}](?! )" if separator == "," else f"[{separator}]")
        has_rows = any(len(gaps.findall(text)) >= width - 1 > 0 for text in cells[0].split("\n"))
    if has_rows:
        swallowed = Problem("a quote that opens here takes in the rows below", _QUOTES)
        raise Refusal(sheet.placed(swallowed, number))
