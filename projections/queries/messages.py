"""Announcements received as messages: where each event stands, and the texts behind it."""

from collections.abc import Iterable
from datetime import date, datetime

from attrs import frozen

from ledger.directory import Directory
from ledger.events.messages import MessageRecord, Reading
from ledger.importers.messages.register import EventRegister, find_reading
from ledger.importers.messages.status import OPEN, MessageStatus, status_of
from ledger.view import View
from rules.actions.wording import in_words
from rules.problems import Refusal


@frozen
class MessageEvent:
    """One sender's messages about one event."""

    reference: str
    sender: str
    kind: str
    security: str
    """The ledger's id, or the message's ISIN if the ledger does not know it."""
    ex_date: date | None
    """If it is disputed, the earlier one."""
    status: MessageStatus
    action: str | None
    reason: str


@frozen
class ReceivedMessage:
    """A message as it arrived."""

    entry: int
    recorded_at: datetime
    file: str
    summary: str
    text: str


@frozen
class ConflictSide:
    """One side of a conflict."""

    action: str
    source: str
    reference: str | None
    says: str


def message_events(
    view: View, *, security: str | None = None, statuses: Iterable[str] = ()
) -> list[MessageEvent]:
    """The announced events, or those of some `statuses`, by ex-date. Undated ones come first."""
    directory = Directory.of(view)
    register, wanted = EventRegister(view, directory), _statuses(statuses)
    names = None if security is None else {security, *directory.find(security)}
    rows = (_row(reading, register) for reading in register.readings.values())
    chosen = (r for r in rows if r.status in wanted and (names is None or r.security in names))
    return sorted(chosen, key=_by_ex_date)


def held_messages(
    view: View, *, first: date | None = None, last: date | None = None
) -> list[MessageEvent]:
    """The events that wait for a person: held, or in conflict. A range of ex-dates leaves out
    those that have none, and those about a security that the ledger does not know."""
    if not (first or last):
        return message_events(view, statuses=OPEN)
    dated = [found.fact for found in view.all(Reading, first=first, last=last)]
    securities = {reading.security for reading in dated if reading.security}
    register = EventRegister(view, Directory.of(view), securities=securities)
    rows = (_row(reading, register) for reading in dated if reading.security)
    return sorted((row for row in rows if row.status in OPEN), key=_by_ex_date)


def message_event(view: View, reference: str) -> MessageEvent:
    """Where one announced event stands."""
    register = EventRegister(view, Directory.of(view))
    return _row(find_reading(register, reference), register)


def received_messages(view: View, reference: str) -> list[ReceivedMessage]:
    """An event's messages as they arrived, oldest first."""
    reading = find_reading(EventRegister(view, Directory.of(view)), reference)
    found = sorted(view.all(MessageRecord, subject=reading.reference), key=lambda f: f.entry)
    return [
        ReceivedMessage(
            recorded.entry,
            envelope.recorded_at,
            envelope.origin.file if envelope.origin else "",
            recorded.fact.summary,
            recorded.fact.text,
        )
        for recorded in found
        if recorded.fact.event == reference
        for envelope in [view.read(recorded.entry).envelope]
    ]


def message_conflicts(view: View) -> list[ConflictSide]:
    """For each action in dispute, what the ledger applies and what each source says."""
    register = EventRegister(view, Directory.of(view))
    disputed = {
        reading.action
        for reading in register.readings.values()
        if reading.action and status_of(reading, register).status is MessageStatus.conflict
    }
    accounts = []
    for action_id in sorted(disputed):
        action = register.action(action_id)
        accounts.append(
            ConflictSide(action_id, "ledger", None, in_words(action) if action else "cancelled")
        )
        accounts += [
            ConflictSide(action_id, source.sender, source.event, _says(source))
            for source in register.sources(action_id)
            if source.decision != "dismissed"
        ]
    return accounts


def _statuses(given: Iterable[str]) -> set[str]:
    names = {given} if isinstance(given, str) else set(given)
    if unknown := names - set(MessageStatus):
        cause = f"there is no status {min(unknown)!r}"
        raise Refusal.because(cause, f"Choose among: {', '.join(MessageStatus)}.")
    return names or set(MessageStatus)


def _by_ex_date(row: MessageEvent) -> tuple[date, str]:
    return row.ex_date or date.min, row.reference


def _says(reading: Reading) -> str:
    is_announced = reading.word in ("complete", "incomplete")
    return in_words(reading.terms) if reading.terms and is_announced else reading.word


def _row(reading: Reading, register: EventRegister) -> MessageEvent:
    found, action = status_of(reading, register), register.action(reading.action)
    is_settled = found.status is MessageStatus.settled
    return MessageEvent(
        reference=reading.event,
        sender=reading.sender,
        kind=reading.code,
        security=reading.security or reading.instrument,
        ex_date=action.ex_date if action and is_settled else reading.ex_date,
        status=found.status,
        action=action.id if action else None,
        reason=found.reason,
    )
