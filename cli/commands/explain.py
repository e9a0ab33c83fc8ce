"""`exdate adjustments` and `exdate explain`."""

from collections.abc import Sequence
from itertools import groupby
from typing import Annotated

import typer

from cli import options
from cli.output import Format, say, show
from cli.session import open_view
from projections import api

_CONTRIBUTIONS_SHOWN = 10
_LABELS = {"contribution": "points"}


def adjustments(
    index: options.IndexArgument,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    first: options.FromDay = None,
    last: options.ToDay = None,
    with_decisions: Annotated[
        bool, typer.Option("--all", help="Include the actions that a rule ignored or deferred.")
    ] = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """List every adjustment and divisor change, with its rule."""
    rows = api.adjustments(
        open_view(known_at),
        index,
        variant=variant,
        currency=currency,
        first=first,
        last=last,
        with_decisions=with_decisions,
    )
    show(form, api.AdjustmentRow, rows)


def explain(
    index: options.IndexArgument,
    day: options.AsOf,
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    every_member: Annotated[
        bool, typer.Option("--all", help="Show all members' contributions, not just the top ten.")
    ] = False,
    known_at: options.KnownAt = None,
    form: options.FormatOption = Format.table,
) -> None:
    """Show how one day's level was calculated, step by step."""
    lines = api.explain(open_view(known_at), index, day, variant=variant, currency=currency)
    if form is not Format.table:
        show(form, api.ExplanationLine, lines)
        return
    width = max((len(_LABELS.get(line.step, line.step)) for line in lines), default=0)
    for n, (book, its_lines) in enumerate(groupby(lines, lambda w: f"{w.variant} {w.currency}")):
        if n:
            say()
        say(f"{index} {book} on {day}")
        for step, run in groupby(its_lines, lambda line: line.step):
            _print(_LABELS.get(step, step).ljust(width), list(run), every_member)


def _print(label: str, lines: Sequence[api.ExplanationLine], every_member: bool) -> None:
    texts = [f"{line.rule}: {line.text}" if line.rule else line.text for line in lines]
    if lines[0].step == "contribution":
        texts = [f"{line.figure:+12f}  {line.text}" for line in lines]
        members = [line for line in lines if line.security]
        if (rest := members[_CONTRIBUTIONS_SHOWN:]) and not every_member:
            others = f"{sum(line.figure or 0 for line in rest):+12f}  {len(rest)} others"
            texts[_CONTRIBUTIONS_SHOWN : len(members)] = [others]
    for n, text in enumerate(texts):
        margin = f"  {'' if n else label:{len(label)}}  "
        say(margin + " ".join(text.splitlines()), hang=len(margin))
