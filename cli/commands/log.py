"""`exdate log`."""

import json
from collections import deque
from collections.abc import Collection
from typing import Annotated, Any

import typer

from cli.options import FormatOption, FromDay, KnownAt, ToDay
from cli.output import Format, note, say, show, show_cells
from cli.session import moment, open_view
from ledger.events.publishing import Publication
from ledger.journal import Moment
from projections.audit import log as entries
from projections.audit.log import LogRow

_ALWAYS_SHOWN = ("entry", "recorded_at", "actor", "type", "summary")
_SHOWN_IF_USED = ("reason", "supersedes", "approved_by", "role")


def _only(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def log(
    security: Annotated[str | None, _only("--security", "ID", "Entries that name it.")] = None,
    index: Annotated[str | None, _only("--index", "ID", "Entries that name it.")] = None,
    action: Annotated[
        str | None, _only("--action", "ID", "Its life, from announcement to adjustment.")
    ] = None,
    actor: Annotated[
        str | None, _only("--actor", "NAME", "Entries that this actor made or approved.")
    ] = None,
    types: Annotated[
        list[str] | None, _only("--type", "TYPE", "Such as action or closes. Can be repeated.")
    ] = None,
    entry: Annotated[int | None, _only("--entry", "N", "One entry.")] = None,
    batch: Annotated[
        int | None, _only("--batch", "N", "What one command recorded, from entry N on.")
    ] = None,
    since: Annotated[
        str | None, _only("--since", "MOMENT", "Recorded from an entry number or a timestamp on.")
    ] = None,
    first: FromDay = None,
    last: ToDay = None,
    tail: Annotated[
        int | None, typer.Option("--tail", metavar="N", min=1, help="Only the last N of them.")
    ] = None,
    stored: Annotated[
        bool, typer.Option("--stored", help="Print each entry in full, as its stored JSON.")
    ] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the entries: who recorded what, when and why.

    --since and --known-at go by when an entry was recorded, and --from and --to by the day on
    which it takes effect. CSV and JSON add each entry's batch, source file and hash.
    """
    view = open_view(known_at)
    found = entries.log(
        view,
        security=security,
        index=index,
        action=action,
        actor=actor,
        types=types or (),
        entry=entry,
        batch=batch,
        since=None if since is None else _start(since),
        first=first,
        last=last,
    )
    rows = deque(found, tail and min(tail, view.entry))
    if stored:
        for each in view.entries([row.entry for row in rows]):
            say(json.dumps(json.loads(each.state)))  # In ASCII, which no terminal acts on.
    elif form is Format.table:
        _show_table(rows)
    else:
        show(form, LogRow, rows)
    if not rows:
        note("No entry matches.")
    elif action and not any(row.type.startswith(Publication.kind) for row in rows):
        note("None of these publishes it. `exdate adjustments INDEX` shows what is calculated.")


def _start(text: str) -> Moment:
    is_date = len(text) == len("2024-03-06") and not text.isdecimal()
    return moment(f"{text}T00:00" if is_date else text)


def _show_table(rows: Collection[LogRow]) -> None:
    used = [name for name in _SHOWN_IF_USED if any(getattr(row, name) for row in rows)]
    columns = [*_ALWAYS_SHOWN, *used]
    show_cells(Format.table, columns, ([getattr(row, name) for name in columns] for row in rows))
