"""`exdate log`."""

import json
import sys
from collections import deque
from collections.abc import Collection, Iterable
from contextlib import suppress
from io import TextIOWrapper
from itertools import chain
from typing import Annotated, Any

import typer
from attrs import asdict, astuple, fields_dict

from cli.options import FormatOption, FromDay, KnownAt, ToDay
from cli.output import Format, note, say, show, show_cells, write_csv
from cli.output.cells import json_value
from cli.session import moment, open_journal, view_at
from projections import api

_ALWAYS_SHOWN = ("entry", "recorded_at", "actor", "type", "summary")
_SHOWN_IF_USED = ("reason", "supersedes", "approved_by", "role")


def _only(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def log(
    security: Annotated[
        str | None, _only("--security", "ID", "Keep the entries that name it.")
    ] = None,
    index: Annotated[str | None, _only("--index", "ID", "Keep the entries that name it.")] = None,
    action: Annotated[
        str | None, _only("--action", "ID", "Keep the entries about this action.")
    ] = None,
    actor: Annotated[
        str | None, _only("--actor", "NAME", "Keep the entries that this actor made or approved.")
    ] = None,
    types: Annotated[
        list[str] | None,
        _only("--type", "TYPE", "Keep one type, such as action or closes. Can be repeated."),
    ] = None,
    entry: Annotated[int | None, _only("--entry", "N", "Keep only this entry.")] = None,
    batch: Annotated[
        int | None, _only("--batch", "N", "Keep the batch that begins at entry N.")
    ] = None,
    since: Annotated[
        str | None, _only("--since", "MOMENT", "Start at this entry number or timestamp.")
    ] = None,
    first: FromDay = None,
    last: ToDay = None,
    tail: Annotated[
        int | None, typer.Option("--tail", metavar="N", min=1, help="Keep only the last N entries.")
    ] = None,
    stored: Annotated[
        bool, typer.Option("--stored", help="Print each entry in full, as its stored JSON.")
    ] = False,
    follow: Annotated[
        bool, typer.Option("--follow", help="Go on to print each new entry, until interrupted.")
    ] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the entries: who recorded what, when and why.

    --since and --known-at go by when an entry was recorded, and --from and --to by the day on
    which it takes effect. CSV and JSON add each entry's batch, source file and hash. With
    --follow, JSON comes as one object on each line.
    """
    if follow and known_at is not None:
        raise typer.BadParameter("--follow waits for new entries, so it cannot take --known-at.")
    journal = open_journal()
    view = view_at(journal, known_at)
    tests: dict[str, Any] = {
        "security": security,
        "index": index,
        "action": action,
        "actor": actor,
        "types": types or (),
        "entry": entry,
        "batch": batch,
        "since": None if since is None else _start(since),
        "first": first,
        "last": last,
    }
    if follow:
        recent = deque(api.log(view, **tests), min(tail, view.entry)) if tail else ()
        later = api.follow(journal, after=view.entry if tail else 0, **tests)
        with suppress(KeyboardInterrupt):  # This is how following is meant to end.
            _stream(journal, chain(recent, later), form, stored=stored)
        return
    rows = deque(api.log(view, **tests), tail and min(tail, view.entry))
    if stored:
        for row in rows:
            _say_stored(view, row)
    elif form is Format.table:
        _show_table(rows)
    else:
        show(form, api.LogRow, rows)
    if not rows:
        note("No entry matches.")
    elif action and not any(row.type.startswith("publication") for row in rows):
        note("No publication here has this action. To see its effect, use `exdate adjustments`.")


def _start(typed: str) -> api.Moment:
    is_date = len(typed) == len("2024-03-06") and not typed.isdecimal()
    return moment(f"{typed}T00:00" if is_date else typed)


def _say_stored(view: api.View, row: api.LogRow) -> None:
    # Encoded again in ASCII, which no terminal acts on.
    say(json.dumps(json.loads(api.stored_entry(view, row.entry))))


def _show_table(rows: Collection[api.LogRow]) -> None:
    used = [name for name in _SHOWN_IF_USED if any(getattr(row, name) for row in rows)]
    columns = [*_ALWAYS_SHOWN, *used]
    show_cells(Format.table, columns, ([getattr(row, name) for name in columns] for row in rows))


def _stream(
    journal: api.Journal, rows: Iterable[api.LogRow], form: Format, *, stored: bool
) -> None:
    """Print each row as a line of its own, since the last one never comes."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    if stored:
        view = journal.view()
        for row in rows:
            view = view if row.entry <= view.entry else journal.view()
            _say_stored(view, row)
    elif form is Format.csv:
        write_csv(sys.stdout, list(fields_dict(api.LogRow)), map(astuple, rows))
    elif form is Format.json:
        for row in rows:
            say(json.dumps({name: json_value(value) for name, value in asdict(row).items()}))
    else:
        for row in rows:
            time = row.recorded_at.isoformat(timespec="seconds")
            reason = f" ({row.reason})" if row.reason else ""
            words = f"{row.entry:>5}  {time}  {row.actor}  {row.type}  {row.summary}{reason}"
            say(" ".join(words.splitlines()))
