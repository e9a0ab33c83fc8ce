"""`exdate export` and `exdate restore`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cli.options import KnownAt
from cli.output import note
from cli.session import current, moment, open_journal
from projections import api

_STREAM = Path("-")

SealsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--seal",
        metavar="SEAL",
        help="What `exdate seal` once printed. Can be repeated.",
        show_default=False,
    ),
]


def export(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="A new file, or - for standard output.")
    ] = _STREAM,
    known_at: KnownAt = None,
) -> None:
    """Write the ledger as JSON Lines, for an auditor or a backup."""
    until = None if known_at is None else moment(known_at)
    target = sys.stdout.buffer if file == _STREAM else file
    seal = api.export(open_journal(), target, known_at=until)
    note(f"Exported entries 1 to {seal.entry}. Their seal is {seal}")


def restore(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An export, or - for standard input.")
    ],
    seals: SealsOption = None,
) -> None:
    """Build a new ledger from an export, with the same seal."""
    source = sys.stdin.buffer if file == _STREAM else file
    seal = api.restore(source, current().location, seals=seals or ())
    note(f"Restored entries 1 to {seal.entry}. Their seal is {seal}")
    note("Next: `exdate verify`, which also recomputes what was published.")
