"""`exdate diff`."""

from typing import Annotated

import typer

from cli.menu import Group
from cli.options import (
    AsOf,
    CurrencyOption,
    Exact,
    FormatOption,
    FromDay,
    IndexArgument,
    KnownAt,
    ToDay,
    VariantOption,
)
from cli.output import Format, show
from cli.session import open_journal, view_at
from projections import api

Since = Annotated[
    str,
    typer.Option(
        "--since", metavar="MOMENT", help="The earlier moment: an entry number or a timestamp."
    ),
]


def entries(
    since: Since,
    index: Annotated[
        str | None,
        typer.Option("--index", metavar="INDEX", help="Leave out entries about other indices."),
    ] = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the entries in between, each beside what it supersedes."""
    show(form, api.NewEntry, list(api.new_entries(*_views(since, known_at), index=index)))


def levels(
    index: IndexArgument,
    since: Since,
    variant: VariantOption = None,
    first: FromDay = None,
    last: ToDay = None,
    exact: Exact = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the calculated levels and divisors that differ."""
    rows = api.level_changes(
        *_views(since, known_at), index, variant=variant, first=first, last=last, exact=exact
    )
    show(form, api.LevelChange, list(rows))


def weights(
    index: IndexArgument,
    since: Since,
    day: AsOf,
    at_open: Annotated[bool, typer.Option("--open", help="At the day's open.")] = False,
    variant: VariantOption = None,
    currency: CurrencyOption = None,
    exact: Exact = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the members whose price, shares or weight differ on a day."""
    rows = api.weight_changes(
        *_views(since, known_at),
        index,
        day,
        at_open=at_open,
        variant=variant,
        currency=currency,
        exact=exact,
    )
    show(form, api.WeightChange, list(rows))


def _views(since: str, known_at: str | None) -> tuple[api.View, api.View]:
    journal = open_journal()
    return view_at(journal, since), view_at(journal, known_at)


diff = Group(
    "Compare what was known at two moments.",
    {"entries": entries, "levels": levels, "weights": weights},
)
