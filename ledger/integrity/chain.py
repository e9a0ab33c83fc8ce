"""What makes a run of stored bytes a ledger. An audit, an export and a restore all ask here."""

from collections.abc import Iterable, Iterator

from attrs import frozen

from ledger.entries import NO_ENTRY, Entry, Envelope, read_entry
from ledger.events.control import FORMAT, Format
from ledger.lookup import Address, LookupRow, address, lookup_row
from ledger.stores.store import Row
from rules.problems import Problem, Refusal


class Fault(Refusal):
    """An entry that cannot be trusted."""

    def __init__(self, entry: int, cause: str) -> None:
        super().__init__(Problem(cause, place=f"entry {entry}"))
        self.entry = entry
        self.cause = cause


Checked = Row | Fault
"""What a check passes on. An audit collects the faults, and anything else stops at the first."""


def faultless(checked: Iterable[Checked]) -> Iterator[Row]:
    for found in checked:
        if isinstance(found, Fault):
            raise found
        yield found


@frozen
class Trusted:
    """The start of a chain that needs no second look."""

    last: Entry
    filed: dict[Address, LookupRow]
    """The latest row of the lookup under each key."""


def followed(states: Iterable[bytes | Fault], after: Trusted | None = None) -> Iterator[Checked]:
    """Each entry with the row that the lookup should hold for it, or its fault.

    After a fault the next entry is taken as it comes, so that later faults show too.
    """
    filed, before = (after.filed, after.last) if after else ({}, None)
    number, is_whole = before.number if before else 0, True
    for state in states:
        number += 1
        entry = None
        try:
            entry = _readable(number, state)
            _require_link(entry.envelope, before)
            _require_order(entry.envelope, before.envelope if before else None)
            _require_format(entry)
            row = _file(entry, filed)
            if is_whole:
                _require_succession(entry.envelope, row)
        except Fault as fault:
            is_whole = False
            yield fault
        else:
            yield entry, row
        before = entry
    if number == 0:
        yield Fault(1, "it is missing: there are no entries at all")
    elif before and number != (last := before.envelope).batch_end:
        batch = f"{last.batch} to {last.batch_end}"
        yield Fault(number + 1, f"it is missing: the entries stop inside the batch {batch}")


def _readable(number: int, state: bytes | Fault) -> Entry:
    if isinstance(state, Fault):
        raise state
    try:
        entry = read_entry(number, state)
    except Refusal as refusal:
        cause = refusal.problems[0].cause.removeprefix("the entry is damaged: ")
        raise Fault(number, cause) from None
    except RecursionError:
        raise Fault(number, "it is nested too deeply to be read") from None
    if b"\n" in state:
        raise Fault(number, "it is not on one line")
    if entry.envelope.number != number:
        raise Fault(number, f"it is missing or moved: entry {entry.number} is in its place")
    return entry


def _require_link(envelope: Envelope, before: Entry | None) -> None:
    number = envelope.number
    if number == 1 and envelope.previous != NO_ENTRY:
        raise Fault(number, "it links to an entry before the first")
    # An entry rewritten together with its hash shows only in the link after it.
    if before and envelope.previous != before.hash:
        raise Fault(
            number - 1,
            f"its hash is not the one that entry {number} links to: one of them was rewritten",
        )


def _require_order(envelope: Envelope, before: Envelope | None) -> None:
    number, time = envelope.number, envelope.recorded_at
    if time.tzinfo is None:
        raise Fault(number, "its time has no zone")
    if before and before.recorded_at.tzinfo and time < before.recorded_at:
        raise Fault(number, f"it was recorded before entry {before.number}")
    if before and before.number < before.batch_end:
        batch = (before.batch, before.batch_end, before.recorded_at)
        fits = (envelope.batch, envelope.batch_end, time) == batch
    else:
        fits = envelope.batch == number <= envelope.batch_end or (number > 1 and not before)
    if not fits:
        raise Fault(number, f"it is out of step with its batch, {envelope.batch}")


def _require_format(entry: Entry) -> None:
    fact, number = entry.fact, entry.envelope.number
    if not isinstance(fact, Format):
        if number == 1:
            raise Fault(1, "it does not state the ledger's format")
    elif fact.number > FORMAT:  # No fault of the ledger's.
        raise Refusal.because(
            f"it starts format {fact.number}, and this Exdate reads formats up to {FORMAT}",
            "Upgrade Exdate.",
            f"entry {number}",
        )


def _file(entry: Entry, filed: dict[Address, LookupRow]) -> LookupRow:
    try:
        at = address(entry.fact)
        row = lookup_row(entry.envelope.number, entry.fact, filed.get(at))
    except (ArithmeticError, LookupError, ValueError) as error:
        raise Fault(entry.number, f"its fact is impossible ({error})") from None
    if row.key is not None:
        filed[at] = row
    return row


def _require_succession(envelope: Envelope, row: LookupRow) -> None:
    if row.replaces != envelope.supersedes:
        raise Fault(
            envelope.number,
            f"it supersedes {_entry(row.replaces)}, but says that it supersedes "
            f"{_entry(envelope.supersedes)}",
        )


def _entry(number: int | None) -> str:
    return "nothing" if number is None else f"entry {number}"
