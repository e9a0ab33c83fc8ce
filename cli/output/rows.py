"""A query's rows, in the format asked for.

A query that is refused outright prints nothing. One that is refused part of the way prints the
rows that came before, as a whole table or document.
"""

import csv
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from itertools import chain, islice
from operator import attrgetter
from typing import TextIO

import attrs

from cli.output.cells import csv_cell, json_value
from cli.output.lines import note, terminal_width
from cli.output.tables import table_lines
from projections import api


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def show(form: Format, kind: type[attrs.AttrsInstance], rows: Iterable[object]) -> None:
    """Print attrs rows, with a column for each field."""
    columns = [field.name for field in attrs.fields(kind)]
    show_cells(form, columns, map(attrgetter(*columns), rows))


def show_cells(form: Format, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rows = iter(rows)
    rows = chain(list(islice(rows, 1)), rows)  # Meets an outright refusal before any output.
    if form is Format.csv:
        write_csv(sys.stdout, columns, rows)
    elif form is Format.json:
        _write_json(dict(zip(columns, map(json_value, row), strict=True)) for row in rows)
    else:
        _write_table(columns, rows)


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(csv_cell, row) for row in rows)


def _write_json(records: Iterable[Mapping[str, object]]) -> None:
    sys.stdout.write("[")
    try:
        for n, record in enumerate(records):
            sys.stdout.write((",\n " if n else "") + json.dumps(record))
    finally:
        sys.stdout.write("]\n")


def _write_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    given: list[Sequence[object]] = []
    try:
        given.extend(rows)
    except api.Refusal:
        _print_table(columns, given)
        raise
    _print_table(columns, given)


def _print_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    width = terminal_width(sys.stdout)
    if width and not rows:
        note("No rows.")
    else:
        print("\n".join(table_lines(columns, rows, width)))
