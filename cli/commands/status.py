"""`exdate status`."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated

import typer
from attrs import evolve

from cli.options import FormatOption, KnownAt, day_option
from cli.output import Format, note, show
from cli.session import open_view
from projections import api

_MERGED_ABOVE = 5


def status(
    indices: Annotated[
        list[str] | None, typer.Argument(metavar="[INDEX]...", help="Default: every index.")
    ] = None,
    through: Annotated[
        date | None,
        day_option("--through", help="Expect closes up to this day. Default: the latest with any."),
    ] = None,
    known_at: KnownAt = None,
    form: FormatOption = Format.table,
) -> None:
    """Show where every index stands, and what needs a person.

    It exits with 1 if anything does. Each row gives the command that deals with it.
    """
    rows = api.status(open_view(known_at), indices or (), through=through)
    shown = list(_merged(rows)) if form is Format.table else rows
    show(form, api.StatusRow, shown)
    if count := sum(row.attention == "now" for row in shown):
        note(f"{count} of these {'needs' if count == 1 else 'need'} a person now.")
        raise typer.Exit(1)
    note("Nothing needs a person now." if rows else "There is no index yet. See `exdate new`.")


def _merged(rows: Sequence[api.StatusRow]) -> Iterator[api.StatusRow]:
    """What holds for many indices is said once, so that a large range fits on one screen."""
    alike: dict[api.StatusRow, list[api.StatusRow]] = defaultdict(list)
    for row in rows:
        alike[evolve(row, index=None, command=_for_any_index(row))].append(row)
    for shared, some in alike.items():
        if len(some) > _MERGED_ABOVE:
            yield evolve(shared, index=f"{some[0].index} and {len(some) - 1} more")
        else:
            yield from some


def _for_any_index(row: api.StatusRow) -> str:
    words = shlex.split(row.command)
    stand_in = "--all" if words[1] == "publish" else "INDEX"
    return shlex.join(stand_in if word == row.index else word for word in words)
