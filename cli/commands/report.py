"""`exdate report` and `exdate tables`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from cli.commands.backup import SealsOption
from cli.options import (
    CurrencyOption,
    FormatOption,
    FromDay,
    IndexArgument,
    KnownAt,
    ToDay,
    VariantOption,
)
from cli.output import Format, note, show
from cli.session import open_journal, open_view, view_at
from projections import api

_STREAM = Path("-")


def report(
    index: IndexArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where to write it, or - for standard output. Default: INDEX-report.html.",
        ),
    ] = None,
    first: FromDay = None,
    last: ToDay = None,
    variant: VariantOption = None,
    currency: CurrencyOption = None,
    seals: SealsOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="List every row, however long the page gets.")
    ] = False,
    known_at: KnownAt = None,
) -> None:
    """Verify an index, and write its audit report as one HTML page."""
    from cli.report.page import page

    path = output or Path(re.sub(r"[^\w-]+", "-", index).strip("-") + "-report.html")
    _require_replaceable(path)
    found = api.report_contents(
        open_view(known_at),
        index,
        first=first,
        last=last,
        variant=variant,
        currency=currency,
        seals=seals or (),
    )
    html = page(found, in_full=full)
    if path == _STREAM:
        print(html)
    else:
        path.write_text(f"{html}\n", encoding="utf-8", newline="\n")
        note(f"Wrote {path}.")
    if found.verification.failures:
        raise api.Refusal.because(
            "the ledger fails its audit, and the report says so", "Run `exdate verify`."
        )


def _require_replaceable(path: Path) -> None:
    if path.is_file() and path.stat().st_size and path.suffix.lower() not in (".html", ".htm"):
        raise api.Refusal.because(f"{path} exists and is not a page", "Name an .html file.")


def tables(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A SQLite file. Default: the ledger's cache."),
    ] = None,
    indices: Annotated[
        list[str] | None,
        typer.Option("--index", metavar="ID", help="Calculate only this one. Can be repeated."),
    ] = None,
    prices: Annotated[bool, typer.Option("--prices", help="Include every close.")] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Write entries and levels as tables for SQL or Datasette.

    The file remembers the entry that it has reached. Run the command again, and it catches up
    with the entries since then.
    """
    journal = open_journal()
    view = view_at(journal, known_at)
    show(form, api.WrittenTable, api.write_tables(view, file, indices=indices or (), prices=prices))
    note(f"Wrote {file or journal.cache_path}, as known at entry {view.entry}.")
