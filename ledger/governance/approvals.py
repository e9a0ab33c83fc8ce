"""Four-eyes mode: a batch has no effect until a second actor approves it."""

from collections.abc import Callable, Iterator
from datetime import datetime

from attrs import evolve, frozen

from ledger.drafts import Draft
from ledger.events.control import FileWarning, FourEyes, Verdict, Withdrawal
from ledger.events.publishing import LetStand, Publication
from ledger.events.undo import Retraction
from ledger.four_eyes import (
    Proposed,
    all_proposed,
    four_eyes_mode,
    is_same_actor,
    proposed_at,
)
from ledger.journal import Journal
from ledger.recording import Receipt, at_the_head, holder, record, require_reason
from ledger.staleness import is_overtaken
from ledger.validation import validate_batch
from ledger.view import View
from ledger.warnings import batch_warnings
from rules.problems import Problem, Refusal


@frozen
class Approval:
    """One proposal, and what became of it."""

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


def set_four_eyes(
    journal: Journal, required: bool, *, by_role: bool | None = None, reason: str | None = None
) -> Receipt:
    """Switch four-eyes mode on or off. While it is on, any change to it is itself a proposal.

    With `by_role`, the approver must also connect to PostgreSQL as another role than the proposer.
    """
    if by_role and journal.store.role is None:
        raise Refusal.because(
            "only a PostgreSQL ledger knows the role that each person connects as",
            "Leave out --by-role, or move the ledger with `exdate export` and `exdate restore`.",
        )

    def plan(view: View) -> list[Draft]:
        mode = four_eyes_mode(view)
        wanted = FourEyes(
            required, bool(required and (mode.by_role if by_role is None else by_role))
        )
        return [Draft(wanted, supersedes=True)] if wanted != mode else []

    return record(journal, plan, reason=reason if required else require_reason(reason))


def approve(
    journal: Journal,
    proposal: int,
    check: Callable[[View, Proposed], None],
    *,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Record a proposal's facts under their author's name, if they still pass validation. `check`
    refuses what only a calculation can find."""

    def attempt(view: View) -> Receipt:
        proposed = waiting_proposal(view, proposal)
        _require_second_actor(journal, view, proposed)
        try:
            admission = validate_batch(view, list(_drafts(view, proposed)))
        except Refusal as refusal:
            raise _outdated(proposed, refusal) from None
        check(view, proposed)
        warnings = tuple(proposal_warnings(view, proposed))
        drafts = [Draft(Verdict(proposed.number, True), reason=reason), *admission.drafts]
        authors = [journal.actor, *[proposed.actor] * len(admission.drafts)]
        entries = [] if dry_run else journal.append(view, drafts, authors=authors)
        return Receipt(view, [draft.fact for draft in drafts], entries, admission.skipped, warnings)

    return at_the_head(journal, attempt)


def proposal_warnings(view: View, proposed: Proposed) -> Iterator[Problem]:
    """What its author was warned of, and what has become doubtful since."""
    for fact in proposed.facts:
        if isinstance(fact, FileWarning):
            yield Problem(fact.cause, fact.remedy, fact.place)
    both = zip(proposed.entries, proposed.facts, strict=True)
    drafts = [Draft(fact, entry.envelope.origin, f"entry {entry.number}") for entry, fact in both]
    yield from batch_warnings(view, drafts)


def _require_second_actor(journal: Journal, view: View, proposed: Proposed) -> None:
    number, role = proposed.number, journal.store.role
    if is_same_actor(proposed.actor, journal.actor):
        raise Refusal.because(
            f"{proposed.actor} made proposal {number}, and so cannot approve it",
            "Have a different actor approve it.",
        )
    if not four_eyes_mode(view).by_role:
        return
    # A ledger that was restored into a file has no roles, and must be able to leave the mode.
    if role is None and not all(isinstance(fact, FourEyes) for fact in proposed.facts):
        raise Refusal.because(
            "this ledger needs approval by another PostgreSQL role, but it is now in a file",
            "Propose `exdate approvals on --by-name`, and have another actor approve that.",
        )
    if role is not None and role == proposed.entries[0].envelope.role:
        raise Refusal.because(
            f"the role {role} made proposal {number}, and so cannot approve it under any name",
            "Have someone approve it who connects to the ledger as a different role.",
        )


def reject(journal: Journal, proposal: int, reason: str) -> Receipt:
    """Anyone may reject a proposal, its author too. Both stay on record."""
    require_reason(reason)

    def attempt(view: View) -> Receipt:
        verdict = Verdict(waiting_proposal(view, proposal).number, False)
        return Receipt(view, [verdict], journal.append(view, [Draft(verdict)], reason))

    return at_the_head(journal, attempt)


def waiting_proposal(view: View, number: int) -> Proposed:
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
    is_an_undo = proposed.is_an_undo
    for entry, proposal, fact in zip(
        proposed.entries, proposed.proposals, proposed.facts, strict=True
    ):
        if not is_an_undo and isinstance(fact, Publication | LetStand) and is_overtaken(view, fact):
            raise Refusal.because(
                f"{fact.index} on {fact.day} was calculated before a later input for that day", ""
            )
        latest = holder(view, fact)
        if _is_undone(view, proposal.based_on, latest) and not isinstance(fact, Withdrawal):
            raise Refusal.because(
                f"it corrects entry {proposal.based_on}, which entry {latest} has taken back", ""
            )
        yield Draft(
            fact,
            entry.envelope.origin,
            f"entry {entry.number}",
            reason=entry.envelope.reason,
            # It may replace what its author saw, but nothing that was recorded since.
            supersedes=latest == proposal.based_on,
        )


def _is_undone(view: View, seen: int | None, latest: int | None) -> bool:
    """An undo leaves its key free, so validation alone would let a correction bring it back."""
    if seen is None or latest is None or seen == latest:
        return False
    was, now = view.read(seen).fact, view.read(latest).fact
    return isinstance(now, Retraction) and not isinstance(was, Withdrawal)


def _outdated(proposed: Proposed, refusal: Refusal) -> Refusal:
    return Refusal(
        *(evolve(problem, remedy="") for problem in refusal.problems),
        Problem(
            f"the ledger has changed since proposal {proposed.number} was made",
            f"Run `exdate approvals reject {proposed.number} --reason TEXT`, and propose it again.",
        ),
    )
