"""Doubts about how a file was read, kept with its facts so that `publish` can raise them again."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.control import FileWarning
from ledger.events.market import Closes
from ledger.validation import validate_batch
from ledger.view import View
from rules.problems import Problem


def with_warnings(
    view: View, drafts: list[Draft], warnings: Sequence[Problem], *, correct: bool = False
) -> list[Draft]:
    """An import's drafts, and one more for each warning about a file that brings something new."""
    if not warnings:
        return drafts
    by_file: dict[Origin, list[Draft]] = defaultdict(list)
    for draft in validate_batch(view, drafts, correct=correct).drafts:
        if draft.origin:
            by_file[draft.origin].append(draft)
    kept = {
        (origin.sha256, warning.cause): Draft(_kept(warning, origin, own), origin, supersedes=True)
        for origin, own in by_file.items()
        for warning in warnings
        if re.search(rf"(^|[/\\]){re.escape(origin.file)}(\W|$)", warning.place)
    }
    return [*drafts, *kept.values()]


def _kept(warning: Problem, origin: Origin, drafts: Sequence[Draft]) -> FileWarning:
    filings = [draft.fact.filing() for draft in drafts]
    days = [filing.day for filing in filings]
    securities: set[str] = set()
    for draft, filing in zip(drafts, filings, strict=True):
        if isinstance(draft.fact, Closes):
            securities.update(draft.fact.positions)
        elif filing.subject and draft.fact.kind in ("action", "security", "capital"):
            securities.add(filing.subject)
    return FileWarning(
        sha256=origin.sha256,
        cause=warning.cause,
        remedy=warning.remedy,
        place=warning.place[warning.place.rindex(origin.file) :],
        day=min(filter(None, days)) if all(days) else None,
        securities=tuple(sorted(securities)),
        indices=tuple(sorted({filing.index for filing in filings if filing.index})),
    )
