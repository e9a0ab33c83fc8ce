"""`exdate levels` and `exdate weights`."""

from collections import defaultdict
from datetime import date
from typing import Annotated, Any

import typer

from cli import options
from cli.output import Format, note, show
from cli.session import open_view
from projections import api


def levels(
    context: typer.Context,
    index: Annotated[str | None, typer.Argument(metavar="[INDEX]", help="The index's id.")] = None,
    every: Annotated[
        bool, typer.Option("--all", help="List every index, from one pass over the ledger.")
    ] = False,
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
    if every == bool(index):
        context.fail("give INDEX or --all, not both." if every else "missing argument 'INDEX'.")
    view = open_view(known_at)
    carried: dict[str, list[date]] = defaultdict(list)
    asked: dict[str, Any] = {"variant": variant, "currency": currency, "first": first, "last": last}
    asked |= {"published": published, "exact": exact}
    if index:
        rows = api.levels(view, index, on_carried=carried[index].append, **asked)
    else:
        rows = api.all_levels(view, on_carried=lambda id, day: carried[id].append(day), **asked)
    show(form, api.Level, rows)
    if gaps := {name: days for name, days in carried.items() if days}:
        note(_about_carried(gaps))


def _about_carried(gaps: dict[str, list[date]]) -> str:
    index, days = max(gaps.items(), key=lambda gap: gap[1][-1])
    count = len({day for each in gaps.values() for day in each})
    where = f" in {len(gaps)} indices" if len(gaps) > 1 else ""
    when = f"{count} days, the last" if count > 1 else "one day,"
    return (
        f"note: an earlier price or rate is carried{where} on {when} {days[-1]}. "
        f"See `exdate explain {index} --as-of {days[-1]}`."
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
