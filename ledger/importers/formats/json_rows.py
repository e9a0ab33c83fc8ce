"""JSON: each object is a row, and its keys are the headings. The rows may be under a key."""

import json
import re
from collections.abc import Container, Iterator
from decimal import Decimal, InvalidOperation

from attrs import Factory, define

from ledger.importers.cells.columns import folded
from ledger.importers.cells.dates import is_spelled_date
from ledger.importers.cells.numbers import ALL_CURRENCIES
from ledger.importers.cells.values import Cell, as_text
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.limits import MAX_SHEET_CELLS
from rules.numbers import is_within_limits
from rules.problems import Problem, Refusal

_BETWEEN = re.compile(r"[\s,]*")
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}\n]')
_NUMBERED = re.compile(r"^\d+\. ")
_REMEDY = 'Write each row as an object, such as {"date": "2024-03-06", "close": 98.5}.'
# An outer key that may change what a figure means becomes a column, and so is looked at.
_QUALIFIERS = ("adjusted", "unit", "units", "multiplier", "scale", "amount", "effectivedate")
_ABOUT_THE_FILE = ("status", "type", "name", "id", "source", "description", "note", "notes", "code")

_Row = tuple[int, dict[str, Cell]]


class _Object(dict[str, object]):
    line = 1


def read_json(name: str, text: str, headings: Container[str]) -> Grid:
    lines = text.split("\n")
    sheet = Sheet(name, "JSON", lambda number: lines[number - 1])
    walk = _Walk(sheet, headings)
    try:
        records = [row for value in _values(sheet, text) for row in walk.rows(value, {}, 1)]
    except (RecursionError, UnicodeError):
        raise Refusal.because("this JSON is nested too deep, or damaged", _REMEDY, name) from None
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    if len(keys) * len(records) > MAX_SHEET_CELLS:
        raise Refusal.because(f"the rows have over {MAX_SHEET_CELLS:,} cells", "Use CSV.", name)
    rows = (Line(number, [record.get(key, "") for key in keys]) for number, record in records)
    header = [Line(0, [key.strip() for key in keys])] if keys else []
    body = (row for row in rows if row.filled)
    return Grid(sheet, [*header, *body], walk.remarks(), tuple(walk.titles))


@define
class _Walk:
    """Finds the rows of a document, and notes what stands around them."""

    sheet: Sheet
    headings: Container[str]
    titles: list[str] = Factory(list)
    under: dict[str, None] = Factory(dict)
    left_out: dict[str, None] = Factory(dict)

    def remarks(self) -> tuple[str, ...]:
        said = (("rows under", self.under), ("left out the outer", self.left_out))
        return tuple(f"{w} {', '.join(repr(k[:60]) for k in keys)}" for w, keys in said if keys)

    def rows(self, value: object, outer: dict[str, Cell], line: int) -> Iterator[_Row]:
        if isinstance(value, list):
            for item in value:
                yield from self.rows(item, outer, line)
        elif not isinstance(value, _Object):
            raise Refusal(self.sheet.placed(Problem("this is not a JSON object", _REMEDY), line))
        elif label := _keyed_by(value):
            for key, item in value.items():
                if isinstance(item, _Object):
                    yield from self.rows(item, outer | {label: key}, value.line)
                else:
                    yield value.line, outer | {label: key, "value": _cell(item)}
        elif tables := {key: rows for key in value if (rows := _table_under(key, value))}:
            yield from self._inner_rows(value, tables, outer)
        elif records := _by_column(value):
            yield from ((value.line, outer | record) for record in records)
        else:
            yield value.line, outer | _flat(value)

    def _inner_rows(
        self, value: _Object, tables: dict[str, list[object] | _Object], outer: dict[str, Cell]
    ) -> Iterator[_Row]:
        chosen = max(tables, key=lambda key: len(tables[key]))
        if rivals := [k for k in tables if k != chosen and self._has_figures(tables[k])]:
            cause = f"there are rows under both {chosen[:60]!r} and {rivals[0][:60]!r}"
            raise Refusal(self.sheet.placed(Problem(cause, "Give each a file."), value.line))
        self.under[chosen], outer = None, dict(outer)
        for key, cell in _flat({k: v for k, v in value.items() if k != chosen}).items():
            last = _NUMBERED.sub("", key.rpartition("/")[2])
            name = folded(last)
            if name in _QUALIFIERS or (name in self.headings and name not in _ABOUT_THE_FILE):
                outer[last] = cell
            else:
                self.left_out[key.partition("/")[0]] = None
                self.titles += [f"{last} {as_text(cell)}"] * (len(self.titles) < 100)
        yield from self.rows(tables[chosen], outer, value.line)

    def _has_figures(self, table: list[object] | _Object) -> bool:
        first = table[0] if isinstance(table, list) else None
        cells = _flat(first).values() if isinstance(first, dict) else ()
        return first is None or any(is_spelled_date(as_text(cell)) for cell in cells)


