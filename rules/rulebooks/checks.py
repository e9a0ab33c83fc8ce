"""Whether a house rulebook's settings are possible."""

from collections.abc import Iterator
from decimal import Decimal

import attrs

from rules.bounds import ZERO_OR_MORE
from rules.numbers import MAX_DIGITS
from rules.problems import Problem
from rules.rulebooks.settings import Rounding, Rulebook

_MAX_COUNT = 366
_WEIGHTINGS = ("free_float", "full_cap", "fixed", "price")
_CHOICES: dict[str, tuple[object, ...]] = {
    "months": tuple(range(1, 13)),
    "special_net_in": ("price", "gross", "net"),
    "remove_in": _WEIGHTINGS,
    "daily_in": _WEIGHTINGS,
}


def rulebook_problems(rulebook: Rulebook) -> Iterator[Problem]:
    yield from _problems(rulebook, "rules")
    if rulebook.rounding.free_float_step == 0:
        yield Problem("rules.rounding.free_float_step is 0", "Give a step such as 0.05.")


def _problems(group: attrs.AttrsInstance, path: str) -> Iterator[Problem]:
    most = MAX_DIGITS if isinstance(group, Rounding) else _MAX_COUNT
    for name, value in attrs.asdict(group, recurse=False).items():
        setting = f"{path}.{name}"
        if attrs.has(type(value)):
            yield from _problems(value, setting)
        elif isinstance(value, Decimal):
            yield from ZERO_OR_MORE.problems(setting, value)
        elif type(value) is int and not 0 <= value <= most:
            yield Problem(f"{setting} is {value}", f"Give a whole number from 0 to {most}.")
        elif name in _CHOICES and not set(value) <= set(_CHOICES[name]):
            choices = ", ".join(map(str, _CHOICES[name]))
            yield Problem(f"{setting} has a value it cannot take", f"Choose among: {choices}.")
