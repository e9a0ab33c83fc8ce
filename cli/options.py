"""The arguments and options that several commands share, so that they read the same in each."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

import typer

from cli.help import SHARED
from cli.output import Format
from projections import api


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as 2024-03-06.") from None
    if not api.FIRST_YEAR <= day.year <= api.LAST_YEAR:
        raise typer.BadParameter(f"{day} is outside the years {api.FIRST_YEAR} to {api.LAST_YEAR}.")
    return day


def parse_number(flag: str, text: str | Decimal, *, is_part: bool) -> Decimal:
    try:
        return api.read_number(str(text), is_part=is_part)
    except api.Refusal as refusal:
        raise api.Refusal(*(problem.at(flag) for problem in refusal.problems)) from None


def _not_blank(text: str) -> str:
    """An unset shell variable must not send an entry to the default ledger."""
    if not text.strip():
        raise typer.BadParameter("it is empty.")
    return text


def day_option(*names: str, help: str) -> Any:
    return typer.Option(*names, help=help, parser=parse_day, metavar="DATE", show_default=False)


def number_option(flag: str, help: str, *, is_part: bool = True) -> Any:
    def parse(text: str) -> Decimal:
        return parse_number(flag, text, is_part=is_part)

    return typer.Option(flag, help=help, parser=parse, metavar="NUMBER")


def _shared_option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, parser=_not_blank, rich_help_panel=SHARED)


LedgerOption = Annotated[
    str | None,
    _shared_option(
        "--ledger",
        "PATH",
        "A file or a postgresql:// URL. Default: $EXDATE_LEDGER, else exdate.db.",
    ),
]
ActorOption = Annotated[
    str | None,
    _shared_option(
        "--actor", "NAME", "Who is recording. Default: $EXDATE_ACTOR, or the login name."
    ),
]

IndexArgument = Annotated[str, typer.Argument(metavar="INDEX", help="The index's id.")]
SecurityArgument = Annotated[
    str, typer.Argument(metavar="SECURITY", help="Its id, ticker or ISIN.")
]
ActionArgument = Annotated[str, typer.Argument(metavar="ID", help="The action's id.")]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
KnownAt = Annotated[
    str | None,
    typer.Option(
        "--known-at", metavar="MOMENT", help="Answer as known at an entry number or a timestamp."
    ),
]
AsOf = Annotated[date, day_option("--as-of", help="The calculation day.")]
FromDay = Annotated[date | None, day_option("--from", help="The first day.")]
ToDay = Annotated[date | None, day_option("--to", help="The last day.")]
VariantOption = Annotated[
    str | None, typer.Option("--variant", metavar="NAME", help="price, gross or net.")
]
CurrencyOption = Annotated[
    str | None,
    typer.Option("--currency", metavar="CODE", help="Which currency, if the index has several."),
]
Exact = Annotated[bool, typer.Option("--exact", help="Print every digit, without rounding.")]
Reason = Annotated[
    str, typer.Option("--reason", metavar="TEXT", help="The reason to put on record.")
]
OptionalReason = Annotated[
    str | None, typer.Option("--reason", metavar="TEXT", help="The reason to put on record.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Preview it, and record nothing.")]


Jobs = Annotated[
    int, typer.Option("--jobs", metavar="N", min=1, help="Spread the indices over N processes.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Spread the indices over a Dask cluster."),
]
