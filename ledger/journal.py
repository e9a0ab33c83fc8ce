"""The append-only journal: one stream of hash-linked entries, written a batch at a time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from getpass import getuser
from pathlib import Path
from types import TracebackType
from typing import Self

import msgspec

from ledger.drafts import Draft
from ledger.entries import NO_ENTRY, Entry, Envelope, encode_fact, sealed
from ledger.events import topic_of
from ledger.events.control import FORMAT, Format
from ledger.lookup import Address, LookupRow, address, keys_by_kind, lookup_row
from ledger.stores import Location, create_store, open_store, role_at
from ledger.stores.store import STREAM, Overtaken, Row, Store
from ledger.view import View
from rules.bounds import id_problems
from rules.problems import Refusal, refuse_any

Moment = int | datetime
"""An entry number, or a time with its offset."""


def now() -> datetime:
    return datetime.now(UTC)


class Journal:
    """An open ledger, and who is writing to it."""

    def __init__(self, store: Store, actor: str | None = None) -> None:
        self.store = store
        self._actor = actor

    @classmethod
    def create(cls, location: Location, actor: str | None = None) -> Self:
        """Start a ledger at a path or a `postgresql://` URL. The default actor is the login."""
        rows = _rows(None, [Draft(Format(FORMAT))], _checked(actor), role_at(location))
        return cls(create_store(location, rows), actor)

    @classmethod
    def open(cls, location: Location, actor: str | None = None) -> Self:
        """Open a ledger that exists. This never creates one."""
        return cls(open_store(location), actor)

    @property
    def actor(self) -> str:
        """The name that entries are recorded under."""
        return _checked(self._actor)

    @property
    def name(self) -> str:
        """The ledger's path or URL, without any password."""
        return self.store.name

    @property
    def cache_path(self) -> Path:
        """The file in which this machine keeps the ledger's disposable cache."""
        return self.store.cache_path

    def head(self) -> int:
        """The number of the last entry."""
        [(number,)] = self.store.select(
            "SELECT max(originator_version) FROM stored_events WHERE originator_id = ?", (STREAM,)
        )
        return int(number or 0)

    def view(self, known_at: Moment | None = None) -> View:
        """The ledger as it stands, or as it stood after the last whole batch up to a moment."""
        view = View(self.store, self.head())
        self._require_readable(view)
        if known_at is None:
            return view
        number = known_at if isinstance(known_at, int) else _last_entry_by(view, known_at)
        if not 1 <= number <= view.entry:
            began = view.read(1).envelope.recorded_at
            raise Refusal.because(
                f"the ledger has nothing as known at {known_at}",
                f"Give an entry from 1 to {view.entry}, or a time after {began.isoformat()}.",
            )
        envelope = view.read(number).envelope
        return view.earlier(number if number == envelope.batch_end else envelope.batch - 1)

    def append(
        self,
        view: View,
        drafts: Sequence[Draft],
        reason: str | None = None,
        authors: Sequence[str] | None = None,
    ) -> list[Entry]:
        """Store checked drafts as one batch after `view`, or raise `Overtaken`.

        With `authors`, one for each draft, this journal's actor is recorded as the approver.
        """
        # The rows come first, so that a draft that cannot be stored does not raise the format.
        rows = list(_rows(view, drafts, self.actor, self.store.role, reason, authors))
        if not any(isinstance(draft.fact, Format) for draft in drafts):
            self._require_current_format(view)
        self.store.append(rows)
        return [entry for entry, _ in rows]

    def close(self) -> None:
        """Let go of the database. A `with` block does this as it ends."""
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _require_current_format(self, view: View) -> None:
        """Raise an older ledger's format, in a batch of its own, and have the caller start again.

        A decision may cite the numbers that its own entries will get, so drafts are only right
        for the view that they were planned on.
        """
        found = view.get(Format, "")
        if found and found.fact.number < FORMAT:
            self.append(view, [Draft(Format(FORMAT))])
            raise Overtaken

    def _require_readable(self, view: View) -> None:
        found = view.get(Format, "")
        if found and found.fact.number > FORMAT:
            raise Refusal.because(
                f"{self.store.name} is in format {found.fact.number}, and this Exdate reads "
                f"formats up to {FORMAT}",
                "Upgrade Exdate. The ledger was not changed.",
            )
        [(filed,)] = self.store.select("SELECT max(entry) FROM lookup")
        # Another writer may have appended between the two queries.
        if found is None or not view.entry <= (filed or 0) <= self.head():
            raise Refusal.because(
                f"{self.store.name} is damaged: its entries and its lookup do not match",
                "Run `exdate verify`, and restore the ledger from an export.",
            )


def _rows(
    view: View | None,
    drafts: Sequence[Draft],
    actor: str,
    role: str | None = None,
    reason: str | None = None,
    authors: Sequence[str] | None = None,
) -> Iterator[Row]:
    """The entries that follow a view, or that begin a ledger, each with its row of the lookup."""
    addresses = [address(draft.fact) for draft in drafts]
    last = view.read(view.entry) if view else None
    earlier: dict[Address, LookupRow] = {}
    if view:
        for kind, keys in keys_by_kind(addresses).items():
            earlier |= {(kind, row.key): row for row in view.filed(kind, keys)}
    first, previous = (last.number + 1, last.hash) if last else (1, NO_ENTRY)
    # Recorded time never goes backwards, even when the clock does.
    recorded_at = max(now(), last.envelope.recorded_at) if last else now()
    for number, (draft, at) in enumerate(zip(drafts, addresses, strict=True), first):
        row = lookup_row(number, draft.fact, earlier.get(at))
        if row.key is not None:
            earlier[row.kind, row.key] = row
        author = authors[number - first] if authors else actor
        envelope = Envelope(
            number=number,
            recorded_at=recorded_at,
            actor=author,
            role=role,
            approved_by=None if author == actor else actor,
            batch=first,
            batch_end=first + len(drafts) - 1,
            origin=draft.origin,
            reason=draft.reason or reason,
            supersedes=row.replaces,
            previous=previous,
            type=topic_of(type(draft.fact)),
            fact=msgspec.Raw(encode_fact(draft.fact, is_from_a_table=draft.locate is not None)),
        )
        entry = sealed(envelope, draft.fact)
        previous = entry.hash
        yield entry, row


def _last_entry_by(view: View, time: datetime) -> int:
    if time.tzinfo is None:
        raise Refusal.because(f"{time} has no time zone", "Add an offset, such as +01:00 or Z.")
    numbers = range(1, view.entry + 1)
    return bisect_right(numbers, time, key=lambda number: view.read(number).envelope.recorded_at)


def _checked(actor: str | None) -> str:
    if actor is None:
        try:
            actor = getuser()
        except (KeyError, OSError):
            raise Refusal.because("there is no login name", "Give --actor NAME.") from None
    refuse_any(id_problems("an actor's name", actor))
    return actor
