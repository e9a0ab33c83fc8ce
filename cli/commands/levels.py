"""`exdate levels` and `exdate weights`."""

from datetime import date
from typing import Annotated

import typer

from cli import options
from cli.output import Format, note, show
from cli.session import open_view
from projections import api


def levels(
    index: options.IndexArgument,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    first: options.FromDay = None,
    last: options.ToDay = None,
    published: Annotated[
        bool, typer.Option("--published", help="Show the levels as they were published.")
    ] = False,
    exact: options.Exact = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List an index's closing levels and divisors."""
    carried: list[date] = []
    rows = api.levels(
        open_view(known_at),
        index,
        variant=variant,
        currency=currency,
        first=first,
        last=last,
        published=published,
        exact=exact,
        on_carried=carried.append,
    )
    show(form, api.Level, rows)
    if carried:
        days = f"{len(carried)} days, the last" if len(carried) > 1 else "one day,"
        note(
            f"note: an earlier price or rate is carried on {days} {carried[-1]}. "
            f"See `exdate explain {index} --as-of {carried[-1]}`."
        )


def weights(
    index: options.IndexArgument,
    day: options.AsOf,
    at_open: Annotated[
        bool, typer.Option("--open", help="Show the open, after the day's adjustments.")
    ] = False,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    exact: options.Exact = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List an index's members and weights, at a close or an open."""
    view = open_view(known_at)
    rows = api.weights(
        view, index, day, at_open=at_open, variant=variant, currency=currency, exact=exact
    )
    show(form, api.Weight, rows)
    if (close := api.calculation_day(view, index, day)) != day:
        note(f"note: {day} is not a calculation day, so this is the close of {close}.")
