"""What is recorded but not applied, and the row in which `upcoming` lists anything."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from attrs import frozen

from ledger.events.actions import ActionRecord
from ledger.view import View
from projections.queries.messages import held_messages
from rules.actions.wording import in_words

Status = Literal[
    "due", "later", "deferred", "waiting", "decide", "incomplete", "conflict", "blocked"
]


@frozen
class Upcoming:
    index: str | None
    date: date | None
    """The effective day; for `decide`, the day by which."""
    status: Status
    action: str | None
    type: str | None
    security: str | None
    rule: str | None
    detail: str


def not_applied(view: View, first: date | None = None) -> Iterator[Upcoming]:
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
