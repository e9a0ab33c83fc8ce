"""`exdate publish`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.commands.dissemination import write_files
from cli.options import DryRun, Jobs, OptionalReason, Scheduler, day_option
from cli.output import note, report
from cli.receipts import acknowledge
from cli.session import open_journal
from projections import api

IndicesArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="[INDEX]...", help="One or more ids.", show_default=False),
]
AllOption = Annotated[bool, typer.Option("--all", help="Every index of the ledger.")]
_INDICES_LISTED = 20


def chosen(indices: list[str] | None, every: bool) -> list[str] | None:
    """The indices named, or None for all of them."""
    if bool(indices) == every:
        raise typer.BadParameter("Name the indices, or give --all, but not both.")
    return indices or None


def publish(
    indices: IndicesArgument = None,
    every: AllOption = False,
    through: Annotated[
        date | None, day_option("--through", help="The last day. Default: the last with closes.")
    ] = None,
    accept: Annotated[
        list[str] | None,
        typer.Option("--accept", metavar="FINDING", help="Accept one finding. Can be repeated."),
    ] = None,
    accept_all: Annotated[bool, typer.Option("--accept-all", help="Accept every finding.")] = False,
    reason: OptionalReason = None,
    files: Annotated[
        Path | None,
        typer.Option("--files", metavar="FOLDER", help="Write the last day's files for users."),
    ] = None,
    dry_run: DryRun = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Check each new day, and record its adjustments and levels."""
    journal = open_journal()
    outcome = api.publish(
        journal,
        chosen(indices, every),
        through=through,
        accept=accept or (),
        accept_all=accept_all,
        reason=reason,
        files=files,
        dry_run=dry_run,
        workers=api.Workers(jobs, scheduler),
    )
    _tell(outcome)
    if files and not dry_run:
        view = journal.view()
        for index in outcome.up_to_date:
            write_files(view, index, through, files)
        if outcome.receipt.awaits_approval:
            note(f"The users' files will be written to {files} when the proposal is approved.")
        elif passed_over := outcome.waiting:
            note(
                f"No files were written for {_some(passed_over)}. See `exdate dissemination files`."
            )
    if outcome.stopped:
        raise api.Refusal(*outcome.problems, _stopped(outcome))


def _tell(outcome: "api.PublishOutcome") -> None:
    receipt = outcome.receipt
    report("accepted", [api.Problem(found.words, place=found.id) for found in outcome.accepted])
    if receipt.facts:
        acknowledge(receipt)
    elif not outcome.stopped:
        note("Nothing new to publish.")
    done = "proposed" if receipt.awaits_approval else "published"
    for index, days in list(outcome.published.items())[:_INDICES_LISTED]:
        span = f"{len(days)} days ({days[0]} to {days[-1]})" if len(days) > 1 else days[0]
        note(f"{index}: {span} {'' if receipt.entries else 'would be '}{done}.")
    if len(outcome.published) > _INDICES_LISTED:
        note(f"... and {len(outcome.published) - _INDICES_LISTED} more indices.")
    for words in outcome.notes:
        note(words)
    report("finding", [found.problem for found in outcome.findings])


def _stopped(outcome: "api.PublishOutcome") -> "api.Problem":
    names = _some(outcome.stopped)
    remedy = (
        "Correct the data, or accept what is real: --accept FINDING or --accept-all, with --reason."
    )
    return api.Problem(f"nothing of {names} was published", remedy if outcome.findings else "")


def _some(indices: list[str]) -> str:
    more = len(indices) - _INDICES_LISTED
    return ", ".join(indices[:_INDICES_LISTED]) + (f" and {more} more" if more > 0 else "")
