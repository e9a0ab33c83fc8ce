"""`exdate upcoming` and `exdate compare`."""

from datetime import date
from typing import Annotated

import typer

from cli import options
from cli.output import Format, show
from cli.session import open_view
from projections import api


def upcoming(
    indices: Annotated[
        list[str] | None, typer.Argument(metavar="[INDEX]...", help="Default: every index.")
    ] = None,
    days: Annotated[
        int, typer.Option(min=1, max=400, metavar="N", help="How many calculation days ahead.")
    ] = 10,
    day: Annotated[
        date | None, options.day_option("--as-of", help="Look on from this close, not the last.")
    ] = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """What takes effect next, what waits, and what needs deciding."""
    rows = api.upcoming(open_view(known_at), indices or (), day=day, days=days)
    show(form, api.Upcoming, rows)


def compare(
    action_id: options.ActionArgument,
    index: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Whose basket to use. Default: the first with the stock."),
    ] = None,
    variant: options.VariantOption = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """One action under every rulebook, side by side."""
    rows = api.compare(open_view(known_at), action_id, index=index, variant=variant)
    show(form, api.Comparison, rows)
