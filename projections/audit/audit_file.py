"""The file that an auditor keeps between audits: what the last clean one established.

It is a SQLite file with one row about that audit, and the checkpoints of the audit's own replays.
"""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path

import msgspec
from attrs import frozen

from ledger.integrity.seals import Seal
from projections.audit.findings import Finding
from rules.problems import Refusal


@frozen
class CleanAudit:
    seal: Seal
    fingerprint: str
    """Of the entries and the lookup up to the seal."""
    engine: int
    findings: list[Finding]
    """The settled ones. A later entry can unsettle them."""


@frozen
class AuditFile:
    path: Path
    copy: Path
    """What the audit works on. It replaces the file only if the audit is clean."""
    last: CleanAudit | None

    def save(self, audit: CleanAudit) -> None:
        body = msgspec.json.encode(audit)
        with closing(sqlite3.connect(self.copy)) as database, database:
            database.execute("CREATE TABLE IF NOT EXISTS audit (body BLOB, sha256 TEXT)")
            database.execute("DELETE FROM audit")
            database.execute("INSERT INTO audit VALUES (?, ?)", (body, sha256(body).hexdigest()))
        self.copy.replace(self.path)


@contextmanager
def opened(path: Path) -> Iterator[AuditFile]:
    if not path.parent.is_dir():
        raise Refusal.because(f"there is no folder {path.parent}", "Create it, or name another.")
    last = _read(path) if path.exists() else None
    copy = path.absolute().with_name(f".{path.name}.{os.getpid()}.new")
    try:
        if last:
            shutil.copyfile(path, copy)
        else:
            copy.write_bytes(b"")
        yield AuditFile(path, copy, last)
    finally:
        copy.unlink(missing_ok=True)


def _read(path: Path) -> CleanAudit:
    uri = f"{path.resolve().as_uri()}?immutable=1"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            [(body, digest)] = database.execute("SELECT body, sha256 FROM audit").fetchall()
        if sha256(body).hexdigest() == digest:
            return msgspec.json.decode(body, type=CleanAudit)
    except (sqlite3.Error, msgspec.MsgspecError, TypeError, ValueError):
        pass
    raise Refusal.because(
        f"{path} is not a file that `exdate verify --resume` wrote, or it is damaged",
        "Name a new file, which starts with a full audit. Give your last seal with --seal.",
    )
