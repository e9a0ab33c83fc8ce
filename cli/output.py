"""Data to standard output, and everything else to standard error. Text always stays text."""

import csv
import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from operator import attrgetter
from typing import TextIO

import attrs

from rules.problems import Problem, Refusal

MAX_PROBLEMS_SHOWN = 50
# Control characters, and the marks that reorder a line, could make a terminal show something else.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\n")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def show(form: Format, kind: type[attrs.AttrsInstance], rows: Iterable[object]) -> None:
    """Print attrs rows, with a column for each field."""
    columns = [field.name for field in attrs.fields(kind)]
    show_cells(form, columns, map(attrgetter(*columns), rows))


def show_cells(form: Format, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if form is Format.csv:
        write_csv(sys.stdout, columns, rows)
    elif form is Format.json:
        records = (dict(zip(columns, map(_json_value, row), strict=True)) for row in rows)
        _write_json(records)
    else:
        _write_table(columns, rows)


def _write_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The rows that came before a refusal are still shown."""
    given: list[Sequence[object]] = []
    try:
        given.extend(rows)
    except Refusal:
        if given:
            print("\n".join(table_lines(columns, given)))
        raise
    print("\n".join(table_lines(columns, given)))


def _write_json(records: Iterable[Mapping[str, object]]) -> None:
    """Record by record, and as a whole array even if the rows end in a refusal."""
    sys.stdout.write("[")
    try:
        for n, record in enumerate(records):
            sys.stdout.write((",\n " if n else "") + json.dumps(record))
    finally:
        sys.stdout.write("]\n")


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_csv_cell, row) for row in rows)


def table_lines(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned text: numbers to the right, words to the left."""
    aligned = []
    for n, heading in enumerate(columns):
        cells = [heading, *(" ".join(safe(text(row[n])).split()) for row in rows)]
        width = max(map(len, cells))
        is_numeric = any(type(row[n]) in (int, Decimal) for row in rows)
        aligned.append([cell.rjust(width) if is_numeric else cell.ljust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*aligned, strict=True)]


def text(value: object) -> str:
    match value:
        case str():
            return value
        case Decimal():
            return format(value, "f")
        case date():
            return value.isoformat()
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case tuple() | list():
            return "; ".join(map(text, value))
    return str(value)


def safe(words: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], words)


def say(words: str = "") -> None:
    """Print a line that is the command's result."""
    print(safe(words))


def note(words: str) -> None:
    sys.stdout.flush()  # So that the two streams keep their order in one pipe.
    print(safe(words), file=sys.stderr)


def report(label: str, problems: Sequence[Problem]) -> None:
    for problem in problems[:MAX_PROBLEMS_SHOWN]:
        note(f"{label}: {problem}")
    if len(problems) > MAX_PROBLEMS_SHOWN:
        note(f"... and {len(problems) - MAX_PROBLEMS_SHOWN} more.")


def _csv_cell(value: object) -> str:
    if type(value) is Decimal:
        return format(value, "f")
    return _as_text_cell(text(value)) if isinstance(value, str | tuple | list) else text(value)


@lru_cache(maxsize=1024)
def _as_text_cell(words: str) -> str:
    words = safe(words)
    return f"'{words}" if words.lstrip(" ").startswith(_FORMULA_STARTS) else words


def _json_value(value: object) -> object:
    """Decimals go out as strings, which no reader will turn into a binary float."""
    if isinstance(value, tuple | list):
        return [_json_value(item) for item in value]
    return value if value is None or isinstance(value, int | str) else text(value)
