"""The options that settle how a file is read, for every command that reads one."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, Literal

import typer
from attrs import evolve

from cli.signatures import taking
from projections import api

_ORDERS: dict[str, Literal["dmy", "mdy", "ymd"]] = {
    "dmy": "dmy",
    "day-first": "dmy",
    "mdy": "mdy",
    "month-first": "mdy",
    "ymd": "ymd",
    "year-first": "ymd",
}
_MARKS: dict[str, Literal[".", ","]] = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}

_Command = Callable[..., None]
_Text = str | None
_Texts = list[str] | None


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


def _reading(
    date_order: Annotated[
        _Text, _option("--date-order", "ORDER", "dmy, mdy or ymd, where the rows cannot settle it.")
    ] = None,
    decimal: Annotated[
        _Text, _option("--decimal", "MARK", "point or comma, where the rows cannot settle it.")
    ] = None,
    column_map: Annotated[
        _Texts,
        _option(
            "--map",
            "HEADING=COLUMN",
            "What a heading means, such as Fecha=date, Notes=ignore or 'Shares=shares x1000'. In a "
            "wide table, its security or currency pair. Can be repeated.",
        ),
    ] = None,
    only_mapped: Annotated[
        bool, _option("--only-mapped", None, "Leave out every column that no --map names.")
    ] = False,
    values: Annotated[
        _Texts, _option("--set", "COLUMN=VALUE", "Supply a column that the file lacks.")
    ] = None,
    where: Annotated[
        _Texts,
        _option("--where", "HEADING=VALUE", "Keep only these rows. Also A|B for either, and !=."),
    ] = None,
    percent: Annotated[
        _Texts, _option("--percent", "COLUMN", "Its figures are percentages without the sign.")
    ] = None,
    file_name: Annotated[
        _Text,
        _option("--file-name", "PATTERN", "Take columns from the name, as in '{security}_eod'."),
    ] = None,
    titles: Annotated[
        _Texts, _option("--title", "PATTERN", "Take columns from a title, as in 'As of {date}'.")
    ] = None,
    patterns: Annotated[
        _Texts,
        _option(
            "--pattern",
            "HEADING=PATTERN",
            "Take columns from a cell's words, as in 'Purpose=Bonus {new}:{old} -> type=bonus'.",
        ),
    ] = None,
    short_rows: Annotated[
        bool, _option("--short-rows", None, "Rows leave out the empty cells at their end.")
    ] = False,
    encoding: Annotated[
        _Text, _option("--encoding", "NAME", "The code page of a file that is not Unicode.")
    ] = None,
    sheet: Annotated[
        _Text, _option("--sheet", "NAME", "Read only this sheet of a workbook.")
    ] = None,
    recipe: Annotated[
        _Text, _option("--recipe", "NAME", "Read every table by this recipe of the ledger.")
    ] = None,
    no_recipe: Annotated[bool, _option("--no-recipe", None, "Use none of the recipes.")] = False,
) -> api.ReadingOptions:
    if date_order is not None and date_order.lower() not in _ORDERS:
        raise typer.BadParameter("give dmy, mdy or ymd.", param_hint="--date-order")
    if decimal is not None and decimal.lower() not in _MARKS:
        raise typer.BadParameter("give point or comma.", param_hint="--decimal")
    if recipe and no_recipe:
        raise typer.BadParameter("give either --recipe or --no-recipe.")
    return api.ReadingOptions(
        date_order=_ORDERS[date_order.lower()] if date_order else None,
        decimal=_MARKS[decimal.lower()] if decimal else None,
        columns=dict(pair for text in column_map or () for pair in _mappings(text)),
        only_mapped=only_mapped,
        values=dict(map(_setting, values or ())),
        where=where or (),
        percent=percent or (),
        file_name=file_name,
        titles=titles or (),
        patterns=patterns or (),
        short_rows=short_rows,
        encoding=encoding,
        sheet=sheet,
        recipe=recipe,
        no_recipe=no_recipe,
    )


def _recording(
    reading: api.ReadingOptions,
    security: Annotated[
        _Text, _option("--security", "ID", "The security of a file that names none.")
    ] = None,
    currency: Annotated[
        _Text, _option("--currency", "CODE", "The currency of a file that names none.")
    ] = None,
    source: Annotated[
        _Text, _option("--source", "NAME", "The source of rows that name none.")
    ] = None,
    skip_unknown: Annotated[
        bool, _option("--skip-unknown", None, "Skip the rows of securities not in the ledger.")
    ] = False,
    add_securities: Annotated[
        bool, _option("--add-securities", None, "Record the securities that the ledger lacks.")
    ] = False,
    with_actions: Annotated[
        bool, _option("--with-actions", None, "Record a price file's own dividends and splits.")
    ] = False,
    table: Annotated[
        _Text, _option("--table", "KIND", "The kind of table, if it is taken for another.")
    ] = None,
) -> api.ReadingOptions:
    return evolve(
        reading,
        security=security and _filled_in(security, "--security"),
        currency=currency and _filled_in(currency, "--currency"),
        source=source,
        skip_unknown=skip_unknown,
        add_securities=add_securities,
        with_actions=with_actions,
        table=table,
    )


def _mappings(text: str) -> list[tuple[str, str]]:
    """One, or several separated by commas. A heading may itself have a comma or an equals sign."""
    parts = text.split(",")
    if not all("=" in part for part in parts):
        parts = [text]
    pairs = [part.rpartition("=") for part in parts]
    if not all(equals for _, equals, _ in pairs):
        raise typer.BadParameter(f"write {text!r} as HEADING=COLUMN.", param_hint="--map")
    return [(heading.strip(), _filled_in(ours.strip(), "--map")) for heading, _, ours in pairs]


def _setting(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise typer.BadParameter(f"write {text!r} as COLUMN=VALUE.", param_hint="--set")
    return re.sub("[ -]", "_", column.strip().lower()), _filled_in(value.strip(), "--set")


def _filled_in(value: str, flag: str) -> str:
    if value in api.PLACEHOLDERS:
        raise typer.BadParameter(f"put the real value in place of {value}.", param_hint=flag)
    return value


def with_reading_options(function: _Command) -> _Command:
    """Give a command these options in place of its parameter `reading: ReadingOptions`."""
    return _grafted(function, _reading)


def with_import_options(function: _Command) -> _Command:
    """Likewise, with the options that concern only a file that is recorded."""
    return _grafted(_grafted(function, _recording), _reading)


def _grafted(function: _Command, build: Callable[..., api.ReadingOptions]) -> _Command:
    added = inspect.signature(build).parameters

    @wraps(function)
    def with_reading(**arguments: Any) -> None:
        reading = build(**{name: arguments.pop(name) for name in added})
        function(**arguments, reading=reading)

    own = inspect.signature(function).parameters.values()
    return taking([*(p for p in own if p.name != "reading"), *added.values()], with_reading)
