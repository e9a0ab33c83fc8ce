"""JSON Lines, or a JSON list: each object is a row, and its keys are the headings."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation

from ledger.importers.cells.values import Cell, as_text
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.limits import MAX_SHEET_CELLS
from rules.numbers import is_within_limits
from rules.problems import Problem, Refusal

_BETWEEN = re.compile(r"[\s,]*")
_REMEDY = 'Write one flat object on each line, such as {"date": "2024-03-06", "close": 98.5}.'


def read_json(name: str, text: str) -> Grid:
    lines = text.split("\n")
    sheet = Sheet(name, "JSON", lambda number: lines[number - 1])
    records = list(_records(sheet, text))
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    if len(keys) * len(records) > MAX_SHEET_CELLS:
        raise Refusal.because(f"the rows have over {MAX_SHEET_CELLS:,} cells", "Use CSV.", name)
    rows = (Line(number, [record.get(key, "") for key in keys]) for number, record in records)
    header = [Line(0, [key.strip() for key in keys])] if keys else []
    return Grid(sheet, [*header, *(row for row in rows if row.filled)])


def _records(sheet: Sheet, text: str) -> Iterator[tuple[int, dict[str, Cell]]]:
    decoder = json.JSONDecoder(
        parse_float=_number, parse_int=_number, parse_constant=str, object_pairs_hook=_record
    )
    text = text.rstrip()
    if text.lstrip().startswith("[") and text.endswith("]"):
        text = text[:-1].replace("[", " ", 1)
    number, start, end = 1, 0, 0
    while (following := _BETWEEN.match(text, end)) and following.end() < len(text):
        number += text.count("\n", start, following.end())
        start = following.end()
        try:
            record, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            invalid = Problem(f"this is not a row of JSON: {getattr(error, 'msg', error)}", _REMEDY)
            raise Refusal(sheet.placed(invalid, number)) from None
        if not isinstance(record, dict):
            raise Refusal(sheet.placed(Problem("this is not a JSON object", _REMEDY), number))
        yield number, record


def _number(text: str) -> Cell:
    """A number out of bounds stays text, to be refused only if its column is read."""
    try:
        return Decimal(text) if is_within_limits(Decimal(text)) else text
    except InvalidOperation:
        return text


def _record(pairs: list[tuple[str, object]]) -> dict[str, Cell]:
    record = {key: _cell(value) for key, value in pairs}
    if len(record) < len(pairs):
        raise ValueError("a key is given twice")
    return record


def _cell(value: object) -> Cell:
    match value:
        case Decimal():
            return value
        case str():
            return value.encode().decode().strip()  # Half a surrogate pair is a ValueError.
        case bool():
            return str(value).lower()
        case None:
            return ""
        case list():
            return ";".join(as_text(_cell(item)) for item in value)
    raise ValueError("one object is inside another")
