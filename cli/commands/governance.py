"""`exdate minute` and `exdate approvals`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, FormatOption, KnownAt, OptionalReason, Reason, day_option
from cli.output import Format, show
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from ledger.events.audit import Matter
from ledger.governance import approvals
from ledger.governance.minutes import record_minute

ProposalArgument = Annotated[
    int, typer.Argument(metavar="PROPOSAL", help="Its number, from `exdate approvals list`.")
]


def minute(
    matter: Annotated[
        Matter,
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
    receipt = record_minute(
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


def switch_on(reason: OptionalReason = None) -> None:
    """From now on, hold every entry until a second actor approves it."""
    acknowledge(approvals.set_four_eyes(open_journal(), True, reason=reason))


def switch_off(reason: Reason) -> None:
    """Propose to stop holding entries. This needs approval too."""
    acknowledge(approvals.set_four_eyes(open_journal(), False, reason=reason))


def list_proposals(
    decided: Annotated[bool, typer.Option("--all", help="The decided ones too.")] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List what waits for approval. `exdate log --batch N` shows one in full."""
    show(form, approvals.Approval, approvals.approvals(open_view(known_at), decided=decided))


def approve(
    proposal: ProposalArgument, reason: OptionalReason = None, dry_run: DryRun = False
) -> None:
    """Give effect to another actor's proposal."""
    acknowledge(approvals.approve(open_journal(), proposal, reason=reason, dry_run=dry_run))


def reject(proposal: ProposalArgument, reason: Reason) -> None:
    """Turn a proposal down. It stays on record."""
    acknowledge(approvals.reject(open_journal(), proposal, reason))


APPROVALS = Group(
    "Four-eyes mode: entries wait for a second actor.",
    {
        "on": switch_on,
        "off": switch_off,
        "list": list_proposals,
        "approve": approve,
        "reject": reject,
    },
)
