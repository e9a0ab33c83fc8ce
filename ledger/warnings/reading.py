"""Doubts about how a file was read, kept with its facts so that `publish` can raise them again."""

import re
from collections import defaultdict
from collections.abc import Sequence
from hashlib import sha256

from attrs import field, frozen

from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.control import FileWarning
from ledger.events.market import Closes, Rates
from ledger.validation import validate_batch
from ledger.view import View
from rules.problems import Problem


@frozen
class SkippedRow(Problem):
    """A warning about a row that was left out, but may be `meant_for` some known securities."""

    meant_for: tuple[str, ...] = field(kw_only=True)


def with_warnings(
    view: View, drafts: list[Draft], warnings: Sequence[Problem], *, correct: bool = False
) -> list[Draft]:
    """An import's drafts, and one more for each warning that could bear on a level: its file brings
    something new, or it is about a skipped row that may be meant for a known security."""
    if not warnings:
        return drafts
    new: dict[Origin | None, list[Draft]] = defaultdict(list)
    for draft in validate_batch(view, drafts, correct=correct).drafts:
        new[draft.origin].append(draft)
    origins = dict.fromkeys(draft.origin for draft in drafts if draft.origin)
    kept = {}
    for warning in warnings:
        origin = next((each for each in origins if _is_about(warning, each)), None)
        own = new[origin] if origin else []
        meant = warning.meant_for if isinstance(warning, SkippedRow) else ()
        if own or meant:
            fact = _kept(warning, origin, own, meant)
            kept[fact.filing().key] = Draft(fact, origin, supersedes=True)
    return [*drafts, *kept.values()]


def _is_about(warning: Problem, origin: Origin) -> bool:
    return bool(re.search(rf"(^|[/\\]){re.escape(origin.file)}(\W|$)", warning.place))


def _kept(
    warning: Problem, origin: Origin | None, drafts: Sequence[Draft], meant: Sequence[str]
) -> FileWarning:
    days = [draft.fact.filing().day for draft in drafts]
    indices = (draft.fact.filing().index for draft in drafts)
    return FileWarning(
        # A file of which every row was skipped leaves no origin, and is known by the row.
        sha256=origin.sha256 if origin else sha256(warning.excerpt.encode()).hexdigest(),
        cause=warning.cause,
        remedy=warning.remedy,
        place=re.split(r"[/\\]", warning.place)[-1],
        day=min(filter(None, days)) if all(days) and not meant else None,
        securities=tuple(sorted(meant or _securities(drafts))),
        indices=() if meant else tuple(sorted(set(filter(None, indices)))),
        daily=bool(drafts) and all(isinstance(draft.fact, Closes | Rates) for draft in drafts),
    )


def _securities(drafts: Sequence[Draft]) -> set[str]:
    found: set[str] = set()
    for fact in (draft.fact for draft in drafts):
        if isinstance(fact, Closes):
            found.update(fact.positions)
        elif fact.kind in ("action", "security", "capital") and (subject := fact.filing().subject):
            found.add(subject)
    return found
