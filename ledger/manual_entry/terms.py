"""An action's terms as a person or a program gives them, turned into what the ledger stores."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, get_args

from rules.actions.terms import TERM_HELP, Action
from rules.numbers import WORKING
from rules.problems import Refusal, suggestion

FRACTION_TERMS = (
    *("fraction", "free_float", "stake"),
    *("tax_rate", "tax_kind_part", "franking", "conduit_income"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?%?", re.ASCII | re.IGNORECASE)
_EXPECTED = {
    date: "a date, such as 2024-03-06",
    Decimal: "a Decimal, an int or text; a float has already lost digits",
    bool: "True or False",
    tuple: "one id, or a list of ids",
    str: "text",
}


def read_terms(given: Mapping[str, object]) -> dict[str, Any]:
    """None stays None, which clears a term. `type` and `security` count as terms."""
    for name in sorted(given.keys() - {*TERM_HELP, "type", "security"}):
        raise Refusal.because(
            f"there is no term {name!r}",
            f"{suggestion(name, TERM_HELP)}See `exdate announce TYPE --help`.",
        )
    return {name: _read(name, value) for name, value in given.items()}


def read_number(text: str, *, is_part: bool) -> Decimal:
    """Only a part of a whole can be a percentage: a dividend of 5% is not one of 0.05 a share."""
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        raise Refusal.because(
            f"{text!r} is not a number",
            "Write it with a decimal point and no separators, such as "
            + ("0.25 or 25%." if is_part else "1250.5."),
        )
    if text.endswith("%") and not is_part:
        raise Refusal.because(
            f"{text} is a percentage", "Give the figure itself, without a % sign."
        )
    return WORKING.scaleb(Decimal(text[:-1]), -2) if text.endswith("%") else Decimal(text)


def read_ids(ids: str | Iterable[str]) -> tuple[str, ...]:
    return (ids,) if isinstance(ids, str) else tuple(dict.fromkeys(ids))


@cache
def term_kind(term: str) -> tuple[type, tuple[str, ...]]:
    """The type of a term's values, and its choices if it has a closed list of them."""
    hint: Any = Action.__annotations__[term]
    if hint == tuple[str, ...]:
        return tuple, ()
    kind = next(iter(get_args(hint)), hint)
    return (str, get_args(kind)) if get_args(kind) else (kind, ())


def _read(term: str, value: object) -> object:
    kind, choices = term_kind(term)
    if value is None and term in TERM_HELP:
        return () if kind is tuple else None
    if isinstance(value, str) and not value.strip():
        raise Refusal.because(f"{term} is empty", "Give it a value, or leave it out.")
    if kind is Decimal and type(value) in (int, str):
        return read_number(str(value), is_part=term in FRACTION_TERMS)
    if kind is tuple and isinstance(value, str | list | tuple | set):
        return read_ids(value if isinstance(value, str) else map(str, value))
    if kind is date and isinstance(value, str):
        value = _day_or_text(value)
    if type(value) is not kind or (choices and value not in choices):
        expected = f"one of: {', '.join(choices)}" if choices else _EXPECTED[kind]
        raise Refusal.because(f"{term} cannot be {value!r}", f"Give {expected}.")
    return value or None if term == "provisional" else value


def _day_or_text(text: str) -> date | str:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return text
