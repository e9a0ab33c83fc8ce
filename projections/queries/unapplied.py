"""What is recorded but not applied, and the row in which `upcoming` lists anything."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from attrs import frozen

from ledger.changes import held_before
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.four_eyes import all_proposed
from ledger.view import View
from projections.queries.messages import held_messages
from rules.actions.wording import in_words

Status = Literal[
    "due", "later", "deferred", "waiting", "decide", "incomplete", "conflict", "blocked", "proposed"
]


@frozen
class Upcoming:
    """Something that has yet to take effect in an index."""

    index: str | None
    date: date | None
    """The effective day; for `decide`, the day by which."""
    status: Status
    action: str | None
    type: str | None
    security: str | None
    rule: str | None
    detail: str


@frozen
class WaitingProposal:
    """One command's entries, which have no effect until a second actor approves them."""

    number: int
    actor: str
    summary: str
    indices: tuple[str, ...]
    """The indices that it names. Closes, rates and most actions name none."""
    day: date | None
    """The earliest day that it is about."""


def waiting_proposals(view: View) -> Iterator[WaitingProposal]:
    """The proposals that wait for approval, oldest first."""
    for proposed in all_proposed(view):
        parts = proposed.proposals
        indices = tuple(sorted({part.index for part in parts if part.index}))
        day = proposed.day
        yield WaitingProposal(proposed.number, proposed.actor, proposed.summary, indices, day)


def not_applied(view: View) -> Iterator[Upcoming]:
    """Everything that waits for a person: announcements, and then proposals."""
    yield from held_announcements(view)
    yield from _proposed(view)


def _proposed(view: View) -> Iterator[Upcoming]:
    """A row for each proposed action, and one for the rest of each proposal."""
    for proposed in all_proposed(view):
        waits = f"proposal {proposed.number} by {proposed.actor} awaits approval"
        facts = proposed.facts
        actions = [fact.action for fact in facts if isinstance(fact, ActionRecord)]
        for action in actions:
            about = (action.id, action.type, action.security)
            detail = f"{waits}: {in_words(action)}"
            yield Upcoming(None, action.ex_date, "proposed", *about, None, detail)
        cancelled = [held_before(view, fact) for fact in facts if isinstance(fact, Withdrawal)]
        for action in (fact.action for fact in cancelled if isinstance(fact, ActionRecord)):
            actions.append(action)
            about = (action.id, action.type, action.security)
            yield Upcoming(None, action.ex_date, "proposed", *about, None, f"{waits}: to cancel it")
        if len(actions) < len(facts):
            first = proposed.proposals[0]
            detail = f"{waits}: {proposed.summary}"
            yield Upcoming(first.index, proposed.day, "proposed", None, None, None, None, detail)


def held_announcements(view: View, first: date | None = None) -> Iterator[Upcoming]:
    """Held messages and provisional actions: all of them, or those from a day on."""
    held = held_messages(view, first=first)
    for message in held:
        about = (message.action or message.reference, message.kind, message.security)
        status: Status = "conflict" if message.status == "conflict" else "incomplete"
        yield Upcoming(None, message.ex_date, status, *about, None, message.reason)
    listed = {message.action for message in held}
    for action in (found.fact.action for found in view.all(ActionRecord, first=first)):
        if action.provisional and action.id not in listed:
            about = (action.id, action.type, action.security)
            yield Upcoming(None, action.ex_date, "incomplete", *about, None, in_words(action))
