"""The ledger as the `eventsourcing` library sees it: one stream, whose versions number its entries.

The library's event store appends every entry, and reads runs of them. A query goes to the tables in
SQL instead, since it picks scattered entries through the lookup, which the library cannot do.
"""

from collections.abc import Iterable
from typing import ClassVar, cast

from attrs import frozen
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import AggregateRecorder, EventStore, Mapper, StoredEvent

from ledger.entries import Entry, read_entry

STREAM = "ledger"


@frozen
class _EntryRecorded:
    """An entry, as one of the library's domain events."""

    originator_id: ClassVar[str] = STREAM
    entry: Entry

    @property
    def originator_version(self) -> int:
        return self.entry.number


class _EntryMapper(Mapper[str]):
    """Stores the very bytes that were hashed, and never imports a class that a topic names."""

    def __init__(self) -> None:
        """It needs no transcoder, since an entry is encoded before it is hashed."""

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        entry = cast(_EntryRecorded, domain_event).entry
        return StoredEvent(STREAM, entry.number, entry.envelope.type, entry.state)

    def to_domain_event(self, stored_event: StoredEvent) -> DomainEventProtocol[str]:
        return _EntryRecorded(read_entry(stored_event.originator_version, stored_event.state))


class Stream:
    def __init__(self, recorder: AggregateRecorder) -> None:
        self._events = EventStore(_EntryMapper(), recorder)

    def put(self, entries: Iterable[Entry], **for_recorder: object) -> None:
        self._events.put(list(map(_EntryRecorded, entries)), **for_recorder)

    def get(self, after: int, last: int) -> list[Entry]:
        events = self._events.get(STREAM, gt=after, lte=last)
        return [event.entry for event in cast(Iterable[_EntryRecorded], events)]
