"""Recomputes what was published from the entries that it cited, trusting no cache."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import InvalidOperation
from itertools import islice, zip_longest

from attrs import frozen

from ledger.events.publishing import ClosingLevel, LetStand, Publication
from ledger.events.undo import Undo
from ledger.governance.staleness import is_overtaken
from ledger.view import View
from projections.audit.findings import Finding
from projections.audit.replay_plan import Claim, vintages
from projections.audit.reviews import review_findings
from projections.claims import publications
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from rules.problems import Refusal

_CLAIMS_AT_ONCE = 200
_CLAIMING_KINDS = (Publication.kind, LetStand.kind)
_Outcome = Publication | str | None
"""What a day comes to, or why it cannot be calculated; None if it is no calculation day."""


@frozen
class Recomputed:
    claims: int
    findings: list[Finding]


def recomputed(view: View, indices: Sequence[str]) -> dict[str, Recomputed]:
    """Every claim ever made about some indices, restated ones too. A step for `spread`."""
    claims = {index: list(_claims(view, index)) for index in indices}
    findings: dict[str, list[Finding]] = {index: [] for index in indices}
    every = [claim for some in claims.values() for claim in some]
    outcomes = _outcomes(view, every)
    # The claims are read again in lots, because all of them at once would not fit in memory.
    while lot := list(islice(outcomes, _CLAIMS_AT_ONCE)):
        stated = view.entries([claim.entry for claim, _ in lot])
        for (claim, outcome), entry in zip(lot, stated, strict=True):
            assert isinstance(entry.fact, Publication | LetStand)
            finding = _finding(view, claim, entry.fact, outcome)
            if finding := finding or _overtaken(view, claim, entry.fact, entry.envelope.batch):
                findings[claim.index_id].append(finding)
    for index in indices:
        findings[index] += _review_findings(view, index)
    return {index: Recomputed(len(claims[index]), findings[index]) for index in indices}


def _review_findings(view: View, index: str) -> Iterator[Finding]:
    try:
        yield from review_findings(view, [index])
    except Exception as error:
        yield Finding(None, "review", f"its reviews cannot be recomputed: {_why(error)}", index)


def _why(error: Exception) -> str:
    """A forged input was never validated, so it can make a calculation fail in any way."""
    if isinstance(error, Refusal):
        return error.problems[0].cause
    return f"an input is impossible ({type(error).__name__})"


def _claims(view: View, index: str) -> Iterator[Claim]:
    rows = [row for kind in _CLAIMING_KINDS for row in view.history(kind, index=index)]
    for entry in view.entries([row.entry for row in rows]):
        if isinstance(fact := entry.fact, Publication | LetStand):
            yield Claim(entry.number, index, fact.day, fact.computed_from)


def _outcomes(view: View, claims: Sequence[Claim]) -> Iterator[tuple[Claim, _Outcome]]:
    possible = []
    for claim in claims:
        if 1 <= claim.computed_from < claim.entry:
            possible.append(claim)
        else:
            yield claim, "that is not an earlier entry"
    checkpoints = Checkpoints.in_memory()
    for run in vintages(view, possible):
        cited = view.earlier(run[-1].computed_from)
        for together in _ending_together(run):
            yield from _replayed(cited, together, checkpoints)


def _ending_together(claims: Sequence[Claim]) -> list[list[Claim]]:
    """Indices go in lockstep only to the same last day: beyond its own, one may not calculate."""
    last_days: dict[str, date] = {}
    for claim in claims:
        last_days[claim.index_id] = max(claim.day, last_days.get(claim.index_id, date.min))
    groups = defaultdict(list)
    for claim in claims:
        groups[last_days[claim.index_id]].append(claim)
    return list(groups.values())


def _replayed(
    view: View, claims: Sequence[Claim], checkpoints: Checkpoints
) -> Iterator[tuple[Claim, _Outcome]]:
    waiting = defaultdict(list)
    for claim in claims:
        waiting[claim.index_id, claim.day].append(claim)
    indices = sorted({claim.index_id for claim in claims})
    days = [claim.day for claim in claims]
    failure = None
    try:
        for due in publications(view, indices, min(days), max(days), checkpoints=checkpoints):
            for claim in waiting.pop((due.index, due.day), ()):
                yield claim, due
    except Exception as error:
        failure = _why(error)
    left = [claim for some in waiting.values() for claim in some]
    if failure and len(indices) > 1:
        for index in sorted({claim.index_id for claim in left}):
            yield from _replayed(view, [c for c in left if c.index_id == index], checkpoints)
    else:
        yield from ((claim, failure) for claim in left)


def _finding(
    view: View, claim: Claim, stated: Publication | LetStand, outcome: _Outcome
) -> Finding | None:
    source = f"the entries up to {claim.computed_from}"
    if isinstance(outcome, str):
        in_levels: str | None = f"it cannot be recomputed from {source}: {outcome}"
    else:
        levels = stated.levels if isinstance(stated, Publication) else stated.corrected
        in_levels = _level_difference(levels, outcome.levels if outcome else (), source)
    words = in_levels or _adjustment_difference(stated, outcome, source)
    if words is None:
        return None
    if stated.engine == ENGINE or stated.engine < 1:
        return Finding(claim.entry, "publication", words, claim.index_id, claim.day)
    words = f"engine {stated.engine} computed it, and this is engine {ENGINE}: {words}"
    is_settled = stated.engine < ENGINE and (
        not in_levels or _is_decided_since(view, stated, claim)
    )
    return Finding(claim.entry, "engine", words, claim.index_id, claim.day, is_settled)


def _overtaken(
    view: View, claim: Claim, stated: Publication | LetStand, batch: int
) -> Finding | None:
    """A level that follows from what it cites is still wrong if it cites too little."""
    if claim.computed_from == batch - 1 or not is_overtaken(view.earlier(claim.entry), stated):
        return None
    if _is_reinstated(view.earlier(claim.entry - 1), stated, batch):
        return None
    words = f"it cites the entries up to {claim.computed_from}, and ignores a later input"
    return Finding(claim.entry, "publication", words, claim.index_id, claim.day)


def _is_reinstated(before: View, stated: Publication | LetStand, batch: int) -> bool:
    """An undo repeats an earlier claim, which is audited where it was first made."""
    if not before.history(Undo.kind, after=batch - 1):
        return False
    rows = before.history(stated.kind, key=stated.filing().key)
    return any(not _differ(e.fact, stated) for e in before.entries([row.entry for row in rows]))


def _is_decided_since(view: View, stated: Publication | LetStand, claim: Claim) -> bool:
    key = stated.filing().key
    return any(view.history(kind, key=key, after=claim.entry) for kind in _CLAIMING_KINDS)


def _level_difference(
    stated: Sequence[ClosingLevel], due: Sequence[ClosingLevel], source: str
) -> str | None:
    for said, found in zip_longest(stated, due):
        if _differ(said, found):
            return f"it states {_in_full(said)}, but {source} give {_in_full(found)}"
    return None


def _adjustment_difference(
    stated: Publication | LetStand, due: _Outcome, source: str
) -> str | None:
    if isinstance(stated, LetStand):
        return None
    if not isinstance(due, Publication):
        return f"{source} make it no calculation day"
    for said, found in zip_longest(stated.adjustments, due.adjustments):
        if _differ(said, found):
            name = (said or found).action or (said or found).type
            return f"its adjustment for {name} is not what {source} give"
    return None


def _differ(said: object, found: object) -> bool:
    try:
        return said != found
    except InvalidOperation:  # A forged figure can be a NaN that refuses to be compared.
        return True


def _in_full(level: ClosingLevel | None) -> str:
    if level is None:
        return "no level"
    divisor = "" if level.divisor is None else f" with divisor {level.divisor}"
    return f"{level.variant} {level.currency} {level.level}{divisor}"
