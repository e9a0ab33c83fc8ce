"""`exdate dissemination`."""

from datetime import date
from operator import attrgetter
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import attrs
import typer

from cli.menu import Group
from cli.options import FormatOption, IndexArgument, KnownAt, Reason, day_option
from cli.output import Format, note, show, write_csv
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from ledger.view import View
from projections.decisions import dissemination as stoppages
from projections.dissemination import Status, dissemination_status
from projections.publishing.user_files import ComingAction, Constituent, user_files
from projections.queries.levels import Level


def status(
    index: Annotated[
        str | None, typer.Argument(metavar="[INDEX]", help="One index. Default: all.")
    ] = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List how far each index is published, and whether it is live."""
    show(form, Status, list(dissemination_status(open_view(known_at), index=index)))


def files(
    index: IndexArgument,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write them.")],
    day: Annotated[
        date | None, day_option("--as-of", help="A published day. Default: the last.")
    ] = None,
    known_at: KnownAt = None,
) -> None:
    """Write a published day's levels, closing, opening and corporate-action files."""
    write_files(open_view(known_at), index, day, folder)


def suspend(index: IndexArgument, reason: Reason) -> None:
    """Stop publishing an index, and those built on it, until it is resumed."""
    acknowledge(stoppages.suspend(open_journal(), index, reason))


def resume(index: IndexArgument, reason: Reason) -> None:
    """End a suspension. The next `publish` catches up on the days in between."""
    acknowledge(stoppages.resume(open_journal(), index, reason))


def terminate(
    index: IndexArgument,
    last_day: Annotated[date, day_option("--last-day", help="The last day to be published.")],
    reason: Reason,
) -> None:
    """End an index, and those built on it. Its history stays."""
    acknowledge(stoppages.terminate(open_journal(), index, last_day, reason))


def write_files(view: View, index: str, day: date | None, folder: Path) -> None:
    found = user_files(view, index, day=day)
    tables = (
        ("levels", Level, found.levels),
        ("closing", Constituent, found.closing),
        ("opening", Constituent, found.opening),
        ("actions", ComingAction, found.actions),
    )
    folder.mkdir(parents=True, exist_ok=True)
    for name, kind, rows in tables:
        if rows is not None:
            # An id may hold any printable character, such as a slash.
            path = folder / f"{quote(index, safe='')}_{found.day}_{name}.csv"
            columns = [field.name for field in attrs.fields(kind)]
            # Users poll for these files, and must never pick up half of one.
            draft = path.with_name(f".{path.name}.new")
            with draft.open("w", encoding="utf-8", newline="") as stream:
                write_csv(stream, columns, map(attrgetter(*columns), rows))
            draft.replace(path)
            note(f"Wrote {path}.")


DISSEMINATION = Group(
    "Write users' files; suspend, resume or terminate an index.",
    {
        "status": status,
        "files": files,
        "suspend": suspend,
        "resume": resume,
        "terminate": terminate,
    },
)
