"""`exdate reconcile` and `exdate diagnose`."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from cli import options
from cli.output import Format, note, say, show
from cli.proposals import or_propose
from cli.reading_options import with_reading_options
from cli.session import open_view
from projections import api

_LONGEST_COMMAND = 300
_MOST_SHOWN = 10
_Book = tuple[str, str, str]
"""An index, a variant and a currency."""

PageOption = Annotated[
    Path | None,
    typer.Option(
        "--page",
        metavar="FILE",
        help="Also write an HTML page with the difference over time and its likely causes.",
    ),
]


@with_reading_options
def reconcile(
    index: options.IndexArgument,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of dates and levels, or a basket.")
    ],
    *,
    reading: api.ReadingOptions,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    tolerance: Annotated[
        Decimal,
        options.number_option(
            "--tolerance-bp", help="The largest difference that is no break.", is_part=False
        ),
    ] = Decimal(1),
    points: Annotated[
        Decimal | None,
        options.number_option(
            "--tolerance-points", help="The same in index points, instead.", is_part=False
        ),
    ] = None,
    page: PageOption = None,
    by_member: Annotated[
        bool, typer.Option("--by-member", help="Read the file as a basket, and never as levels.")
    ] = False,
    day: Annotated[date | None, options.day_option("--as-of", help="The day of a basket.")] = None,
    at_open: Annotated[
        bool, typer.Option("--open", help="The basket is that of the day's open.")
    ] = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Compare an index with someone else's levels or basket.

    It exits with 1 if they differ by more than the tolerance. For levels, the table format gives a
    summary, and csv and json give every day. For a basket, every format gives each figure that
    differs.
    """
    view = open_view(known_at)
    is_basket = by_member or at_open or day is not None
    book = index, *api.require_book(view, index, variant, currency)
    outside = or_propose(lambda given: _read(view, file, given, book, is_basket=is_basket), reading)
    if isinstance(outside, list):
        if points is not None or page:
            raise typer.BadParameter("--tolerance-points and --page are for a file of levels.")
        rows = api.reconcile_members(
            view,
            index,
            outside,
            day=day,
            at_open=at_open,
            variant=variant,
            currency=currency,
            tolerance_bp=tolerance,
        )
        raise typer.Exit(_show_members(rows, tolerance, form))
    _require_a_page(page)
    result = api.reconcile(
        view,
        index,
        outside,
        variant=variant,
        currency=currency,
        tolerance_bp=tolerance,
        tolerance_points=points,
    )
    if form is not Format.table:
        show(form, api.ReconciledDay, result.days)
    for line in _summary(result, f"{tolerance:f} bp" if points is None else f"{points:f} points"):
        if form is Format.table:
            say(line, hang=0)
        else:
            note(line)
    if page:
        tolerance = tolerance if points is None else points * 10_000 / (max(outside.values()) or 1)
        found = api.diagnose(
            view, index, outside, variant=variant, currency=currency, tolerance_bp=tolerance
        )
        _write_page(page, found, file, view)
    if result.first_break:
        raise typer.Exit(1)


def _read(
    view: api.View, file: Path, reading: api.ReadingOptions, book: _Book, *, is_basket: bool
) -> dict[date, Decimal] | list[api.OutsideHolding]:
    if not is_basket:
        try:
            return api.read_levels(file, options=reading, view=view, book=book)
        except api.Refusal:
            if not api.holds_a_basket(file, options=reading, view=view):
                raise
    return api.read_holdings(file, options=reading, view=view, book=book)


def _read_levels(
    view: api.View, file: Path, reading: api.ReadingOptions, book: _Book
) -> dict[date, Decimal]:
    try:
        return api.read_levels(file, options=reading, view=view, book=book)
    except api.Refusal:
        if api.holds_a_basket(file, options=reading, view=view):
            remedy = "Compare it with `exdate reconcile`, or give a file of dates and levels."
            raise api.Refusal.because("the file holds a basket", remedy, str(file)) from None
        raise


def _show_members(rows: list[api.MemberDifference], tolerance: Decimal, form: Format) -> int:
    if rows or form is not Format.table:
        show(form, api.MemberDifference, rows)
    if breaks := sum(row.is_break for row in rows):
        note(f"Break: {breaks} of the differences are members, or are beyond {tolerance:f} bp.")
    else:
        note(f"No break: the members are the same, and every figure is within {tolerance:f} bp.")
    return int(breaks > 0)


