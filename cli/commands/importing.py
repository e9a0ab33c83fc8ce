"""`exdate import`."""

from pathlib import Path
from typing import Annotated

import typer
from attrs import evolve

from cli.options import DryRun, OptionalReason
from cli.output import note
from cli.reading_options import with_reading_options
from cli.receipts import acknowledge
from cli.session import open_journal
from ledger.importers import importing
from ledger.importers.options import ReadingOptions


@with_reading_options
def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of files.")
    ],
    *,
    reading: ReadingOptions,
    correct: Annotated[
        bool, typer.Option("--correct", help="Supersede what the files contradict. Needs --reason.")
    ] = False,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="The security of a file that names none.")
    ] = None,
    currency: Annotated[
        str | None, typer.Option(metavar="CODE", help="The currency of a file that names none.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="The source of rows that name none.")
    ] = None,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Skip the rows of securities not in the ledger.")
    ] = False,
    table: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="The kind of table, if it is taken for another."),
    ] = None,
) -> None:
    """Record tables, index definitions and messages: all of them, or none.

    The kind of each file is told from its content, and their order does not matter. What the
    ledger already holds is skipped.
    """
    options = evolve(
        reading,
        security=security,
        currency=currency,
        source=source,
        skip_unknown=skip_unknown,
        table=table,
    )
    receipt = importing.import_files(
        open_journal(), paths, options=options, correct=correct, reason=reason, dry_run=dry_run
    )
    for line in receipt.understood:
        note(line)
    acknowledge(receipt)
