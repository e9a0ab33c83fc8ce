"""The arguments and options that several commands share, so that they read the same in each."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

import typer

from cli.output import Format
from rules.calendars import FIRST_YEAR, LAST_YEAR
from rules.numbers import WORKING
from rules.problems import Refusal

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?%?", re.ASCII | re.IGNORECASE)


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as 2024-03-06.") from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise typer.BadParameter(f"{day} is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return day


def parse_number(text: str | Decimal) -> Decimal:
    text = str(text).strip()
    if not _NUMBER.fullmatch(text):
        raise Refusal.because(
            f"{text!r} is not a number",
            "Write it with a decimal point and no separators, such as 1250.5 or 25%.",
        )
    return WORKING.scaleb(Decimal(text[:-1]), -2) if text.endswith("%") else Decimal(text)


def day_option(*names: str, help: str) -> Any:
    return typer.Option(*names, help=help, parser=parse_day, metavar="DATE", show_default=False)


def number_option(*names: str, help: str) -> Any:
    return typer.Option(*names, help=help, parser=parse_number, metavar="NUMBER")


LedgerOption = Annotated[
    str | None,
    typer.Option(
        "--ledger",
        metavar="PATH",
        help="A file or a postgresql:// URL. Default: $EXDATE_LEDGER, else exdate.db.",
    ),
]
ActorOption = Annotated[
    str | None,
    typer.Option(
        "--actor", metavar="NAME", help="Who is recording. Default: $EXDATE_ACTOR, else the login."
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
    typer.Option("--currency", metavar="CODE", help="For an index in more than one currency."),
]
Exact = Annotated[bool, typer.Option("--exact", help="Every digit, not the published precision.")]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why, for the record.")]
OptionalReason = Annotated[
    str | None, typer.Option("--reason", metavar="TEXT", help="Why, for the record.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would happen; record nothing.")]
