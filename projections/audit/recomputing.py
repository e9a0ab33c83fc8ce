"""Recomputes what was published from the entries that it cited, trusting no cache."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import chain, islice, zip_longest
from pathlib import Path

from attrs import evolve, frozen

from ledger.events.audit import Matter, Minute
from ledger.events.publishing import ClosingLevel, LetStand, Publication
from ledger.events.undo import Undo
from ledger.staleness import is_overtaken
from ledger.view import View
from projections.audit.findings import Finding
from projections.audit.replay_plan import Claim, vintages
from projections.audit.reviews import review_findings
from projections.claims import publications
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from rules.problems import Refusal

_CLAIMS_AT_ONCE = 200
_MOST_ZEROS = 40
CLAIMING_KINDS = (Publication.kind, LetStand.kind)
_Outcome = Publication | str | None
"""What a day comes to, or why it cannot be calculated; None if it is no calculation day."""


@frozen
class Recomputed:
    claims: int
    findings: list[Finding]


def recomputed(
    view: View, indices: Sequence[str], after: int = 0, kept_in: Path | None = None
) -> dict[str, Recomputed]:
    """Every claim about some indices since an entry, restated ones too. A step for `spread`.

    Its checkpoints are its own: in memory, or `kept_in` the auditor's file.
    """
    checkpoints = Checkpoints(kept_in)
    claims = {index: list(claims_in(view, _entries(view, index, after))) for index in indices}
    # Reviews first, so that the checkpoints that are kept are those of the latest publications.
    findings = {index: list(_review_findings(view, index, after, checkpoints)) for index in indices}
    for finding in claim_findings(view, list(chain(*claims.values())), checkpoints):
        findings[str(finding.index)].append(finding)
    return {index: Recomputed(len(claims[index]), findings[index]) for index in indices}


def claims_in(view: View, entries: Sequence[int]) -> Iterator[Claim]:
    for entry in view.entries(entries):
        if isinstance(fact := entry.fact, Publication | LetStand):
            yield Claim(entry.number, fact.index, fact.day, fact.computed_from)


def claim_findings(
    view: View, claims: Sequence[Claim], checkpoints: Checkpoints
) -> Iterator[Finding]:
    """The claims that do not follow from the entries that they cite."""
    outcomes = _outcomes(view, claims, checkpoints)
    # The claims are read again in lots, because all of them at once would not fit in memory.
    while lot := list(islice(outcomes, _CLAIMS_AT_ONCE)):
        stated = view.entries([claim.entry for claim, _ in lot])
        for (claim, outcome), entry in zip(lot, stated, strict=True):
            assert isinstance(entry.fact, Publication | LetStand)
            finding = _finding(claim, entry.fact, outcome)
            if finding := finding or _overtaken(view, claim, entry.fact, entry.envelope.batch):
                yield finding


def with_settlements(view: View, findings: Sequence[Finding]) -> Iterator[Finding]:
    """Marks as settled what a minute has put on record as a deviation, and an earlier engine's
    days that have been decided since."""
    minuted = {
        number
        for found in (view.all(Minute) if findings else ())
        if found.fact.matter is Matter.deviation
        and not view.get(Undo, str(view.read(found.entry).envelope.batch))
        for number in found.fact.entries
        if number < found.entry
    }
    for finding in findings:
        is_settled = finding.settled or finding.entry in minuted or _is_decided(view, finding)
        yield evolve(finding, settled=is_settled)


def _is_decided(view: View, finding: Finding) -> bool:
    if finding.check != "engine" or finding.entry is None:
        return False
    stated = view.read(finding.entry).fact
    if not isinstance(stated, Publication | LetStand) or stated.engine > ENGINE:
        return False
    key = str(stated.filing().key)
    if view.history(stated.kind, key=key, after=finding.entry):
        return True
    held = (view.get(Publication, key), view.get(LetStand, key))
    return any(found and found.fact.computed_from > stated.computed_from for found in held)


def _entries(view: View, index: str, after: int) -> list[int]:
    rows = (view.history(kind, index=index, after=after) for kind in CLAIMING_KINDS)
    return [row.entry for row in chain(*rows)]


def _review_findings(
    view: View, index: str, after: int, checkpoints: Checkpoints
) -> Iterator[Finding]:
    try:
        yield from review_findings(view, [index], after, checkpoints)
    except Exception as error:
        yield Finding(None, "review", f"its reviews cannot be recomputed: {_why(error)}", index)


def _why(error: Exception) -> str:
    """A forged input was never validated, so it can make a calculation fail in any way."""
    if isinstance(error, Refusal):
        return error.problems[0].cause
    return f"an input is impossible ({type(error).__name__})"


def _outcomes(
    view: View, claims: Sequence[Claim], checkpoints: Checkpoints
) -> Iterator[tuple[Claim, _Outcome]]:
    possible = []
    for claim in claims:
        if 1 <= claim.computed_from < claim.entry:
            possible.append(claim)
        else:
            yield claim, "that is not an earlier entry"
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


def _finding(claim: Claim, stated: Publication | LetStand, outcome: _Outcome) -> Finding | None:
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
    is_settled = stated.engine < ENGINE and not in_levels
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
    divisor = "" if level.divisor is None else f" with divisor {_digits(level.divisor)}"
    return f"{level.variant} {level.currency} {_digits(level.level)}{divisor}"


def _digits(number: Decimal) -> str:
    """With no exponent, unless a forged figure has one that would fill the screen."""
    return f"{number:f}" if abs(number.adjusted()) <= _MOST_ZEROS else str(number)
