"""Patterns that would take a date or a security from a file's title or name."""

import re
from collections.abc import Container
from pathlib import PurePath

from ledger.importers.cells.dates import is_spelled_date
from ledger.importers.cells.values import as_text
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.patterns import DATE_SPELLING
from ledger.reading_options import ReadingOptions

_DATE = re.compile(DATE_SPELLING, re.IGNORECASE)
_OF_THE_ROWS = re.compile(r"\bas (of|at)\b|\bstand\b|\bper\b|^date\b", re.IGNORECASE)
_OF_SOMETHING_ELSE = re.compile(r"inception|launch|generated|printed|download", re.IGNORECASE)


def day_around(grid: Grid, header: Line, file_name: str, column: str) -> ReadingOptions | None:
    above = (line for line in grid.top if line.number < header.number)
    titles = [*grid.titles, *(" ".join(map(as_text, line.filled)) for line in above)]
    titles = [title for title in titles if not _OF_SOMETHING_ELSE.search(title)]
    for title in sorted(titles, key=lambda title: not _OF_THE_ROWS.search(title)):
        if pattern := _with_date(title, column):
            return ReadingOptions(titles=pattern)
    stem = PurePath(file_name).stem
    if pattern := _with_date(stem, column):
        return ReadingOptions(file_name=pattern)
    found = re.search(r"(?<!\d)(\d\d)(\d\d)(\d{4}|\d\d)(?!\d)", stem)
    if found and is_spelled_date(".".join(found.groups())):
        return ReadingOptions(file_name=_around(stem, found, "{day}{month}{year}"))
    return None


def security_in_name(file_name: str, known: Container[str]) -> ReadingOptions | None:
    stem = PurePath(file_name).stem
    for found in re.finditer(r"[^_ ]+", stem):
        if found[0] in known:
            return ReadingOptions(file_name=_around(stem, found, "{security}"))
    words = (word for word in re.findall(r"[^\W_]+", stem.upper()) if word in known)
    return next((ReadingOptions(security=word) for word in words), None)


def _with_date(text: str, column: str) -> str | None:
    found = next((found for found in _DATE.finditer(text) if is_spelled_date(found[0])), None)
    return _around(text, found, f"{{{column}}}") if found and len(text) < 200 else None


def _around(text: str, found: re.Match[str], slot: str) -> str:
    """Other figures beside the slot will be different tomorrow."""
    before, after = (
        re.sub(r"[\d{}*][\d{}*.,:/-]*", "*", part)
        for part in (text[: found.start()], text[found.end() :])
    )
    return f"{before}{slot}{after}"
