"""The batches that four-eyes mode has held back, and what became of them."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property

from attrs import frozen

from ledger.entries import Entry, decode_fact
from ledger.events.control import Format, FourEyes, Proposal, Verdict
from ledger.events.fact import Fact
from ledger.events.indices import BasketRecord
from ledger.integrity.chain import Checked, Fault
from ledger.view import View

_DESCRIBED_ONE_BY_ONE = 3


def four_eyes_mode(view: View) -> FourEyes:
    found = view.get(FourEyes, "")
    return found.fact if found else FourEyes(False)


def needs_approval(view: View) -> bool:
    return four_eyes_mode(view).required


@frozen
class Proposed:
    """One command's proposals. Its number is that of the first."""

    entries: list[Entry]
    verdict: Entry | None

    @property
    def number(self) -> int:
        return self.entries[0].number

    @property
    def actor(self) -> str:
        return self.entries[0].envelope.actor

    @property
    def proposals(self) -> list[Proposal]:
        return [entry.fact for entry in self.entries if isinstance(entry.fact, Proposal)]

    @property
    def is_an_undo(self) -> bool:
        """An undo brings back what a batch superseded, old publications too."""
        return any(proposal.topic.startswith("undo.") for proposal in self.proposals)

    @cached_property
    def facts(self) -> list[Fact]:
        return [proposed_fact(proposal) for proposal in self.proposals]

    @property
    def day(self) -> date | None:
        """The earliest day that it is about. For a review, that is its first day in force."""
        baskets = [fact.basket.effective for fact in self.facts if isinstance(fact, BasketRecord)]
        others = (p.day for p in self.proposals if p.day and not (baskets and p.index))
        return min([*baskets, *others], default=None)

    @property
    def summary(self) -> str:
        proposals = self.proposals
        if len(proposals) <= _DESCRIBED_ONE_BY_ONE:
            return "; ".join(proposal.summary for proposal in proposals)
        kinds = Counter(proposal.topic.partition(".")[0] for proposal in proposals)
        return ", ".join(f"{kind}: {count}" for kind, count in kinds.items())

    @property
    def status(self) -> str:
        if self.verdict and isinstance(self.verdict.fact, Verdict):
            return "approved" if self.verdict.fact.approved else "rejected"
        return "waiting"


def proposed_fact(proposal: Proposal) -> Fact:
    return decode_fact(proposal.topic, proposal.body.encode())


def proposed_at(view: View, number: int) -> Proposed | None:
    """The batch of proposals that an entry is in."""
    entry = view.read(number) if 1 <= number <= view.entry else None
    if entry is None or not isinstance(entry.fact, Proposal):
        return None
    first, last = entry.envelope.batch, entry.envelope.batch_end
    verdict = view.get(Verdict, str(first))
    entries = list(view.entries(range(first, last + 1)))
    return Proposed(entries, view.read(verdict.entry) if verdict else None)


def all_proposed(view: View, *, decided: bool = False) -> Iterator[Proposed]:
    """Those that wait, oldest first, and the decided ones too if asked."""
    skipped = set() if decided else {found.fact.batch for found in view.all(Verdict)}
    passed = 0
    for row in view.history(Proposal.kind):
        if row.entry > passed:
            passed = view.read(row.entry).envelope.batch_end
            if row.entry not in skipped and (found := proposed_at(view, row.entry)):
                yield found


def is_same_actor(one: str, other: str) -> bool:
    """`Ops` is not a second pair of eyes for `ops`."""
    first, second = (unicodedata.normalize("NFKC", name).casefold() for name in (one, other))
    return first == second


class Unapproved(Fault):
    """An entry took effect in four-eyes mode without a second actor."""


def countersigned(checked: Iterable[Checked]) -> Iterator[Checked]:
    """Passes a chain on, with `Unapproved` for each entry that bypassed four-eyes mode."""
    since, by_role = None, False
    proposed_as: dict[int, str | None] = {}
    for found in checked:
        yield found
        if isinstance(found, Fault):
            continue
        fact, envelope = found[0].fact, found[0].envelope
        if (
            since
            and not isinstance(fact, Proposal | Verdict | Format)
            and is_same_actor(envelope.actor, envelope.approved_by or envelope.actor)
        ):
            cause = f"no second actor approved it, although entry {since} requires one"
            yield Unapproved(envelope.number, cause)
        elif isinstance(fact, FourEyes):
            since, by_role = envelope.number if fact.required else None, fact.by_role
        elif isinstance(fact, Proposal):
            proposed_as[envelope.batch] = envelope.role
        elif isinstance(fact, Verdict):
            role = proposed_as.pop(fact.batch, None)
            if by_role and fact.approved and role and role == envelope.role:
                cause = f"the role {role} approved its own proposal, which entry {since} forbids"
                yield Unapproved(envelope.number, cause)
