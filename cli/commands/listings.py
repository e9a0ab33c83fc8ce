"""`exdate indices`, `securities`, `actions`, `prices` and `rules`."""

from datetime import date
from typing import Annotated

import typer

from cli import options
from cli.output import Format, show
from cli.session import open_view
from projections import api

OnDay = Annotated[
    date | None, options.day_option("--as-of", help="The day to show. Default: the latest.")
]


def indices(known_at: options.KnownAt = None, form: options.FormatOption = Format.table) -> None:
    """List every index, and how far it is calculated."""
    show(form, api.IndexRow, api.indices(open_view(known_at)))


def securities(
    day: OnDay = None, known_at: options.KnownAt = None, form: options.FormatOption = Format.table
) -> None:
    """List every security, with its currency, country and sector."""
    show(form, api.SecurityRow, api.securities(open_view(known_at), day=day))


def actions(
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="List only the actions of this security.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--type", metavar="TYPE", help="List only the actions of this type."),
    ] = None,
    first: options.FromDay = None,
    last: options.ToDay = None,
    with_cancelled: Annotated[
        bool, typer.Option("--all", help="Include cancelled actions.")
    ] = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List the corporate actions, in words."""
    rows = api.actions(
        open_view(known_at),
        security=security,
        type=kind,
        first=first,
        last=last,
        with_cancelled=with_cancelled,
    )
    show(form, api.ActionRow, rows)


def prices(
    security: options.SecurityArgument,
    first: options.FromDay = None,
    last: options.ToDay = None,
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="List only this source's closes.")
    ] = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List a security's closes, as they were recorded."""
    rows = api.prices(open_view(known_at), security, first=first, last=last, source=source)
    show(form, api.PriceRow, rows)


def rules(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A rulebook, or an index's id.")],
    day: OnDay = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List the settings of a rulebook, or of one index."""
    view = None if name in api.rulebooks() else open_view(known_at)
    show(form, api.SettingRow, api.rulebook_settings(view, name, day=day))
