"""`exdate seal` and `exdate verify`."""

from operator import attrgetter
from pathlib import Path
from typing import Annotated

import typer

from cli.commands.backup import SealsOption
from cli.options import FormatOption, Jobs, KnownAt, Scheduler
from cli.output import Format, note, say, show_cells
from cli.session import moment, open_journal, open_view
from projections import api

_COLUMNS = ("entry", "check", "finding", "index", "day", "settled")


def seal(form: FormatOption = Format.table, known_at: KnownAt = None) -> None:
    """Print a fingerprint of the ledger, to keep somewhere else."""
    head = api.seal_of(open_view(known_at))
    if form is Format.table:
        say(str(head))
    else:
        show_cells(form, ("seal", "entry", "hash"), [(str(head), head.entry, head.hash)])


def verify(
    seals: SealsOption = None,
    resume: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The auditor's own file. Go on from the last clean audit in it, and update it.",
        ),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Check the chain and recompute every publication.

    It exits with 1 on any finding. Give --seal to find out as well whether the latest entries
    were removed, or the whole ledger was rewritten.
    """
    outcome = api.verify(
        open_journal(),
        seals=seals or (),
        known_at=None if known_at is None else moment(known_at),
        workers=api.Workers(jobs, scheduler),
        resume=resume,
    )
    if outcome.findings or form is not Format.table:
        show_cells(form, _COLUMNS, map(attrgetter(*_COLUMNS), outcome.findings))
    if outcome.failures or outcome.seal is None:
        first = outcome.failures[0]
        at_fault = "the ledger" if first.entry is None else f"entry {first.entry} is the first that"
        raise api.Refusal.because(f"{at_fault} fails the audit: {first.finding}", outcome.remedy)
    tell = say if form is Format.table else note
    tell(f"Verified entries 1 to {outcome.seal.entry}; days recomputed: {outcome.recomputed}.")
    for sealed in outcome.seals:
        tell(f"The seal of entry {sealed.entry} holds.")
    if not outcome.seals:
        note("Without --seal, this cannot tell if the ledger was cut short or wholly rewritten.")
    if resume:
        earlier = outcome.resumed_from
        how = f"This went on from entry {earlier.entry}" if earlier else "This was a full audit"
        note(f"{how}. {resume} now holds the audit up to entry {outcome.seal.entry}.")
