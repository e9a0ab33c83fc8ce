"""A value as a terminal, a spreadsheet or a program should get it. Text always stays text."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

# Control characters, and the marks that reorder a line, could make a terminal show something else.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\n")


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


def csv_cell(value: object) -> str:
    if type(value) is Decimal:
        return format(value, "f")
    if type(value) is str:
        return _as_text_cell(value)
    return _as_text_cell(text(value)) if isinstance(value, str | tuple | list) else text(value)


@lru_cache(maxsize=1024)
def _as_text_cell(words: str) -> str:
    words = safe(words)
    return f"'{words}" if words.lstrip(" ").startswith(_FORMULA_STARTS) else words


def json_value(value: object) -> object:
    """Decimals go out as strings, which no reader will turn into a binary float."""
    if isinstance(value, tuple | list):
        return [json_value(item) for item in value]
    return value if value is None or isinstance(value, int | str) else text(value)
