"""The options that settle how a file is read, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from cli.signatures import taking
from ledger.importers.options import DateOrder, DecimalMark, ReadingOptions

_ORDERS: dict[str, DateOrder] = {
    "dmy": "dmy",
    "day-first": "dmy",
    "mdy": "mdy",
    "month-first": "mdy",
    "ymd": "ymd",
    "year-first": "ymd",
}
_MARKS: dict[str, DecimalMark] = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}


def _reading(
    date_order: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="dmy, mdy or ymd, where the rows cannot settle it."),
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(metavar="MARK", help="point or comma, where the rows cannot settle it."),
    ] = None,
    column_map: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="HEADING=COLUMN",
            help="What a heading means, such as Fecha=date, or Notes=ignore. Can be repeated.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The code page of a file that is not Unicode."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Read only this sheet of a workbook.")
    ] = None,
) -> ReadingOptions:
    if date_order is not None and date_order.lower() not in _ORDERS:
        raise typer.BadParameter("give dmy, mdy or ymd.", param_hint="--date-order")
    if decimal is not None and decimal.lower() not in _MARKS:
        raise typer.BadParameter("give point or comma.", param_hint="--decimal")
    return ReadingOptions(
        date_order=_ORDERS[date_order.lower()] if date_order else None,
        decimal=_MARKS[decimal.lower()] if decimal else None,
        columns=dict(pair for text in column_map or () for pair in _pairs(text)),
        encoding=encoding,
        sheet=sheet,
    )


def _pairs(text: str) -> list[tuple[str, str]]:
    parts = text.split(",") if text.count("=") > 1 else [text]
    if not all("=" in part for part in parts):
        raise typer.BadParameter(f"write {text!r} as HEADING=COLUMN.", param_hint="--map")
    return [(p.rpartition("=")[0].strip(), p.rpartition("=")[2].strip()) for p in parts]


def with_reading_options(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options in place of its parameter `reading: ReadingOptions`."""
    added = inspect.signature(_reading).parameters

    @wraps(function)
    def with_reading(**arguments: Any) -> None:
        reading = _reading(**{name: arguments.pop(name) for name in added})
        function(**arguments, reading=reading)

    own = inspect.signature(function).parameters.values()
    return taking([*(p for p in own if p.name != "reading"), *added.values()], with_reading)
