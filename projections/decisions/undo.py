"""Taking back all that one command recorded, by appending what held before it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from attrs import evolve

from ledger.drafts import Draft
from ledger.entries import Entry
from ledger.events.control import Format, Proposal, Verdict, Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.events.publishing import LetStand, Publication, Termination
from ledger.events.undo import Undo
from ledger.governance.approvals import reject
from ledger.journal import Journal
from ledger.manual_entry.reversal import reversal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from ledger.what_if import WhatIf
from projections.dissemination import published_beyond_the_end
from projections.published import day_of_key, days_in_words, published_through
from projections.publishing.clearance import obstacles
from rules.problems import Problem, Refusal, refuse_any


def undo(journal: Journal, entry: int, reason: str, *, dry_run: bool = False) -> Receipt:
    """Take back the batch that has an entry, and restore what the batch superseded.

    A proposal that still waits is rejected. One that was approved stands for what it recorded.
    """
    require_reason(reason)
    view = journal.view()
    if isinstance((first := _batch(view, entry)[0]).fact, Proposal):
        verdict = view.get(Verdict, str(first.number))
        if verdict is None and dry_run:
            return Receipt(view, [Verdict(first.number, False)], [])
        if verdict is None:
            return reject(journal, first.number, reason)
        if not verdict.fact.approved:
            raise Refusal.because(
                f"proposal {first.number} was rejected, so it has had no effect",
                f"To have it wait for approval again, use `exdate undo {verdict.entry}`.",
            )
        entry = verdict.entry

    def plan(view: View) -> list[Draft]:
        batch = _batch(view, entry)
        marker = Undo(batch[0].number, batch[-1].number)
        _require_in_effect(view, batch, marker)
        facts = reversal(view, batch)
        refuse_any(_later_decisions(view, batch))
        _require_within_terminations(view, facts)
        if is_a_redo(view, [marker]):
            refuse_any(obstacles(view, facts, "Use `exdate publish` or `exdate restate` instead."))
        return [Draft(fact, supersedes=True) for fact in (marker, *facts)]

    receipt = record(journal, plan, reason=reason, dry_run=dry_run)
    is_done = bool(receipt.entries) and not receipt.awaits_approval
    return evolve(receipt, warnings=tuple(official_changes(receipt.facts, is_done=is_done)))


def is_a_redo(view: View, facts: Sequence[Fact]) -> bool:
    """Whether a batch is an undo that brings back what a command first recorded."""
    undos = 0
    while marker := next((fact for fact in facts if isinstance(fact, Undo)), None):
        undos, facts = undos + 1, [entry.fact for entry in _batch(view, marker.first)]
    return undos > 0 and undos % 2 == 0


def _batch(view: View, entry: int) -> list[Entry]:
    if not 1 <= entry <= view.entry:
        raise Refusal.because(f"there is no entry {entry}", "See `exdate log --tail 10`.")
    envelope = view.read(entry).envelope
    return list(view.entries(range(envelope.batch, envelope.batch_end + 1)))


def _require_in_effect(view: View, batch: Sequence[Entry], marker: Undo) -> None:
    if all(isinstance(entry.fact, Format) for entry in batch):
        raise Refusal.because(
            f"entry {marker.first} states the ledger's format, which cannot be taken back",
            "It changes no level. For the entry that you mean, see `exdate log --tail 10`.",
        )
    if done := view.get(Undo, str(marker.first)):
        raise Refusal.because(
            f"entry {done.entry} has already taken this back",
            f"To bring it back, use `exdate undo {done.entry} --reason TEXT`.",
        )


def _later_decisions(view: View, batch: Sequence[Entry]) -> Iterator[Problem]:
    """What was published or decided on the strength of the batch's publications."""
    before, last = view.earlier(batch[0].number - 1), batch[-1].number
    days: dict[str, list[date]] = defaultdict(list)
    for fact in (entry.fact for entry in batch):
        if isinstance(fact, Publication):
            days[fact.index].append(fact.day)
    for index, own in days.items():
        left_to_stand = view.all(LetStand, index=index, first=min(own), last=max(own))
        later = [
            (found.entry, f"it lets {index} stand as published on {found.fact.day}")
            for found in left_to_stand
            if found.entry > last and found.fact.day in own
        ]
        through = published_through(view, index) or date.min
        is_first_publication = max(own) > (published_through(before, index) or date.min)
        if is_first_publication and through > max(own):
            number = view.history(Publication.kind, key=key_of(index, through))[-1].entry
            later.append((number, f"it publishes {index} further, through {through}"))
        for number, cause in sorted(later)[-1:]:
            yield Problem(
                cause,
                f"Take that back first, with `exdate undo {number} --reason TEXT`. If a level is "
                "wrong, correct its input and use `exdate restate` instead.",
                f"entry {number}",
            )


def _require_within_terminations(view: View, facts: Sequence[Fact]) -> None:
    if restored := [fact for fact in facts if isinstance(fact, Publication | Termination)]:
        refuse_any(published_beyond_the_end(WhatIf(view, restored)))


def official_changes(facts: Sequence[Fact], *, is_done: bool) -> Iterator[Problem]:
    """The days whose official level an undo removes or replaces."""
    changes: dict[tuple[str, str], list[date]] = defaultdict(list)
    has, gone = ("has", "is no longer") if is_done else ("would have", "would no longer be")
    for fact in facts:
        if isinstance(fact, Publication):
            changes[fact.index, f"{has} its earlier official levels again"].append(fact.day)
        elif isinstance(fact, Withdrawal) and fact.of == Publication.kind:
            index = fact.key.partition("\t")[0]
            changes[index, f"{gone} published"].append(day_of_key(fact.key))
    for (index, change), days in changes.items():
        yield Problem(
            f"{index} {change} on {days_in_words(days)}",
            f"Tell the users who received those days. See `exdate levels {index} --published`.",
        )
