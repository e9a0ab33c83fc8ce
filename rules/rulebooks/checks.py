"""Whether a house rulebook's settings are possible."""

import re
from collections.abc import Iterator
from decimal import Decimal

import attrs

from rules.bounds import PART, ZERO_OR_MORE
from rules.numbers import MAX_DIGITS
from rules.problems import Problem
from rules.rulebooks.settings import Rounding, Rulebook

_MAX_COUNT = 366
_MAY_PASS_ONE = ("highly_dilutive_from", "suspended_price")
_TIME = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9]")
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
    cut_off = rulebook.same_day_corrections_until
    if cut_off is not None and not _TIME.fullmatch(cut_off):
        yield Problem(f"rules.same_day_corrections_until is {cut_off!r}", 'Write it as "15:30".')


def _problems(group: attrs.AttrsInstance, path: str) -> Iterator[Problem]:
    most = MAX_DIGITS if isinstance(group, Rounding) else _MAX_COUNT
    for name, value in attrs.asdict(group, recurse=False).items():
        setting = f"{path}.{name}"
        if attrs.has(type(value)):
            yield from _problems(value, setting)
        elif isinstance(value, Decimal):
            yield from (ZERO_OR_MORE if name in _MAY_PASS_ONE else PART).problems(setting, value)
        elif type(value) is int and not 0 <= value <= most:
            yield Problem(f"{setting} is {value}", f"Give a whole number from 0 to {most}.")
        elif name in _CHOICES and not set(value) <= set(_CHOICES[name]):
            choices = ", ".join(map(str, _CHOICES[name]))
            yield Problem(f"{setting} has a value it cannot take", f"Choose among: {choices}.")
