"""Four-eyes mode: a batch has no effect until a second actor approves it."""

from collections.abc import Iterator
from datetime import datetime

from attrs import evolve, frozen

from ledger.drafts import Draft
from ledger.events.control import FourEyes, Verdict
from ledger.events.publishing import LetStand, Publication
from ledger.governance.proposals import (
    Proposed,
    all_proposed,
    is_same_actor,
    needs_approval,
    proposed_at,
    proposed_fact,
)
from ledger.governance.staleness import is_overtaken
from ledger.journal import Journal
from ledger.recording import Receipt, at_the_head, holder, record, require_reason
from ledger.validation import validate_batch
from ledger.view import View
from rules.problems import Problem, Refusal


@frozen
class Approval:
    proposal: int
    proposed_at: datetime
    actor: str
    status: str
    summary: str
    reason: str | None
    decided_by: str | None
    decided_because: str | None


def approvals(view: View, *, decided: bool = False) -> Iterator[Approval]:
    """What waits for approval, and what has been decided too if asked."""
    for proposed in all_proposed(view, decided=decided):
        envelope = proposed.entries[0].envelope
        verdict = proposed.verdict.envelope if proposed.verdict else None
        yield Approval(
            proposed.number,
            envelope.recorded_at,
            envelope.actor,
            proposed.status,
            proposed.summary,
            envelope.reason,
            verdict.actor if verdict else None,
            verdict.reason if verdict else None,
        )


def set_four_eyes(journal: Journal, required: bool, *, reason: str | None = None) -> Receipt:
    """Switch four-eyes mode on or off. Switching it off is itself a proposal."""

    def plan(view: View) -> list[Draft]:
        is_news = needs_approval(view) != required
        return [Draft(FourEyes(required), supersedes=True)] if is_news else []

    return record(journal, plan, reason=reason if required else require_reason(reason))


def approve(
    journal: Journal, proposal: int, *, reason: str | None = None, dry_run: bool = False
) -> Receipt:
    """Record a proposal's facts under their author's name, if they still pass validation."""

    def attempt(view: View) -> Receipt:
        proposed = _waiting(view, proposal)
        if is_same_actor(proposed.actor, journal.actor):
            raise Refusal.because(
                f"{proposed.actor} made proposal {proposed.number}, and so cannot approve it",
                "Have a different actor approve it.",
            )
        try:
            admission = validate_batch(view, list(_drafts(view, proposed)))
        except Refusal as refusal:
            raise _outdated(proposed, refusal) from None
        drafts = [Draft(Verdict(proposed.number, True), reason=reason), *admission.drafts]
        authors = [journal.actor, *[proposed.actor] * len(admission.drafts)]
        entries = [] if dry_run else journal.append(view, drafts, authors=authors)
        return Receipt(view, [draft.fact for draft in drafts], entries, admission.skipped)

    return at_the_head(journal, attempt)


def reject(journal: Journal, proposal: int, reason: str) -> Receipt:
    """Anyone may reject a proposal, its author too. Both stay on record."""
    require_reason(reason)

    def attempt(view: View) -> Receipt:
        verdict = Verdict(_waiting(view, proposal).number, False)
        return Receipt(view, [verdict], journal.append(view, [Draft(verdict)], reason))

    return at_the_head(journal, attempt)


def _waiting(view: View, number: int) -> Proposed:
    proposed = proposed_at(view, number)
    if proposed is None:
        raise Refusal.because(f"entry {number} is not a proposal", "See `exdate approvals list`.")
    if verdict := proposed.verdict:
        raise Refusal.because(
            f"proposal {proposed.number} was {proposed.status} by {verdict.envelope.actor} in "
            f"entry {verdict.number}",
            "See `exdate approvals list` for what is waiting.",
        )
    return proposed


def _drafts(view: View, proposed: Proposed) -> Iterator[Draft]:
    for entry, proposal in zip(proposed.entries, proposed.proposals, strict=True):
        fact = proposed_fact(proposal)
        if isinstance(fact, Publication | LetStand) and is_overtaken(view, fact):
            raise Refusal.because(
                f"{fact.index} on {fact.day} was calculated before a later input for that day", ""
            )
        yield Draft(
            fact,
            entry.envelope.origin,
            f"entry {entry.number}",
            reason=entry.envelope.reason,
            # It may replace what its author saw, but nothing that was recorded since.
            supersedes=holder(view, fact) == proposal.based_on,
        )


def _outdated(proposed: Proposed, refusal: Refusal) -> Refusal:
    return Refusal(
        *(evolve(problem, remedy="") for problem in refusal.problems),
        Problem(
            f"the ledger has changed since proposal {proposed.number} was made",
            f"Run `exdate approvals reject {proposed.number} --reason TEXT`, and propose it again.",
        ),
    )
