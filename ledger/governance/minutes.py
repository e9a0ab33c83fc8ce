"""Recording a minute, with the fingerprint of the document behind it."""

from collections.abc import Iterable
from datetime import date
from hashlib import file_digest
from pathlib import Path

from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.audit import Matter, Minute
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from rules.problems import Problem, Refusal, refuse_any


def record_minute(
    journal: Journal,
    matter: str,
    text: str,
    reason: str,
    *,
    day: date | None = None,
    index: str | None = None,
    security: str | None = None,
    action: str | None = None,
    entries: Iterable[int] = (),
    present: str | Iterable[str] = (),
    document: str | Path | None = None,
) -> Receipt:
    """Put a `decision`, a `deviation`, a `disregarded` input or a `complaint` on record."""
    if matter not in list(Matter):
        raise Refusal.because(
            f"{matter!r} is not a kind of minute", f"Give one of {', '.join(Matter)}."
        )
    minute = Minute(
        matter=Matter(matter),
        text=text,
        day=day,
        index=index,
        security=security,
        action=action,
        entries=tuple(entries),
        present=(present,) if isinstance(present, str) else tuple(present),
    )
    origin = _fingerprint(Path(document)) if document else None

    def plan(view: View) -> list[Draft]:
        refuse_any(
            Problem(f"there is no entry {number}", "See `exdate log`.")
            for number in minute.entries
            if not 1 <= number <= view.entry
        )
        return [Draft(minute, origin)]

    return record(journal, plan, reason=require_reason(reason))


def _fingerprint(document: Path) -> Origin:
    with document.open("rb") as stream:
        return Origin(document.name, file_digest(stream, "sha256").hexdigest())
