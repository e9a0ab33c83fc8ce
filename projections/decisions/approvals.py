"""Approving a proposal. One to publish must pass the checks again, as the ledger then stands."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from attrs import asdict, evolve, field, frozen

from ledger.events.control import FilesRequest, Verdict
from ledger.events.fact import Fact, key_of
from ledger.events.publishing import Acceptance, Publication
from ledger.events.undo import Undo
from ledger.four_eyes import Proposed
from ledger.governance import approvals
from ledger.journal import Journal
from ledger.recording import Receipt
from ledger.view import View
from ledger.what_if import WhatIf
from projections.decisions.undo import official_changes
from projections.publishing.preparation import prepare
from projections.publishing.waiting import WaitingProposals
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
        refuse_any(_obstacles(view, proposed))

    receipt = approvals.approve(journal, proposal, check, reason=reason, dry_run=dry_run)
    days = _new_days(receipt.before, receipt.facts)
    if receipt.entries and any(isinstance(fact, Undo) for fact in receipt.facts):
        changes = official_changes(receipt.facts, is_done=True)
        receipt = evolve(receipt, warnings=(*receipt.warnings, *changes))
    return ApprovalReceipt(
        **asdict(receipt, recurse=False),
        last_days={index: own[-1].day for index, own in days.items()},
        files=next((fact.folder for fact in receipt.facts if isinstance(fact, FilesRequest)), None),
    )


def _new_days(view: View, facts: Sequence[Fact]) -> dict[str, list[Publication]]:
    """Days that go out for the first time. A restatement is allowed while an index is suspended."""
    days = defaultdict(list)
    for fact in facts:
        if isinstance(fact, Publication) and not view.get(
            Publication, key_of(fact.index, fact.day)
        ):
            days[fact.index].append(fact)
    return days


def _obstacles(view: View, proposed: Proposed) -> Iterator[Problem]:
    facts = proposed.facts
    days = {} if proposed.is_an_undo else _new_days(view, facts)
    # The ledger with the findings accepted, and with this proposal no longer in the way.
    accepted = [fact for fact in facts if isinstance(fact, Acceptance)]
    ready = WhatIf(view, [Verdict(proposed.number, True), *accepted])
    if not proposed.is_an_undo:
        yield from _ahead_of_others(ready, facts, days)
    again = f"Run `exdate approvals reject {proposed.number} --reason TEXT`, and publish again."
    for through in sorted({own[-1].day for own in days.values()}):
        indices = [index for index, own in days.items() if own[-1].day == through]
        for index, result in prepare(ready, indices, through).items():
            yield from result.problems
            yield from (evolve(found.problem, remedy=again) for found in result.findings)
            now, then = (
                [(p.day, p.levels) for p in own] for own in (result.publications, days[index])
            )
            if now != then and not result.problems:
                why = "".join(f" ({note.rstrip('.')})" for note in result.notes[:1])
                yield Problem(
                    f"these are no longer the days and levels due for {index}{why}", again
                )


def _ahead_of_others(
    view: View, facts: Sequence[Fact], new: Mapping[str, Sequence[Publication]]
) -> Iterator[Problem]:
    """A restated day must not go out ahead of another correction, only to be restated again."""
    restated = defaultdict(list)
    for fact in facts:
        if isinstance(fact, Publication) and fact.index not in new:
            restated[fact.index].append(fact)
    waiting = WaitingProposals(view)
    for index, days in restated.items():
        yield from waiting.problems(index, days)
