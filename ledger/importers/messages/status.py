"""Where an event stands now, given what its sender said and what people have done since."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum

from attrs import frozen

from ledger.directory import Directory
from ledger.events.messages import MessageRecord, Reading
from ledger.importers.messages.notice import Message
from ledger.importers.messages.register import ENDED, EventRegister, is_same_sender
from ledger.view import View
from rules.actions.terms import Action
from rules.actions.wording import in_words

_LISTED_ONE_BY_ONE = 20


class MessageStatus(StrEnum):
    """Where an announced event stands."""

    applied = "applied"
    held = "held"
    conflict = "conflict"
    withdrawn = "withdrawn"
    skipped = "skipped"
    settled = "settled"
    dismissed = "dismissed"


OPEN = (MessageStatus.held, MessageStatus.conflict)


@frozen
class EventStatus:
    status: MessageStatus
    reason: str = ""


def status_of(reading: Reading, register: EventRegister) -> EventStatus:
    action = register.action(reading.action)
    reasons = "; ".join(reading.reasons)
    if reading.decision == "dismissed":
        return EventStatus(MessageStatus.dismissed)
    if reading.decision or register.is_changed_manually(reading):
        if action and action.provisional:
            return EventStatus(MessageStatus.held, f"{action.id} is provisional")
        return EventStatus(
            MessageStatus.settled, "" if action else f"{reading.action} is cancelled"
        )
    if reading.word == "irrelevant":
        return EventStatus(MessageStatus.skipped, reasons)
    others = [s for s in register.sources(reading.action) if s.event != reading.event]
    others = [s for s in others if s.word not in ENDED and s.decision != "dismissed"]
    if reading.word in ENDED:
        return _after_the_end(reading, action, others)
    if reading.word != "complete" or reading.terms is None:
        stays = f"; {action.id} stays in force" if action and not action.provisional else ""
        return EventStatus(MessageStatus.held, reasons + stays)
    if conflict := _conflict(reading, reading.terms, action, others, register):
        return EventStatus(MessageStatus.conflict, conflict)
    is_own = reading.action == reading.event
    return EventStatus(
        MessageStatus.applied, "" if is_own else f"recorded once, as {reading.action}"
    )


def status_notes(messages: Sequence[Message], view: View) -> list[str]:
    records = view.latest(MessageRecord.kind, [message.digest for message in messages]).values()
    events = sorted({r.fact.event for r in records if isinstance(r.fact, MessageRecord)})
    register = EventRegister(view, Directory.of(view))
    statuses = {event: status_of(register.readings[event], register) for event in events}
    if len(events) <= _LISTED_ONE_BY_ONE:
        return [_note(register.readings[event], statuses[event]) for event in events]
    counts = Counter(found.status for found in statuses.values())
    summary = ", ".join(f"{counts[status]} {status}" for status in MessageStatus if counts[status])
    waiting = [event for event in events if statuses[event].status in OPEN]
    notes = [_note(register.readings[event], statuses[event]) for event in waiting]
    return [*notes, f"{len(events)} events: {summary}. See `exdate messages list`."]


def _note(reading: Reading, found: EventStatus) -> str:
    terms = reading.terms if found.status is MessageStatus.applied else None
    said = "; ".join(filter(None, [in_words(terms) if terms else "", found.reason]))
    return f"{reading.event} {found.status}{': ' if said else ''}{said}"


def _after_the_end(reading: Reading, action: Action | None, others: list[Reading]) -> EventStatus:
    is_reissued = any(is_same_sender(reading, other) for other in others)
    if action and reading.word == "withdrawn" and not is_reissued:
        return EventStatus(
            MessageStatus.conflict, f"withdrawn, but {_backing(action.id, others)} stands"
        )
    by = "the issuer" if reading.word == "withdrawn" else "its sender"
    return EventStatus(MessageStatus.withdrawn, f"by {by}")


def _conflict(
    reading: Reading,
    terms: Action,
    action: Action | None,
    others: list[Reading],
    register: EventRegister,
) -> str:
    if action is None:
        return f"{reading.action} was cancelled by hand"
    if differences := register.differences(terms, action):
        return f"{'; '.join(differences)}, as {_backing(action.id, others)}"
    if action.provisional:
        return f"complete here, but {action.id} was left provisional by hand"
    # Two equal payments on one day do happen, and so does a notice sent twice.
    doubles = [o.event for o in others if is_same_sender(reading, o) and o.code == reading.code]
    if doubles and reading.action != reading.event:
        return f"its sender announces the same as {doubles[0]}: it is one event or two"
    return ""


def _backing(action_id: str, others: list[Reading]) -> str:
    senders = ", ".join(dict.fromkeys(other.sender or other.event for other in others))
    return f"{action_id} (from {senders})" if senders else f"{action_id} (entered by hand)"
