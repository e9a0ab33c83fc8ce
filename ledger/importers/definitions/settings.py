"""Typed settings from TOML values. The type hints of the attrs classes are the whole schema."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import attrs

from ledger.importers.cells.columns import folded
from ledger.importers.cells.dates import date_readings
from ledger.importers.cells.numbers import read_number
from rules.bounds import ANY_NUMBER
from rules.numbers import MAX_DIGITS, WORKING, plain
from rules.problems import Problem, suggestion

_T = TypeVar("_T")
_UNREAD: Any = object()
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_WANTED: dict[object, str] = {
    str: 'text in quotes, such as "X"',
    bool: "true or false",
    int: "a whole number",
    Decimal: "a number, such as 0.25",
    date: "a date, such as 2024-03-04",
}


class SettingsReader:
    """Keeps each fault with the dotted key it is about, so that all are reported at once."""

    def __init__(self) -> None:
        self.faults: list[tuple[str, Problem]] = []

    def fault(self, key: str, cause: str, remedy: str) -> Any:
        self.faults.append((key, Problem(cause, remedy)))
        return _UNREAD

    def read(self, kind: type[_T], table: object, key: str = "", start: _T | None = None) -> _T:
        """An attrs class from a table. What the table leaves out is as in `start`, if given.
        The result means nothing once there are faults."""
        if not isinstance(table, dict):
            return self.fault(key, f"{key} must be a table", f"Write it under [{key}].")  # type: ignore[no-any-return]
        hints, faults = hints_of(kind), len(self.faults)
        fields = attrs.fields_dict(kind)  # type: ignore[arg-type]
        values = {name: getattr(start, name) for name in hints} if start else {}
        for name, value in self.named(table, list(hints), key).items():
            held = values.get(name, fields[name].default)
            values[name] = self.value(hints[name], value, dotted(key, name), held)
        for name, field in fields.items():
            if name not in values and field.default is attrs.NOTHING:
                self.lacks(dotted(key, name))
        return kind(**values) if len(self.faults) == faults else _UNREAD

    def lacks(self, key: str) -> None:
        self.fault(key, f"the definition lacks {key}", "Add it.")

    def named(self, table: Mapping[str, Any], names: list[str], key: str = "") -> dict[str, Any]:
        """A table under our spelling of its keys. Any other key is a fault."""
        ours = {folded(name): name for name in names}
        values = {}
        for given, value in table.items():
            name, place = ours.get(folded(given)), dotted(key, given[:60])
            if name is None:
                keys = f"The keys {f'of [{key}] ' if key else ''}are: {', '.join(names)}."
                self.fault(
                    place, f"there is no key {place!r}", suggestion(given[:60], names) + keys
                )
            elif name in values:
                self.fault(place, f"{dotted(key, name)} is given twice", "Keep one.")
            else:
                values[name] = value
        return values

    def value(self, hint: Any, value: object, key: str, start: object = None) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if type(value) is int and abs(value) >= 10**MAX_DIGITS:
            return self.fault(key, f"{key} has more than {MAX_DIGITS} digits", "Check it.")
        if origin in (Union, UnionType):
            return self._either(arguments, value, key, start)
        if attrs.has(hint):
            return self.read(hint, value, key, start if isinstance(start, hint) else None)
        if origin is Literal:
            return self._choice(arguments, value, key)
        if origin in (tuple, frozenset):
            items = value if isinstance(value, list) else [value]
            return origin(self.value(arguments[0], item, key) for item in items)
        if origin is dict:
            return self._mapping(arguments, value, key, start)
        found = _scalar(hint, value)
        if found is None:
            return self.fault(key, f"{key} is {_shown(value)}", f"Give {_WANTED[hint]}.")
        return found

    def _either(self, hints: tuple[Any, ...], value: object, key: str, start: object) -> Any:
        options = [hint for hint in hints if hint is not NoneType]
        # TOML has no null, and a house rule must be able to switch a setting off.
        is_off = value is False and bool not in options
        if NoneType in hints and (is_off or (value == "none" and not _offers(options, "none"))):
            return None
        for hint in options[:-1]:
            trial = SettingsReader()
            found = trial.value(hint, value, key, start)
            if not trial.faults:
                return found
        return self.value(options[-1], value, key, start)

    def _choice(self, choices: tuple[Any, ...], value: object, key: str) -> Any:
        for choice in choices:
            if folded(str(choice)) == folded(str(value)):
                return choice
        words = [str(choice) for choice in choices]
        remedy = f"{suggestion(str(value)[:60], words)}Choose among: {', '.join(words)}."
        return self.fault(key, f"{key} is {_shown(value)}", remedy)

    def _mapping(self, hints: tuple[Any, ...], table: object, key: str, start: object) -> Any:
        if not isinstance(table, dict):
            return self.fault(key, f"{key} must be a table", f"Write it under [{key}].")
        return (start if isinstance(start, dict) else {}) | {
            self.value(hints[0], name, key): self.value(hints[1], value, dotted(key, name))
            for name, value in table.items()
        }


def hints_of(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in attrs.fields(kind)}


def dotted(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _offers(hints: list[Any], word: str) -> bool:
    return any(get_origin(hint) is Literal and word in get_args(hint) for hint in hints)


def _scalar(hint: type, value: object) -> object:
    if hint is str:
        return str(value).strip() if type(value) in (str, int) else None
    if hint is bool:
        return _FLAGS.get(str(value).lower())
    if hint is date:
        days = set(date_readings(str(value)).values())
        return (
            value.date() if isinstance(value, datetime) else days.pop() if len(days) == 1 else None
        )
    number = _number(value)
    if hint is int:
        return int(number) if number is not None and number == int(number) else None
    return number


def _number(value: object) -> Decimal | None:
    if isinstance(value, str) and "," not in value and (figure := read_number(value.strip(), ".")):
        value = {"": figure.number, "%": WORKING.scaleb(figure.number, -2)}.get(figure.unit)
    if type(value) is int:
        return Decimal(value)
    if isinstance(value, Decimal) and not any(ANY_NUMBER.problems("", value)):
        return Decimal(plain(value))
    return None


def _shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return repr(value[:60]) if isinstance(value, str) else str(value).lower()[:60]
