"""Approving a proposal. One to publish must pass the checks again, as the ledger then stands."""

from collections.abc import Iterator
from datetime import date

from attrs import asdict, evolve, field, frozen

from ledger.events.control import FilesRequest, Verdict
from ledger.events.undo import Undo
from ledger.four_eyes import Proposed
from ledger.governance import approvals
from ledger.journal import Journal
from ledger.recording import Receipt
from ledger.view import View
from ledger.what_if import WhatIf
from projections.decisions.undo import is_a_redo, official_changes
from projections.publishing.clearance import new_days, obstacles
from rules.problems import Problem, refuse_any


@frozen
class ApprovalReceipt(Receipt):
    """What an approval recorded. If it published, `last_days` has each index's last new day, and
    `files` the folder that the proposer asked for the users' files to be written to."""

    last_days: dict[str, date] = field(factory=dict)
    files: str | None = None


def approve(
    journal: Journal, proposal: int, *, reason: str | None = None, dry_run: bool = False
) -> ApprovalReceipt:
    """Give effect to another actor's proposal, if it still passes validation and the checks."""

    def check(view: View, proposed: Proposed) -> None:
        refuse_any(approval_obstacles(view, proposed))

    receipt = approvals.approve(journal, proposal, check, reason=reason, dry_run=dry_run)
    days = new_days(receipt.before, receipt.facts)
    if receipt.entries and any(isinstance(fact, Undo) for fact in receipt.facts):
        changes = official_changes(receipt.facts, is_done=True)
        receipt = evolve(receipt, warnings=(*receipt.warnings, *changes))
    return ApprovalReceipt(
        **asdict(receipt, recurse=False),
        last_days={index: own[-1].day for index, own in days.items()},
        files=next((fact.folder for fact in receipt.facts if isinstance(fact, FilesRequest)), None),
    )


def approval_obstacles(view: View, proposed: Proposed) -> Iterator[Problem]:
    """What keeps the levels of a proposal from going out."""
    if not proposed.is_an_undo or is_a_redo(view, proposed.facts):
        again = f"Run `exdate approvals reject {proposed.number} --reason TEXT`, and publish again."
        # With its verdict, the proposal does not stand in its own way.
        yield from obstacles(WhatIf(view, [Verdict(proposed.number, True)]), proposed.facts, again)
