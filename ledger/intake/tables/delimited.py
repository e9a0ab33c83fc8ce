"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Container, Iterator
from contextlib import suppress

from ledger.intake.cells.columns import folded
from ledger.intake.limits import MAX_HEADER_LINE, MAX_LINE_LENGTH
from ledger.intake.tables.grid import Grid, Line, Sheet
from ledger.progress import report_progress
from rules.problems import Problem, Refusal

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")
# Spreadsheets write ="007" to keep a cell as text.
_KEPT_AS_TEXT = re.compile(r'(?<![^,;|\t\n])=(?="[^"\n]*"(?![^,;|\t\n]))')
_QUOTES = "Close the quote, and write a quote inside a quoted cell twice."


def read_delimited(name: str, text: str, headings: Container[str]) -> Grid:
    """`headings` are the ones we know: the right separator is the one that brings them out."""
    if '="' in text:
        text = _KEPT_AS_TEXT.sub("", text)
    lines = (text if text.isascii() else _INVISIBLE.sub("", text)).split("\n")
    require_short_lines(name, lines)
    if stated := re.fullmatch(r'"?sep=([,;|\t])"?[,;]*', lines[0], re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    else:
        start = [line[:5000] for line in lines[: 2 * MAX_HEADER_LINE]]
        separator = max(SEPARATORS, key=lambda s: _fit(start, s, headings))
    sheet = Sheet(name, SEPARATORS[separator], lambda number: lines[number - 1])
    return Grid(sheet, list(_split(sheet, lines, separator)))


def require_short_lines(name: str, lines: list[str]) -> None:
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
        raise Refusal.because(cause, "Put each row on a line of its own.", f"{name}:{number}")


def _fit(lines: list[str], separator: str, headings: Container[str]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += (row for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
    known = (sum(folded(cell) in headings for cell in row[:50]) for row in rows)
    return max(known, default=0), len(rows)


def _split(sheet: Sheet, lines: list[str], separator: str) -> Iterator[Line]:
    padding = re.compile(f'" +(?=[{separator}]|$)')
    ended = ((padding.sub('"', line) if '" ' in line else line) + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _require_one_row(sheet, number, cells, separator)
            if any(stripped := [cell.strip() for cell in cells]):
                yield Line(number, list(stripped))
            number = reader.line_num + 1
            if not number % 10_000:
                report_progress(f"Reading {sheet.name}", number, len(lines))
    except csv.Error as error:
        is_long = "limit" in str(error)
        cause = "a cell is far too long" if is_long else "a quote is not closed where its cell ends"
        raise Refusal(sheet.placed(Problem(cause, _QUOTES), number)) from None


def _require_one_row(sheet: Sheet, number: int, cells: list[str], separator: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    if any("\n" in cell and cell.count(separator) >= max(len(cells) - 1, 2) for cell in cells):
        swallowed = Problem("a quote that opens here takes in the rows below", _QUOTES)
        raise Refusal(sheet.placed(swallowed, number))
