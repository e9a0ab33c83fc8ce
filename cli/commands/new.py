"""`exdate new`."""

import re
import shlex
import sys
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.options import day_option, number_option, parse_day
from cli.output import note
from projections import api

_DEFAULTS = api.new_definition.__kwdefaults__ or {}
_QUESTIONS = {
    "index": "A short id for the index, such as TECH10",
    "currency": "Its currency, such as EUR or USD",
    "base_date": "Its first day, such as 2024-03-04",
    "calendar": "Its calendar: weekdays, or an exchange's code, such as XNYS or XETR",
    "weighting": "Its weighting: fixed (by a list of weights), free_float, full_cap or price",
    "rulebook": "Its rulebook: plain, stoxx, euronext, cboe or solactive",
}
_NEEDED = {"index": "INDEX", "currency": "--currency", "base_date": "--base-date"}
_STAND_INS = {"index": "X", "currency": "EUR", "base_date": date(2024, 3, 4)}
"""Sound answers to the questions still to come, so that each answer can be checked at once."""


def _option(flag: str, metavar: str, help: str) -> Any:
    default = _DEFAULTS.get(flag.removeprefix("--"))
    return typer.Option(
        flag, metavar=metavar, help=f"{help} Default: {default}." if default else help
    )


def new(
    index: Annotated[
        str | None, typer.Argument(metavar="[INDEX]", help="A short id for the index.")
    ] = None,
    currency: Annotated[
        str | None, _option("--currency", "CODE", "The currency of its level.")
    ] = None,
    base_date: Annotated[date | None, day_option("--base-date", help="Its first day.")] = None,
    base_level: Annotated[
        Decimal, number_option("--base-level", "Its level on that day.", is_part=False)
    ] = Decimal(_DEFAULTS["base_level"]),
    name: Annotated[str | None, _option("--name", "TEXT", "Its name in reports.")] = None,
    calendar: Annotated[
        str | None, _option("--calendar", "NAME", "An exchange's code, such as XNYS.")
    ] = None,
    weighting: Annotated[
        str | None, _option("--weighting", "NAME", "fixed, free_float, full_cap or price.")
    ] = None,
    rulebook: Annotated[
        str | None, _option("--rulebook", "NAME", "Whose rules treat corporate actions.")
    ] = None,
    variants: Annotated[
        list[str] | None,
        _option("--variant", "NAME", "price (the default), gross or net. Can be repeated."),
    ] = None,
    output: Annotated[
        Path | None, _option("--output", "FILE", "The file to write. Default: INDEX.toml.")
    ] = None,
) -> None:
    """Write a commented definition for a new index.

    It needs an id, a currency and a first day. If one is missing, it asks on a terminal. It
    records nothing, so you can read and edit the file before you import it.
    """
    options = {
        "index": index,
        "currency": currency,
        "base_date": base_date,
        "base_level": base_level,
        "name": name,
        "calendar": calendar,
        "weighting": weighting,
        "rulebook": rulebook,
        "variants": variants or None,
    }
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if missing := [flag for key, flag in _NEEDED.items() if key not in given]:
        if not (sys.stdin and sys.stdin.isatty()):
            raise typer.BadParameter(f"missing {', '.join(missing)}.")
        _check(given)
        for key in _QUESTIONS:
            if key not in given:
                given[key] = _ask(key, given)
    text = api.new_definition(**given)
    path = output or Path(re.sub(r"[^\w-]+", "-", given["index"]).strip("-") + ".toml")
    if path.exists():
        raise api.Refusal.because(f"{path} already exists", "Edit it, or give another --output.")
    path.write_text(text, encoding="utf-8", newline="\n")
    note(f"Wrote {path}. Next, import it with a list of members and their closing prices:")
    note(f"  exdate import {shlex.quote(str(path))} MEMBERS PRICES --currency {given['currency']}")
    note("MEMBERS is a file with the columns Ticker and Weight, and PRICES is a file or a folder.")
    note("--currency is the currency of those prices.")


def _check(given: Mapping[str, Any]) -> None:
    api.new_definition(**{**_STAND_INS, **given})


def _ask(key: str, given: Mapping[str, Any]) -> object:
    read: Callable[[str], object] = parse_day if key == "base_date" else str
    while True:
        try:
            answer = read(typer.prompt(_QUESTIONS[key], _DEFAULTS.get(key), err=True).strip())
            _check({**given, key: answer})
        except (typer.BadParameter, api.Refusal) as error:
            note(str(error))
        else:
            return answer
