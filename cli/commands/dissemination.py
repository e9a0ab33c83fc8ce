"""`exdate dissemination`."""

from datetime import date
from operator import attrgetter
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import attrs
import typer

from cli.menu import Group
from cli.options import FormatOption, FromDay, IndexArgument, KnownAt, Reason, ToDay, day_option
from cli.output import Format, note, report, show_cells, write_csv
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from projections import api

_STATUS = ("index", "status", "published_through", "last_day", "entry", "reason")


def status(
    index: Annotated[
        str | None, typer.Argument(metavar="[INDEX]", help="One index. Default: all.")
    ] = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List how far each index is published, and whether it is live."""
    rows = list(api.dissemination_status(open_view(known_at), index=index))
    show_cells(form, _STATUS, map(attrgetter(*_STATUS), rows))


def files(
    index: IndexArgument,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write them.")],
    day: Annotated[
        date | None, day_option("--as-of", help="A published day. Default: the last.")
    ] = None,
    first: FromDay = None,
    last: ToDay = None,
    restated: Annotated[
        bool, typer.Option("--restated", help="Every day that has been restated.")
    ] = False,
    known_at: KnownAt = None,
) -> None:
    """Write the users' files of a published day, of a range of days, or of the restated days."""
    view = open_view(known_at)
    if not (first or last or restated):
        write_files(view, index, day, folder)
        return
    if day:
        raise typer.BadParameter("Give --as-of for one day, or else --from, --to or --restated.")
    days = api.published_days(view, index, first=first, last=last, restated=restated)
    for each in days:
        write_files(view, index, each, folder)
    if not days:
        note(f"{index} has no such {'restated' if restated else 'published'} day.")


def suspend(index: IndexArgument, reason: Reason) -> None:
    """Stop publishing an index, and those built on it, until it is resumed."""
    acknowledge(api.suspend(open_journal(), index, reason))


def resume(index: IndexArgument, reason: Reason) -> None:
    """End a suspension. The next `publish` catches up on the days in between."""
    acknowledge(api.resume(open_journal(), index, reason))


def terminate(
    index: IndexArgument,
    last_day: Annotated[date, day_option("--last-day", help="The last day to be published.")],
    reason: Reason,
) -> None:
    """End an index, and those built on it. Its history stays."""
    acknowledge(api.terminate(open_journal(), index, last_day, reason))


def write_files(view: "api.View", index: str, day: date | None, folder: Path) -> None:
    found = api.user_files(view, index, day=day)
    tables = (
        ("levels", api.PublishedLevel, found.levels),
        ("closing", api.Constituent, found.closing),
        ("opening", api.Constituent, found.opening),
        ("actions", api.ComingAction, found.actions),
        ("proforma", api.Constituent, found.proforma),
    )
    folder.mkdir(parents=True, exist_ok=True)
    for name, kind, rows in tables:
        # An id may hold any printable character, such as a slash.
        path = folder / f"{quote(index, safe='')}_{found.day}_{name}.csv"
        if rows is not None:
            columns = [field.name for field in attrs.fields(kind)]
            # Users poll for these files, and must never pick up half of one.
            draft = path.with_name(f".{path.name}.new")
            with draft.open("w", encoding="utf-8", newline="") as stream:
                write_csv(stream, columns, map(attrgetter(*columns), rows))
            draft.replace(path)
            note(f"Wrote {path}.")
        elif path.exists():
            path.unlink()
            note(f"Removed {path}, which no longer holds.")
    report("warning", found.warnings)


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
