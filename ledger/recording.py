"""How a command's drafts become entries: validated, then appended to the journal."""

import random
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from attrs import evolve, frozen

from ledger.drafts import Draft
from ledger.entries import Entry, encode_fact
from ledger.events import topic_of
from ledger.events.control import Proposal
from ledger.events.fact import Fact
from ledger.four_eyes import all_proposed, needs_approval
from ledger.journal import Journal
from ledger.lookup import address
from ledger.stores.store import Overtaken
from ledger.validation import validate_batch
from ledger.view import View
from rules.problems import NoReason, Problem, Refusal

_ATTEMPTS = 100
_T = TypeVar("_T")

Plan = Callable[[View], Sequence[Draft | Fact]]
"""Works out what to record from the ledger as it stands. It runs again if that changes."""


@frozen
class Receipt:
    """What a write recorded, or would have."""

    before: View
    """The ledger that the batch was checked against."""
    facts: list[Fact]
    """What was new."""
    entries: list[Entry]
    """What was appended: nothing in a dry run, and proposals in four-eyes mode (the earlier
    ones, if the same is already waiting)."""
    skipped: int = 0
    warnings: tuple[Problem, ...] = ()

    @property
    def awaits_approval(self) -> bool:
        return any(isinstance(entry.fact, Proposal) for entry in self.entries)


def record(
    journal: Journal,
    plan: Plan,
    *,
    reason: str | None = None,
    correct: bool = False,
    dry_run: bool = False,
) -> Receipt:
    """Append all that is new in a plan as one batch, or nothing."""
    if correct:
        require_reason(reason)

    def attempt(view: View) -> Receipt:
        planned = [item if isinstance(item, Draft) else Draft(item) for item in plan(view)]
        admission = validate_batch(view, planned, correct=correct)
        drafts = admission.drafts
        receipt = Receipt(view, [draft.fact for draft in drafts], [], admission.skipped)
        if dry_run or not drafts:
            return receipt
        if needs_approval(view):
            drafts = [evolve(draft, fact=_proposal(view, draft.fact)) for draft in drafts]
            for waiting in all_proposed(view):
                if waiting.proposals == [draft.fact for draft in drafts]:
                    return evolve(receipt, entries=waiting.entries)
        return evolve(receipt, entries=journal.append(view, drafts, reason))

    return at_the_head(journal, attempt)


def at_the_head(journal: Journal, attempt: Callable[[View], _T]) -> _T:
    """Run a check-then-append until no other writer gets in between the two."""
    for failures in range(_ATTEMPTS):
        try:
            return attempt(journal.view())
        except Overtaken:
            time.sleep(random.uniform(0, min(0.02 * failures, 0.5)))
    raise Refusal.because(
        "other writers kept getting to the ledger first", "Nothing was recorded. Try again."
    )


def require_reason(reason: str | None) -> str:
    if reason is None or not reason.strip():
        raise NoReason.because("this needs a reason, for the record", "Give --reason TEXT.")
    return reason


def holder(view: View, fact: Fact) -> int | None:
    """The latest entry under a fact's key."""
    kind, key = address(fact)
    return (
        None if key is None else max((row.entry for row in view.filed(kind, [key])), default=None)
    )


def _proposal(view: View, fact: Fact) -> Proposal:
    filing = fact.filing()
    return Proposal(
        topic=topic_of(type(fact)),
        body=encode_fact(fact).decode(),
        summary=fact.describe(),
        based_on=holder(view, fact),
        day=filing.day,
        subject=filing.subject,
        index=filing.index,
    )
