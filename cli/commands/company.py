"""`exdate company`."""

from typing import Annotated

import typer

from cli import options
from cli.output import Format, show
from cli.session import open_view
from projections import api


def company(
    security: Annotated[str, typer.Argument(metavar="SECURITY", help="Its id, ISIN or ticker.")],
    index: Annotated[
        str | None, typer.Option(metavar="ID", help="Show the account as this index keeps it.")
    ] = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Show a company's shares, free float, state and lineage."""
    show(form, api.CompanyStep, api.company(open_view(known_at), security, index=index))