def _keyed_by(value: _Object) -> str | None:
    """What the keys of an object are, if they are data and not headings."""
    if value and all(key[:1].isdigit() and is_spelled_date(key) for key in value):
        return "date"
    if 2 * sum(key in ALL_CURRENCIES for key in value) > len(value):
        return "currency"
    return None


def _table_under(key: str, value: _Object) -> list[object] | _Object | None:
    inner = value[key]
    if isinstance(inner, _Object):
        return inner if _keyed_by(inner) or any(_table_under(k, inner) for k in inner) else None
    if not (isinstance(inner, list) and inner):
        return None
    if isinstance(inner[0], _Object):
        return inner
    if not all(isinstance(row, list) for row in inner):
        return None
    # Rows as lists have their headings in a list beside them.
    for names in (other for other in value.values() if isinstance(other, list)):
        if all(isinstance(n, str) for n in names) and all(len(r) == len(names) for r in inner):
            return [_Object(zip(names, row, strict=True)) for row in inner]
    return None


def _by_column(value: _Object) -> list[dict[str, Cell]]:
    """The rows of an object that has a list for each column, one of them of dates."""
    lists = {key: item for key, item in value.items() if isinstance(item, list) and item}
    has_dates = any(is_spelled_date(as_text(_cell(item[0]))) for item in lists.values())
    if not has_dates or len(lists) < 2 or len(set(map(len, lists.values()))) > 1:
        return []
    rows = zip(*lists.values(), strict=True)
    return [_flat(value | dict(zip(lists, row, strict=True))) for row in rows]


def _flat(value: dict[str, object]) -> dict[str, Cell]:
    """An inner object gives headings such as `price/close`; with one key, it is just a cell."""
    cells: dict[str, Cell] = {}
    for key, item in value.items():
        key = _NUMBERED.sub("", key.encode().decode())
        if not isinstance(item, dict):
            cells[key] = _cell(item)
        elif list(item) in (["v"], ["value"], ["raw"]):
            cells[key] = _cell(*item.values())
        else:
            cells |= {f"{key}/{name}": cell for name, cell in _flat(item).items()}
    return cells


def _cell(value: object) -> Cell:
    match value:
        case Decimal():
            return value
        case str():
            return value.encode().decode().strip()  # Half a surrogate pair is a UnicodeError.
        case bool():
            return str(value).lower()
        case list():
            return ";".join(as_text(_cell(item)) for item in value)
        case dict():
            return "{...}"
    return ""


def _values(sheet: Sheet, text: str) -> Iterator[object]:
    """One document, or one on each line."""
    starts = _object_lines(text)

    def placed(pairs: list[tuple[str, object]]) -> _Object:
        found = _Object(pairs)
        found.line = next(starts, 1)
        if len(found) < len(pairs):
            raise Refusal(sheet.placed(Problem("a key is given twice", _REMEDY), found.line))
        return found

    decoder = json.JSONDecoder(
        parse_float=_number, parse_int=_number, parse_constant=str, object_pairs_hook=placed
    )
    end = 0
    while (following := _BETWEEN.match(text, end)) and following.end() < len(text):
        try:
            value, end = decoder.raw_decode(text, following.end())
        except json.JSONDecodeError as error:
            invalid = Problem(f"this is not valid JSON: {error.msg}", _REMEDY)
            raise Refusal(sheet.placed(invalid, error.lineno)) from None
        yield value


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object starts, in the order in which they end."""
    line, opened = 1, []
    for token in _STRING_OR_BRACE.finditer(text):
        if token[0] == "\n":
            line += 1
        elif token[0] == "{":
            opened.append(line)
        elif token[0] == "}" and opened:
            yield opened.pop()


def _number(text: str) -> Cell:
    """A number out of bounds stays text, to be refused only if its column is read."""
    try:
        return Decimal(text) if is_within_limits(Decimal(text)) else text
    except InvalidOperation:
        return text
