"""Publishing: the checks, and then one batch with every day of every index that passed them."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from attrs import frozen

from ledger.drafts import Draft
from ledger.events.control import FilesRequest
from ledger.events.fact import Fact
from ledger.events.publishing import Acceptance, Publication
from ledger.four_eyes import needs_approval
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from projections.corrections.differences import count_as_compared
from projections.indices import index_ids
from projections.parallel import THIS_PROCESS, Workers, spread
from projections.published import named_indices
from projections.publishing.checks.findings import Finding, distinct, finding_id
from projections.publishing.checks.missing import CLOSES_TO_COME
from projections.publishing.preparation import Prepared, prepare
from rules.problems import Problem, Refusal


@frozen
class PublishOutcome:
    """What `publish` did, and what stood in its way."""

    receipt: Receipt
    published: dict[str, list[date]]
    """The new days of each index that has any."""
    up_to_date: list[str]
    """The indices that now stand published as far as was asked."""
    stopped: list[str]
    """The indices of which nothing was published, because of `findings` or `problems`."""
    findings: list[Finding]
    accepted: list[Finding]
    problems: list[Problem]
    notes: list[str]
    waiting: list[str]
    """The indices that were passed over: not started, suspended, or awaiting approval."""


def publish(
    journal: Journal,
    indices: str | Sequence[str] | None = None,
    *,
    through: date | None = None,
    accept: str | Collection[str] = (),
    accept_all: bool = False,
    reason: str | None = None,
    files: str | Path | None = None,
    dry_run: bool = False,
    workers: Workers = THIS_PROCESS,
) -> PublishOutcome:
    """Publish the unpublished days of some indices, or of all, up to a day or the last closes.

    An index is published whole or not at all. Look at `stopped`: one index's trouble is no reason
    to hold up the others, so it is not raised. `accept` takes the ids of findings. In four-eyes
    mode, `files` is the folder that the approver is asked to write the users' files to.
    """
    accept = [accept] if isinstance(accept, str) else accept
    if accept or accept_all:
        require_reason(reason)
    prepared: dict[str, Prepared] = {}
    accepted: dict[str, Finding] = {}

    def passes(result: Prepared) -> bool:
        return not result.problems and all(found.key in accepted for found in result.findings)

    def plan(view: View) -> list[Draft]:
        nonlocal prepared, accepted
        step = partial(prepare, through=through, named=indices is not None)
        chosen = index_ids(view) if indices is None else named_indices(view, indices)
        prepared = spread(view, step, chosen, workers)
        open_to_accept = [r for r in prepared.values() if not (accept_all and r.problems)]
        findings = distinct(found for result in open_to_accept for found in result.findings)
        _require_known(view, accept, findings)
        accepted = {found.key: found for found in findings if accept_all or found.id in accept}
        # Closes that are yet to come are waited for, so there is nothing to record about them.
        facts: list[Fact] = [
            *(found.accepted() for found in accepted.values() if found.check != CLOSES_TO_COME),
            *(day for result in prepared.values() if passes(result) for day in result.publications),
        ]
        if files and needs_approval(view) and any(isinstance(f, Publication) for f in facts):
            facts.append(FilesRequest(str(Path(files).absolute())))
        return [Draft(fact, supersedes=True) for fact in facts]

    receipt = record(journal, plan, reason=reason, dry_run=dry_run)
    findings = distinct(found for result in prepared.values() for found in result.findings)
    took_effect = bool(receipt.entries) and not receipt.awaits_approval
    published = {
        index: [publication.day for publication in result.publications]
        for index, result in prepared.items()
        if result.publications and passes(result)
    }
    if took_effect:
        after = View(journal.store, receipt.entries[-1].number)
        count_as_compared(receipt.before, after, {i: days[-1] for i, days in published.items()})
    return PublishOutcome(
        receipt,
        published,
        [
            index
            for index, result in prepared.items()
            if passes(result) and not result.waits and (took_effect or not result.publications)
        ],
        [index for index, result in prepared.items() if not passes(result)],
        [found for found in findings if found.key not in accepted],
        list(accepted.values()),
        list(dict.fromkeys(problem for result in prepared.values() for problem in result.problems)),
        [note for result in prepared.values() for note in result.notes],
        [index for index, result in prepared.items() if result.waits],
    )


def _require_known(view: View, accept: Collection[str], findings: Sequence[Finding]) -> None:
    """An id that was accepted before is known too, so that the same command can be repeated."""
    if unknown := set(accept) - {found.id for found in findings}:
        earlier = view.history(Acceptance.kind)
        if unknown := unknown - {finding_id(str(row.key)) for row in earlier}:
            raise Refusal.because(
                f"the checks find no {', '.join(sorted(unknown))}",
                "A finding's id changes with its figures. Run `exdate publish` without --accept "
                "to see the current ones.",
            )
