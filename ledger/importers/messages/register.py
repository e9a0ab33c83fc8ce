"""The readings of a ledger and the actions that they speak for, while a batch is worked out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from attrs import evolve
from msgspec import structs

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact
from ledger.events.messages import Reading
from ledger.events.undo import Retraction
from ledger.importers.messages.agreement import differences, is_same_event
from ledger.importers.messages.notice import NO_REFERENCE
from ledger.view import View
from rules.actions.checks import action_problems
from rules.actions.terms import Action
from rules.problems import Refusal, suggestion

ENDED = ("withdrawn", "cancelled")
_STAGES = [
    {first, second}
    for firsts, seconds in [
        ("DVCA DVOP", "DRIP"),
        ("TEND EXOF", "MRGR"),
        ("RHDI", "RHTS PRIO EXRI"),
    ]
    for first in firsts.split()
    for second in seconds.split()
]
"""Events that the market numbers apart, although an index applies the pair only once."""


class EventRegister:
    def __init__(
        self,
        view: View,
        directory: Directory,
        drafted: Iterable[Action] = (),
        securities: Iterable[str | None] = (None,),
    ) -> None:
        """`securities` narrows it to their readings; None stands for all."""
        found = (recorded for s in securities for recorded in view.all(Reading, subject=s))
        self.readings = {recorded.fact.event: recorded.fact for recorded in found}
        self._view, self._directory = view, directory
        self._recorded_readings = dict(self.readings)
        self._about: dict[str | None, dict[str, None]] = defaultdict(dict)
        self._speaking_for: dict[str | None, dict[str, None]] = defaultdict(dict)
        for reading in list(self.readings.values()):
            self.put(reading)
        self._found: dict[str, Action | None] = {action.id: action for action in drafted}
        self._drafted: dict[str, list[str]] = defaultdict(list)
        for action in filter(None, self._found.values()):
            self._drafted[action.security].append(action.id)
        self._recorded_ids: dict[str, list[str]] = {}
        self._written: dict[str, tuple[Action | None, str]] = {}

    def action(self, action_id: str | None) -> Action | None:
        if action_id is None:
            return None
        if action_id in self._written:
            return self._written[action_id][0]
        if action_id not in self._found:
            found = self._view.get(ActionRecord, action_id)
            self._found[action_id] = found.fact.action if found else None
        return self._found[action_id]

    def sources(self, action_id: str | None) -> list[Reading]:
        """The readings that speak for an action."""
        readings = (self.readings[event] for event in self._speaking_for[action_id])
        return [reading for reading in readings if action_id and reading.action == action_id]

    def differences(self, said: Action, held: Action) -> list[str]:
        return differences(said, held, self._directory.currencies.get(held.security, ""))

    def is_changed_manually(self, reading: Reading) -> bool:
        return self.action(reading.action) != reading.left_as

    def put(self, reading: Reading) -> None:
        self.readings[reading.event] = reading
        self._about[reading.security][reading.event] = None
        self._speaking_for[reading.action][reading.event] = None

    def write(self, action_id: str, action: Action | None, event: str) -> None:
        """Announce, amend or (with None) cancel an action, because of one event's messages."""
        if action != self.action(action_id):
            self._written[action_id] = action, event

    def take(self, reading: Reading) -> None:
        """Let a source's new word take effect."""
        earlier = self.readings.get(reading.event)
        left = earlier.action if earlier else None
        target = self._target(reading, left)
        manual = {action: self.take_manual_change(action) for action in (left, target) if action}
        self.put(evolve(reading, action=target))
        for action_id, is_manual in manual.items():
            self.settle(action_id, reading.event, is_manual=is_manual)

    def merge(self, action_id: str, twin: str, event: str) -> None:
        """Let an action that only messages gave give way to a person's."""
        if not self._is_manual(action_id) and self.take_manual_change(twin):
            for source in self.sources(action_id):
                self.put(evolve(source, action=twin))
            self.write(action_id, None, event)
            self.settle(twin, event, is_manual=True)

    def take_manual_change(self, action_id: str) -> bool:
        """Whether an action is a person's. Their change settles what was said before it."""
        for source in self.sources(action_id):
            if self.is_changed_manually(source):
                self.put(evolve(source, decision=source.decision or "settled"))
        return self._is_manual(action_id)

    def settle(self, action_id: str, event: str, *, is_manual: bool) -> None:
        """Bring an action into line with its sources, after one of them has changed."""
        sources, mover = self.sources(action_id), self.readings[event]
        live = [s for s in sources if s.word not in ENDED and s.decision != "dismissed"]
        is_over = not live and mover.word in ENDED and not mover.decision
        is_tabled = action_id in self._drafted[mover.security or ""]
        if not is_manual:
            self.write(action_id, self._wanted(action_id, live), event)
        elif is_over and action_id in self.readings and not is_tabled:
            # A person's amendment is about the terms of an event, not about whether there is one.
            self.write(action_id, None, event)
        for source in sources:
            self.put(evolve(source, left_as=self.action(action_id), by_hand=is_manual))

    def twin(self, reading: Reading, own: str | None) -> str | None:
        """Another action that is the same event as a reading: at best, one that agrees."""
        terms = reading.terms
        if terms is None or reading.security is None:
            return None
        currency = self._directory.currencies[reading.security]
        twins = [
            (len(self.differences(terms, account)), action_id)
            for action_id, account in self._accounts(reading.security)
            if action_id != own
            and self._may_share(reading, action_id, is_same_event(terms, account, currency))
        ]
        return min(twins)[1] if twins else None

    def free_id(self, name: str) -> str:
        """An action id like `name` that was never used, or only by what has been undone."""
        return next(
            candidate
            for candidate in (name if n == 1 else f"{name}-{n}" for n in count(1))
            if not (self.action(candidate) or self.sources(candidate) or self._is_used(candidate))
        )

    def _is_used(self, action_id: str) -> bool:
        found = self._view.latest(ActionRecord.kind, [action_id]).get(action_id)
        return found is not None and not isinstance(found.fact, Retraction)

    def changes(self) -> Iterator[tuple[str, Fact]]:
        """What to record, each with the event that caused it."""
        for action_id, (action, event) in self._written.items():
            if action != self._found[action_id]:
                ending = Withdrawal(ActionRecord.kind, action_id)
                yield event, ActionRecord(action) if action else ending
        for event, reading in self.readings.items():
            if reading != self._recorded_readings.get(event):
                yield event, reading

    def _is_manual(self, action_id: str) -> bool:
        sources = self.sources(action_id)
        if not sources:
            return self.action(action_id) is not None
        return any(source.by_hand or self.is_changed_manually(source) for source in sources)

    def _target(self, reading: Reading, own: str | None) -> str | None:
        """The action that a reading speaks for. One that is its alone can give way to a twin."""
        others = [source for source in self.sources(own) if source.event != reading.event]
        if own and any(_are_two_events(reading, other) for other in others):
            own = None
        if own and (others or self._is_manual(own)):
            return own
        if reading.terms is None or reading.security is None:
            return own
        namesake = self.action(reading.event)
        if namesake and not self.sources(namesake.id) and namesake.security == reading.security:
            return namesake.id
        return self.twin(reading, own) or own or self.free_id(reading.event)

    def _accounts(self, security: str) -> Iterator[tuple[str, Action]]:
        """Each action of a security, as the ledger has it and as each source does."""
        if security not in self._recorded_ids:
            actions = [r.fact.action for r in self._view.all(ActionRecord, subject=security)]
            self._recorded_ids[security] = [action.id for action in actions]
            for action in actions:
                self._found.setdefault(action.id, action)
        for action_id in (*self._recorded_ids[security], *self._drafted[security]):
            if held := self.action(action_id):
                yield action_id, held
        for reading in map(self.readings.__getitem__, self._about[security]):
            if reading.action and reading.terms:
                yield reading.action, reading.terms

    def _may_share(self, reading: Reading, action_id: str, is_alike: bool) -> bool:
        """Official references say whether two sources mean one event; else their terms do."""
        sources = self.sources(action_id)
        if any(_are_two_events(reading, source) for source in sources):
            return False
        if any(source.official_reference == reading.official_reference != "" for source in sources):
            return True
        for source in sources:
            if is_same_sender(reading, source) and source.terms and reading.terms:
                is_alike = is_alike and _outline(source.terms) == _outline(reading.terms)
            elif (
                source.reference == reading.reference != NO_REFERENCE
                and source.code == reading.code
            ):
                return True
        return is_alike

    def _wanted(self, action_id: str, live: list[Reading]) -> Action | None:
        """While any source still gives the terms in force they stay, and the rest conflict."""
        current = self.action(action_id)
        firm = [source.terms for source in live if source.word == "complete" and source.terms]
        if current and any(source.word == "unclear" for source in live) and not firm:
            return current
        if firm:
            backing = [terms for terms in firm if current and not self.differences(terms, current)]
            offers = [structs.replace(terms, id=action_id) for terms in backing or firm]
            return current if current in offers else offers[0]
        for source in live:
            if source.terms and source.security:
                provisional = structs.replace(source.terms, id=action_id, provisional=True)
                if not any(action_problems(provisional)):
                    return provisional
        is_in_doubt = any(source.word == "incomplete" for source in live)
        return structs.replace(current, provisional=True) if current and is_in_doubt else None


def is_same_sender(one: Reading, other: Reading) -> bool:
    return bool(one.sender) and one.sender == other.sender


def _are_two_events(one: Reading, other: Reading) -> bool:
    """Whether their official references differ, and they are not two stages of one action."""
    references = {one.official_reference, other.official_reference} - {""}
    return len(references) == 2 and {one.code, other.code} not in _STAGES


def _outline(action: Action) -> tuple[str, object]:
    return action.type, action.ex_date


def find_reading(register: EventRegister, reference: str) -> Reading:
    if reference not in register.readings:
        raise Refusal.because(
            f"there is no message about an event {reference!r}",
            f"{suggestion(reference, register.readings)}See `exdate messages list`.",
        )
    return register.readings[reference]
