"""Recording a minute, with the fingerprint of the document behind it."""

from hashlib import file_digest
from pathlib import Path

from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.audit import Minute
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from rules.problems import Problem, refuse_any


def record_minute(
    journal: Journal, minute: Minute, reason: str, document: Path | None = None
) -> Receipt:
    origin = _fingerprint(document) if document else None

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