def _summary(result: api.Reconciliation, tolerance: str) -> Iterator[str]:
    days, worst, broken, step = result.days, result.worst, result.first_break, result.worst_step
    yield f"{worst.index} {worst.variant}: {_days(len(days))}, {days[0].date} to {days[-1].date}"
    yield f"  median difference  {result.median_bp:f} bp"
    yield (
        f"  worst difference   {abs(worst.difference_bp):f} bp, on {worst.date} "
        f"({abs(worst.difference_points):f} points)"
    )
    if step and step.step_bp is not None:
        yield f"  worst in one day   {abs(step.step_bp):f} bp, on {step.date}"
    yield f"  rounding allowed   {result.outside_step / 2:f} points, half of the file's step"
    for dates, where in ((result.not_outside, "in the file"), (result.not_calculated, "here")):
        if dates:
            yield f"  not compared       {len(dates)} with no level {where}, the first {dates[0]}"
    if broken is None:
        yield f"No break: every day is within {tolerance}."
        return
    yield (
        f"Break on {sum(day.is_break for day in days)} of them. The series part on {broken.date}: "
        f"{broken.calculated:f} here, {broken.outside:f} there ({broken.difference_bp:+f} bp)."
    )
    yield from (f"  {event}" for event in result.events)
    yield "The cause may lie earlier. Run `exdate diagnose` on the same file to look for it."


@with_reading_options
def diagnose(
    index: options.IndexArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of dates and levels.")],
    *,
    reading: api.ReadingOptions,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    tolerance: Annotated[
        Decimal,
        options.number_option(
            "--tolerance-bp",
            help="How far the series may move apart, beyond the file's rounding, with no break. "
            "Less than 0.05 counts as 0.05.",
            is_part=False,
        ),
    ] = Decimal("0.5"),
    most_breaks: Annotated[
        int, typer.Option(metavar="N", min=1, help="Stop after this many breaks.")
    ] = 20,
    page: PageOption = None,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Find why an index differs from someone else's levels.

    It replays the ledger with one fact changed at a time, ranks the changes by how much of the
    difference goes away, and gives the command that would record each. It records nothing, and
    exits with 1 if the levels differ.
    """
    _require_a_page(page)
    view = open_view(known_at)
    book = index, *api.require_book(view, index, variant, currency)
    result = api.diagnose(
        view,
        index,
        or_propose(lambda given: _read_levels(view, file, given, book), reading),
        variant=variant,
        currency=currency,
        tolerance_bp=tolerance,
        most_breaks=most_breaks,
    )
    if form is Format.table:
        _say_findings(result.findings)
    else:
        show(form, api.LikelyCause, result.findings)
    for line in result.notes:
        note(line)
    if page:
        _write_page(page, result, file, view)
    if result.findings:
        raise typer.Exit(1)
    note(f"No break: the series agree on {_days(len(result.differences_bp))}.")


def _say_findings(findings: list[api.LikelyCause]) -> None:
    for number, rows in groupby(findings, key=lambda row: row.break_number):
        first, *others = rows
        if number > 1:
            say()
        say(f"Break {number}: a {first.shape} on {first.date}, of {first.step_bp:+f} bp that day")
        for row in (first, *others)[:_MOST_SHOWN]:
            likelihood = f"({row.likelihood_pct or 'under 1'}%) " if others else ""
            say(f"  {row.rank:>2}. {likelihood}{row.finding}", hang=4)
            if row.command and (row is first or len(row.command) <= _LONGEST_COMMAND):
                say(f"      {row.command}")
        if (more := len(others) + 1 - _MOST_SHOWN) > 0:
            say(f"  And {more} more, which --format csv lists too.")


def _days(count: int) -> str:
    return f"{count} day{'s' * (count != 1)}"


def _require_a_page(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter("name a file that ends in .html.", param_hint="--page")


def _write_page(path: Path, result: api.Diagnosis, file: Path, view: api.View) -> None:
    from cli.report.reconciliation import page  # Jinja is slow to import.

    path.write_text(f"{page(result, file.name, view.entry)}\n", encoding="utf-8", newline="\n")
    note(f"Wrote {path}.")
