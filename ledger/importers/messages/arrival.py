"""Messages arriving: each is filed under its event, and the events they touch are read again."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.messages import MessageRecord, Reading
from ledger.importers.messages.agreement import contradictions
from ledger.importers.messages.formats.files import kept_message
from ledger.importers.messages.joining import join_pages, laid_over
from ledger.importers.messages.meaning.reading import read_notice
from ledger.importers.messages.notice import Function, Message, Notice
from ledger.importers.messages.register import ENDED, EventRegister
from ledger.importers.messages.sequence import (
    ENDINGS,
    cancels_no_notification,
    event_of,
    is_later,
    last_words,
    split_advices,
)
from ledger.progress import report_progress
from ledger.view import View
from rules.actions.terms import Action

_UNORDERED = "its last messages differ, and nothing says which of them holds"
_CANCELLED_WHAT = (
    "its sender cancels a message that is not a notification of it: the event may stand"
)


class Arrival:
    def __init__(self, view: View, directory: Directory, drafted: Sequence[Action]) -> None:
        self._view, self._directory, self._drafted = view, directory, drafted
        self._register = EventRegister(view, directory, drafted)
        self._threads: dict[str, dict[str, list[Message]]] = {}
        """By reference, and then by event."""
        self._references = {event: r.reference for event, r in self._register.readings.items()}
        self._causes: dict[str, Message] = {}

    def drafts(self, messages: Sequence[Message]) -> list[Draft]:
        latest = self._view.latest(MessageRecord.kind, {message.digest for message in messages})
        # A message whose import was undone arrives as a new one.
        recorded = {key: r for key, r in latest.items() if isinstance(r.fact, MessageRecord)}
        drafts, touched = [], []
        for message in sorted({m.digest: m for m in reversed(messages)}.values(), key=_by_time):
            if message.digest in recorded:
                drafts.append(Draft(recorded[message.digest].fact, message.origin, message.place))
                continue
            record = self._file(message)
            drafts.append(Draft(record, message.origin, message.place))
            touched.append(record.event)
        new = {message.digest for message in messages} - recorded.keys()
        touched = [event for event in dict.fromkeys(touched) if not self._stays_decided(event, new)]
        return [*drafts, *self._read_all(list(dict.fromkeys([*touched, *self._released()])))]

    def read_again(self) -> list[Draft]:
        """What today's reader makes of the stored messages, wherever no person has decided."""
        # An event that an action is named after comes last, and so keeps it if the others leave.
        readings = sorted(self._register.readings.values(), key=lambda r: r.action == r.event)
        is_changed = self._register.is_changed_manually
        events = [r.event for r in readings if not (r.decision or is_changed(r))]
        for event in events:
            # Even on the same terms, it may now be found to speak for another action.
            self._register.take(self._last_word(event))
        return self._read_all(events)

    def _read_all(self, events: Sequence[str]) -> list[Draft]:
        for done, event in enumerate(events, 1):
            self._read(event)
            for partner in self._partners(self._register.readings[event]):
                self._read(partner.event)
            report_progress("Reading messages", done, len(events))
        self._give_way_to_tables()
        return list(self._consequences())

    def _file(self, message: Message) -> MessageRecord:
        notice = message.notice
        threads = self._threads_of(notice.reference)
        event = event_of(notice, threads) or self._new_event(notice)
        threads.setdefault(event, []).append(message)
        self._references[event] = notice.reference
        return MessageRecord(
            digest=message.digest,
            event=event,
            reference=notice.reference,
            summary=notice.summary(),
            text=message.text,
        )

    def _new_event(self, notice: Notice) -> str:
        """The sender's reference, made unique if another event has it."""
        names = (f"{notice.reference}-{n}" if n > 1 else notice.reference for n in count(1))
        return next(name for name in names if name not in self._references)

    def _threads_of(self, reference: str) -> dict[str, list[Message]]:
        if reference not in self._threads:
            threads = self._threads[reference] = {}
            found = sorted(self._view.all(MessageRecord, subject=reference), key=lambda f: f.entry)
            for record in (recorded.fact for recorded in found):
                message = evolve(kept_message(record.text), digest=record.digest)
                threads.setdefault(record.event, []).append(message)
        return self._threads[reference]

    def _stays_decided(self, event: str, new: set[str]) -> bool:
        """Whether a person has decided on an event, and what came since is older news."""
        earlier = self._register.readings.get(event)
        if earlier is None or earlier.decision is None:
            return False
        last = last_words(self._relevant(event))
        return new.isdisjoint(digest for m in last for digest in (m.digest, *m.later_pages))

    def _released(self) -> list[str]:
        """Events that waited for a security which the ledger now has."""
        return [
            reading.event
            for reading in self._register.readings.values()
            for day in [(reading.terms and reading.terms.day) or date.max]
            if not reading.decision and any(self._directory.find(i, day) for i in reading.unknown)
        ]

    def _read(self, event: str) -> None:
        reading, earlier = self._last_word(event), self._register.readings.get(event)
        if earlier is None or _substance(reading) != _substance(earlier):
            self._register.take(reading)

    def _last_word(self, event: str) -> Reading:
        messages = self._relevant(event)
        last = last_words(messages)
        self._causes[event] = last[0]
        readings = [self._reading(event, message.notice) for message in last]
        reading = readings[0]
        if len({(r.word in ENDED or r.word, r.terms) for r in readings}) > 1:
            reading = next((r for r in readings if r.terms), reading)
            return evolve(reading, word="unclear", reasons=(_UNORDERED, *reading.reasons))
        if reading.word == "incomplete" and last[0].notice.function is Function.reminder:
            # A reminder may leave terms out, so it cannot take back those in force.
            return evolve(reading, word="unclear")
        announcements = [m for m in messages if m.notice.function not in ENDINGS]
        if reading.word in ENDED and announcements:
            before = self._reading(event, last_words(announcements)[0].notice)
            received = self._threads_of(self._references[event])[event]
            if all(cancels_no_notification(message.notice, received) for message in last):
                return evolve(before, word="unclear", reasons=(_CANCELLED_WHAT,))
            return evolve(before, word=reading.word, reasons=(), unknown=())
        if reading.word == "complete" and (disputes := self._disputes(reading, last[0].notice)):
            return evolve(reading, word="unclear", reasons=disputes)
        return reading

    def _disputes(self, reading: Reading, notification: Notice) -> tuple[str, ...]:
        """Where the last payment advice for the default option pays other terms."""
        _, advices = split_advices(self._messages(reading.event))
        found = []
        for advice in (message.notice for message in last_words(advices)):
            if not is_later(notification, advice) and any(o.is_default for o in advice.options):
                paid = self._alone(reading.event, advice).terms
                found += contradictions(paid, reading.terms) if paid and reading.terms else []
        return tuple(f"a payment advice has {words}" for words in dict.fromkeys(found))

    def _messages(self, event: str) -> list[Message]:
        """An event's messages with their pages joined, and no damaged copy of a sound one."""
        messages = self._threads_of(self._references[event])[event]
        sound = {
            (m.notice.id, m.notice.page) for m in messages if m.notice.id and not m.notice.faults
        }
        return join_pages(
            [m for m in messages if not (m.notice.faults and (m.notice.id, m.notice.page) in sound)]
        )

    def _relevant(self, event: str) -> list[Message]:
        """An event's notifications, and the reminders that add to them. Failing those, its
        payment advices or other messages."""
        messages, advices = split_advices(self._messages(event))
        reminders = [m for m in messages if m.notice.function is Function.reminder]
        main = [m for m in messages if m.notice.function not in (Function.reminder, Function.other)]
        if not (main and reminders):
            return main or reminders or advices or messages
        notification = last_words(main)[0].notice
        known = _substance(self._alone(event, notification))
        for reminder in reminders:
            whole = laid_over(notification, reminder.notice)
            if self._alone(event, reminder.notice).word == "complete":
                main.append(evolve(reminder, notice=whole))
            elif _substance(self._alone(event, whole)) != known:
                main.append(reminder)
        return main

    def _alone(self, event: str, notice: Notice, exercise: Notice | None = None) -> Reading:
        earlier = self._register.readings.get(event)
        named = earlier.security if earlier and earlier.instrument == notice.isin else None
        return read_notice(event, notice, self._directory, named, exercise)

    def _reading(self, event: str, notice: Notice) -> Reading:
        """A notice's reading, with the other half of its rights issue if that has come."""
        reading = self._alone(event, notice)
        partners = [r for r in self._partners(reading) if r.word not in ENDED]
        if not partners or reading.word in ENDED:
            return reading
        if reading.code == "EXRI":
            reason = f"its terms are read with the distribution of the rights, {partners[0].event}"
            return evolve(reading, word="irrelevant", reasons=(reason,), terms=None, unknown=())
        exercises = last_words(self._relevant(partners[0].event))
        exercise = exercises[0].notice
        is_firm = len(exercises) == 1 and not (exercise.is_advice or exercise.faults)
        return self._alone(event, notice, exercise) if is_firm else reading

    def _partners(self, reading: Reading) -> list[Reading]:
        """The exercises of distributed rights, or the reverse; the same sender's first."""
        if not reading.rights:
            return []
        readings = self._register.readings.values()
        found = [r for r in readings if r.rights == reading.rights and r.code != reading.code]
        return sorted(found, key=lambda partner: partner.sender != reading.sender)

    def _give_way_to_tables(self) -> None:
        """An event that a table of this batch also has becomes that table's action."""
        securities = {action.security for action in self._drafted}
        ids = {action.id for action in self._drafted}
        for event in [e for e, r in self._register.readings.items() if r.security in securities]:
            reading = self._register.readings[event]
            twin = self._register.twin(reading, reading.action)
            if reading.action and twin and twin in ids and reading.action not in ids:
                self._register.merge(reading.action, twin, event)

    def _consequences(self) -> Iterator[Draft]:
        for event, fact in self._register.changes():
            cause = self._causes.get(event)
            if cause is None:
                yield Draft(fact, supersedes=True)
            else:
                reason = None if isinstance(fact, Reading) else cause.notice.summary()
                yield Draft(fact, cause.origin, cause.place, reason=reason, supersedes=True)


def _by_time(message: Message) -> tuple[str, str]:
    return str(message.notice.prepared or ""), message.digest


def _substance(reading: Reading) -> object:
    return reading.word, reading.terms, reading.reasons, reading.security
