"""`exdate seal` and `exdate verify`."""

from cli.commands.backup import SealsOption
from cli.options import FormatOption, KnownAt
from cli.output import Format, note, say, show, show_cells
from cli.session import moment, open_journal, open_view
from cli.worker_options import Jobs, Scheduler
from ledger.integrity.seals import parsed, seal_of
from projections.audit.findings import Check, Finding
from rules.problems import Refusal

_RESTORE = "Keep this ledger as evidence, and restore an export that a seal vouches for."
_REBUILD = "The entries may be whole: `exdate export` and `exdate restore` build the rest afresh."
_REMEDIES: dict[Check, str] = {
    "lookup": _REBUILD,
    "database": _REBUILD,
    "engine": "If this engine is the later, see `exdate restatements`, and restate the day or let "
    "it stand. Otherwise upgrade Exdate.",
}


def seal(form: FormatOption = Format.table, known_at: KnownAt = None) -> None:
    """Print the ledger's head as one token, to keep somewhere else."""
    head = seal_of(open_view(known_at))
    if form is Format.table:
        say(str(head))
    else:
        show_cells(form, ("seal", "entry", "hash"), [(str(head), head.entry, head.hash)])


def verify(
    seals: SealsOption = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Check the chain and recompute every publication.

    Exits with 1 on any finding. Only a seal can show a cut-off tail or a wholesale rewrite.
    """
    from projections.audit import verification
    from projections.parallel import Workers

    held = parsed(seals or ())
    outcome = verification.verify(
        open_journal(),
        seals=held,
        known_at=None if known_at is None else moment(known_at),
        workers=Workers(jobs, scheduler),
    )
    if outcome.findings or form is not Format.table:
        show(form, Finding, outcome.findings)
    if outcome.failures or outcome.seal is None:
        raise _failure(outcome.failures[0])
    tell = say if form is Format.table else note
    tell(f"Verified entries 1 to {outcome.seal.entry}; days recomputed: {outcome.recomputed}.")
    for sealed in held:
        tell(f"The seal of entry {sealed.entry} holds.")
    if not held:
        note("No --seal was given, so a cut-off tail or a wholesale rewrite would not show.")


def _failure(first: Finding) -> Refusal:
    at_fault = "the ledger" if first.entry is None else f"entry {first.entry} is the first that"
    return Refusal.because(
        f"{at_fault} fails the audit: {first.finding}", _REMEDIES.get(first.check, _RESTORE)
    )
