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
        int, typer.Option(min=1, max=400, metavar="N", help="How many calculation days to cover.")
    ] = 10,
    day: Annotated[
        date | None,
        options.day_option("--as-of", help="The close to start from. Default: the last."),
    ] = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List what takes effect next, and what needs a decision."""
    rows = api.upcoming(open_view(known_at), indices or (), day=day, days=days)
    show(form, api.Upcoming, rows)


def compare(
    action_id: options.ActionArgument,
    index: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The index to use. Default: the first that holds it."),
    ] = None,
    variant: options.VariantOption = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Show what each rulebook would do with one action."""
    rows = api.compare(open_view(known_at), action_id, index=index, variant=variant)
    show(form, api.Comparison, rows)
