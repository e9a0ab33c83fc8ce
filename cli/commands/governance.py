"""`exdate minute` and `exdate approvals`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.commands.dissemination import write_files
from cli.menu import Group
from cli.options import DryRun, FormatOption, KnownAt, OptionalReason, Reason, day_option
from cli.output import Format, note, report, show
from cli.receipts import acknowledge, show_preview
from cli.session import open_journal, open_view
from projections import api

ProposalArgument = Annotated[
    int, typer.Argument(metavar="PROPOSAL", help="Its number, from `exdate approvals list`.")
]
_CHANGES_LISTED = 50


def minute(
    matter: Annotated[
        api.Matter,
        typer.Argument(
            metavar="MATTER",
            help="A committee's `decision`, a `deviation` from the methodology, an input that was "
            "`disregarded`, or a `complaint`.",
        ),
    ],
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What was decided or done.")],
    reason: Reason,
    day: Annotated[date | None, day_option("--day", help="The day it concerns.")] = None,
    index: Annotated[str | None, typer.Option(metavar="ID", help="The index it concerns.")] = None,
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="The security it concerns.")
    ] = None,
    action: Annotated[
        str | None, typer.Option(metavar="ID", help="The action it concerns.")
    ] = None,
    entries: Annotated[
        list[int] | None,
        typer.Option("--entry", metavar="N", help="An entry it concerns. Can be repeated."),
    ] = None,
    present: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Who took part. Can be repeated.")
    ] = None,
    document: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A paper whose name and hash to record.")
    ] = None,
) -> None:
    """Put a decision, deviation or disregarded input on record.

    A minute changes no level. Use `amend`, `override` or `import --correct` for that.
    """
    receipt = api.record_minute(
        open_journal(),
        matter,
        text,
        reason,
        day=day,
        index=index,
        security=security,
        action=action,
        entries=entries or (),
        present=present or (),
        document=document,
    )
    acknowledge(receipt)


def switch_on(
    reason: OptionalReason = None,
    by_role: Annotated[
        bool | None,
        typer.Option(
            "--by-role/--by-name",
            help="Whether the approver needs another PostgreSQL role, or only another name.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """From now on, hold every entry until a second actor approves it."""
    acknowledge(api.set_four_eyes(open_journal(), True, by_role=by_role, reason=reason))


def switch_off(reason: Reason) -> None:
    """Propose to stop holding entries. This needs approval too."""
    acknowledge(api.set_four_eyes(open_journal(), False, reason=reason))


def list_proposals(
    decided: Annotated[bool, typer.Option("--all", help="Include the decided ones.")] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List what waits for approval. `exdate approvals show` shows one in full."""
    show(form, api.Approval, api.approvals(open_view(known_at), decided=decided))


def show_proposal(proposal: ProposalArgument, known_at: KnownAt = None) -> None:
    """Show a waiting proposal: the old and new terms, the warnings and the effect."""
    _describe(api.proposal_details(open_view(known_at), proposal))


def approve(
    proposal: ProposalArgument,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
    files: Annotated[
        Path | None,
        typer.Option(
            "--files",
            metavar="FOLDER",
            help="Where to write the users' files. Default: where the proposer asked, if at all.",
        ),
    ] = None,
) -> None:
    """Give effect to another actor's proposal, if it still passes the checks."""
    journal = open_journal()
    receipt = api.approve(journal, proposal, reason=reason, dry_run=dry_run)
    if dry_run:
        _describe(api.proposal_details(receipt.before, proposal))
        note("Dry run. The proposal can be approved, and nothing was recorded.")
        return
    acknowledge(receipt)
    if folder := files or receipt.files:
        _write_files(journal.view(), receipt, Path(folder))


def _describe(details: "api.ProposalDetails") -> None:
    reason = f": {details.reason}" if details.reason else "."
    note(f"Proposal {details.number}, by {details.actor} on {details.proposed_at:%Y-%m-%d}{reason}")
    for change in details.changes[:_CHANGES_LISTED]:
        note(f"  was: {change.was}\n  now: {change.now}" if change.was else f"  new: {change.now}")
    if (more := len(details.changes) - _CHANGES_LISTED) > 0:
        note(f"  ... and {more} more. See `exdate log --batch {details.number}`.")
    report("warning", details.warnings)
    show_preview(details.preview)
    for sentence in details.consequences:
        note(sentence)


def _write_files(view: "api.View", receipt: "api.ApprovalReceipt", folder: Path) -> None:
    if not receipt.last_days:
        note("The proposal publishes no new day, so no files were written.")
    for index, day in receipt.last_days.items():
        try:
            write_files(view, index, day, folder)
        except OSError as error:
            raise api.Refusal.because(
                f"the proposal is approved, but its files could not be written: {error}",
                "Write them with `exdate dissemination files INDEX FOLDER`.",
            ) from None


def reject(proposal: ProposalArgument, reason: Reason) -> None:
    """Turn a proposal down. It stays on record."""
    acknowledge(api.reject(open_journal(), proposal, reason))


APPROVALS = Group(
    "Have a second person approve what is recorded (four eyes).",
    {
        "on": switch_on,
        "off": switch_off,
        "list": list_proposals,
        "show": show_proposal,
        "approve": approve,
        "reject": reject,
    },
)
