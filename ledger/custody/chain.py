"""What makes a run of stored bytes a ledger. An audit, an export and a restore all ask here."""

from ledger.entries import NO_ENTRY, Entry, Envelope, read_entry
from ledger.events.control import FORMAT, Format
from ledger.lookup import LookupRow, address, lookup_row
from ledger.stores.store import Row
from rules.problems import Problem, Refusal

_REMEDY = "Restore the ledger from an export that passes `exdate verify --seal`."


class Fault(Refusal):
    """The first entry that cannot be trusted."""

    def __init__(self, entry: int, cause: str, remedy: str = _REMEDY) -> None:
        super().__init__(Problem(cause, remedy, f"entry {entry}"))
        self.entry = entry
        self.cause = cause


class Chain:
    """Follows entries from the first, and raises `Fault` at one that does not belong."""

    def __init__(self) -> None:
        self.last: Entry | None = None
        self._filed: dict[tuple[str, str | None], LookupRow] = {}

    def follow(self, state: bytes) -> Row:
        """The next entry, with the row that the lookup should hold for it."""
        number = self.last.number + 1 if self.last else 1
        entry = _readable(number, state)
        self._require_link(number, entry.envelope)
        self._require_order(entry.envelope)
        _require_format(entry)
        row = self._file(entry)
        self.last = entry
        return entry, row

    def finish(self) -> Entry:
        """The head, which must end a batch."""
        if self.last is None:
            raise Fault(1, "it is missing: there are no entries at all")
        envelope = self.last.envelope
        if envelope.number != envelope.batch_end:
            raise Fault(
                envelope.number + 1,
                f"it is missing: the entries stop inside the batch {envelope.batch} to "
                f"{envelope.batch_end}",
            )
        return self.last

    def _require_link(self, number: int, envelope: Envelope) -> None:
        if envelope.number != number:
            raise Fault(number, f"it is missing or moved: entry {envelope.number} is in its place")
        if envelope.previous != (self.last.hash if self.last else NO_ENTRY):
            if self.last is None:
                raise Fault(number, "it links to an entry before the first")
            # An entry rewritten together with its hash shows only in the link after it.
            raise Fault(
                number - 1,
                f"its hash is not the one that entry {number} links to: one of them was rewritten",
            )

    def _require_order(self, envelope: Envelope) -> None:
        number = envelope.number
        before = self.last.envelope if self.last else None
        if envelope.recorded_at.tzinfo is None:
            raise Fault(number, "its time has no zone")
        if before and envelope.recorded_at < before.recorded_at:
            raise Fault(number, f"it was recorded before entry {before.number}")
        if before and before.number < before.batch_end:
            fits = _batch(envelope) == _batch(before)
        else:
            fits = envelope.batch == number <= envelope.batch_end
        if not fits:
            raise Fault(number, f"it is out of step with its batch, {envelope.batch}")

    def _file(self, entry: Entry) -> LookupRow:
        try:
            at = address(entry.fact)
            row = lookup_row(entry.number, entry.fact, self._filed.get(at))
        except (ArithmeticError, LookupError, ValueError) as error:
            raise Fault(entry.number, f"its fact is impossible ({error})") from None
        if row.replaces != entry.envelope.supersedes:
            raise Fault(
                entry.number,
                f"it supersedes {_entry(row.replaces)}, but says that it supersedes "
                f"{_entry(entry.envelope.supersedes)}",
            )
        if row.key is not None:
            self._filed[at] = row
        return row


def _readable(number: int, state: bytes) -> Entry:
    try:
        entry = read_entry(number, state)
    except Refusal as refusal:
        raise Fault(
            number, refusal.problems[0].cause.removeprefix("the entry is damaged: ")
        ) from None
    except RecursionError:
        raise Fault(number, "it is nested too deeply to be read") from None
    if b"\n" in state:
        raise Fault(number, "it is not on one line")
    return entry


def _require_format(entry: Entry) -> None:
    if not isinstance(entry.fact, Format):
        if entry.number == 1:
            raise Fault(1, "it does not state the ledger's format")
    elif entry.fact.number > FORMAT:
        raise Fault(
            entry.number,
            f"it starts format {entry.fact.number}, and this Exdate reads formats up to {FORMAT}",
            "Upgrade Exdate.",
        )


def _batch(envelope: Envelope) -> tuple[object, ...]:
    return envelope.batch, envelope.batch_end, envelope.recorded_at


def _entry(number: int | None) -> str:
    return "nothing" if number is None else f"entry {number}"
