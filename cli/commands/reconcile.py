"""`exdate reconcile`."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from cli import options
from cli.output import Format, note, say, show
from cli.reading_options import with_reading_options
from cli.session import open_view
from ledger.importers.options import ReadingOptions
from ledger.importers.series import read_levels
from projections.reconciliation import levels as reconciliation
from projections.reconciliation.levels import ReconciledDay, Reconciliation


@with_reading_options
def reconcile(
    index: options.IndexArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of dates and levels.")],
    *,
    reading: ReadingOptions,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    tolerance: Annotated[
        Decimal,
        options.number_option(
            "--tolerance-bp", help="The largest difference that is no break.", is_part=False
        ),
    ] = Decimal(1),
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Compare an index with an outside series; exit 1 on a break.

    The table format gives the summary; csv and json give every day.
    """
    view, outside = open_view(known_at), read_levels(file, options=reading)
    result = reconciliation.reconcile(
        view, index, outside, variant=variant, currency=currency, tolerance_bp=tolerance
    )
    if form is not Format.table:
        show(form, ReconciledDay, result.days)
    for line in _summary(result, tolerance):
        if form is Format.table:
            say(line, hang=0)
        else:
            note(line)
    if result.first_break:
        raise typer.Exit(1)


def _summary(result: Reconciliation, tolerance: Decimal) -> Iterator[str]:
    days, worst, broken = result.days, result.worst, result.first_break
    yield f"{worst.index} {worst.variant}: {len(days)} days, {days[0].date} to {days[-1].date}"
    yield f"  median difference  {result.median_bp:f} bp"
    yield f"  worst difference   {abs(worst.difference_bp):f} bp, on {worst.date}"
    for dates, where in ((result.not_outside, "in the file"), (result.not_calculated, "here")):
        if dates:
            yield f"  not compared       {len(dates)} with no level {where}, the first {dates[0]}"
    if broken is None:
        yield f"No break: every day is within {tolerance:f} bp."
        return
    yield (
        f"Break on {sum(day.is_break for day in days)} of them. The series part on {broken.date}: "
        f"{broken.calculated:f} here, {broken.outside:f} there ({broken.difference_bp:+f} bp)."
    )
    yield from (f"  {event}" for event in result.events)
    if not result.events:
        yield "  No event that day: look for a wrong close, or an action that the ledger lacks."
