"""The whole ledger as JSON Lines: each entry's stored bytes and a line feed, and nothing else."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ledger.custody.chain import Chain, Fault
from ledger.custody.seals import Seal, held_to, seal_of
from ledger.custody.stored import stored_rows
from ledger.journal import Journal, Moment
from ledger.stores import Location, create_store
from ledger.stores.store import Row
from rules.problems import Refusal


def export(journal: Journal, stream: BinaryIO, known_at: Moment | None = None) -> Seal:
    """Write the entries, checking their chain on the way. The lookup is not read."""
    try:
        for entry, _ in stored_rows(journal.store, known_at):
            stream.write(entry.state + b"\n")
    except Fault as fault:
        remedy = "Run `exdate verify`. To save the entries before it, export with --known-at."
        raise Fault(fault.entry, fault.cause, remedy) from None
    return Seal.of(entry)


def export_to_file(journal: Journal, path: Path, known_at: Moment | None = None) -> Seal:
    """Write a new file, which appears whole or not at all."""
    if path.exists():
        raise Refusal.because(
            f"{path} already exists", "Name a new file: an export never replaces an earlier one."
        )
    if not path.parent.is_dir():
        raise Refusal.because(f"there is no folder {path.parent}", "Create it, or name another.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.new")
    try:
        with draft.open("wb") as stream:
            seal = export(journal, stream, known_at)
            stream.flush()
            os.fsync(stream.fileno())
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    return seal


def restore(lines: Iterable[bytes], location: Location, seals: Iterable[Seal] = ()) -> Seal:
    """Build a new ledger from an export's lines. If any is at fault, there is no ledger."""
    try:
        store = create_store(location, held_to(seals, _exported_rows(lines)))
    except Fault as fault:
        raise Refusal.because(
            fault.cause,
            "Nothing was restored. Use a file exactly as `exdate export` wrote it.",
            f"entry {fault.entry} (line {fault.entry} of the export)",
        ) from None
    with Journal(store) as journal:
        return seal_of(journal.view())


def _exported_rows(lines: Iterable[bytes]) -> Iterator[Row]:
    chain = Chain()
    for line in lines:
        yield chain.follow(line.rstrip(b"\r\n"))
    chain.finish()
