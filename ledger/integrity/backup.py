"""The whole ledger as JSON Lines: each entry's stored bytes and a line feed, and nothing else."""

import os
from collections.abc import Iterable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from ledger.integrity.chain import Fault, faultless, followed
from ledger.integrity.seals import Seal, Seals, held_to, parsed, seal_of
from ledger.integrity.stored import stored_rows
from ledger.journal import Journal, Moment
from ledger.stores import Location, create_store
from rules.problems import Refusal

File = str | PathLike[str] | BinaryIO


def export(journal: Journal, file: File, *, known_at: Moment | None = None) -> Seal:
    """Write the entries to a stream or a new file, checking their chain on the way.

    A file appears whole or not at all.
    """
    if not isinstance(file, str | PathLike):
        return _written(journal, file, known_at)
    path = Path(file)
    if path.exists():
        raise Refusal.because(
            f"{path} already exists", "Name a new file: an export never replaces an earlier one."
        )
    if not path.parent.is_dir():
        raise Refusal.because(f"there is no folder {path.parent}", "Create it, or name another.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.new")
    try:
        with draft.open("wb") as stream:
            seal = _written(journal, stream, known_at)
            stream.flush()
            os.fsync(stream.fileno())
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    return seal


def restore(file: File, location: Location, *, seals: Seals = ()) -> Seal:
    """Build a new ledger from an export. If any line is at fault, there is no ledger."""
    if not isinstance(file, str | PathLike):
        return _restored(file, location, parsed(seals))
    with Path(file).open("rb") as lines:
        return _restored(lines, location, parsed(seals))


def _written(journal: Journal, stream: BinaryIO, known_at: Moment | None) -> Seal:
    try:
        for entry, _ in faultless(stored_rows(journal.store, known_at)):
            stream.write(entry.state + b"\n")
    except Fault as fault:
        remedy = "Run `exdate verify`. To save the entries before it, export with --known-at."
        raise Refusal.because(fault.cause, remedy, f"entry {fault.entry}") from None
    return Seal.of(entry)


def _restored(lines: Iterable[bytes], location: Location, seals: list[Seal]) -> Seal:
    chain = followed(line.rstrip(b"\r\n") for line in lines)
    try:
        store = create_store(location, faultless(held_to(seals, chain)))
    except Fault as fault:
        raise Refusal.because(
            fault.cause,
            "Nothing was restored. Use a file exactly as `exdate export` wrote it.",
            f"entry {fault.entry} (line {fault.entry} of the export)",
        ) from None
    with suppress(OSError):  # Its read models are those of the ledger that was here before.
        store.cache_path.unlink()
    with Journal(store) as journal:
        return seal_of(journal.view())
