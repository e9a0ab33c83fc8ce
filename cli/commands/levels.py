"""`exdate levels` and `exdate weights`."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Annotated

import typer

from cli import options
from cli.output import Format, note, show
from cli.session import open_view
from projections.indices import methodology
from projections.queries import levels as calculation
from projections.queries import weights as holdings
from projections.replay.results import Close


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
    view = open_view(known_at)
    carrying: list[date] = []
    found = calculation.closes_of(view, index, first, last, published=published)
    closes = _noting(found, carrying)
    rows = calculation.level_rows(
        view, index, closes, variant=variant, currency=currency, exact=exact
    )
    show(form, calculation.Level, rows)
    if carrying:
        days = f"{len(carrying)} days, the last" if len(carrying) > 1 else "one day,"
        note(
            f"note: an earlier price or rate is carried on {days} {carrying[-1]}. "
            f"See `exdate explain {index} --as-of {carrying[-1]}`."
        )


def _noting(closes: Iterable[Close], carrying: list[date]) -> Iterator[Close]:
    for close in closes:
        if close.carried:
            carrying.append(close.date)
        yield close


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
    """List an index's members and their weights, at a close or an open."""
    view = open_view(known_at)
    rows = holdings.weights(
        view, index, day, at_open=at_open, variant=variant, currency=currency, exact=exact
    )
    show(form, holdings.Weight, rows)
    if (close := methodology(view, index).calendar.on_or_before(day)) != day:
        note(f"note: {day} is not a calculation day, so this is the close of {close}.")
