"""Whether each recorded decision follows from the entry that it cites."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.events.reviews import ReviewDecision
from ledger.view import View
from projections.audit.findings import Finding
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from projections.reviews.proposal import propose
from rules.problems import Refusal


def review_findings(
    view: View, indices: Sequence[str], after: int = 0, checkpoints: Checkpoints | None = None
) -> Iterator[Finding]:
    """Superseded decisions too: each is a claim about the ledger of its own time."""
    checkpoints = checkpoints or Checkpoints.in_memory()
    histories = (view.history(ReviewDecision.kind, index=index, after=after) for index in indices)
    for entry in view.entries([row.entry for rows in histories for row in rows]):
        decision = entry.fact
        if not isinstance(decision, ReviewDecision):
            continue
        if cause := _difference(view.earlier(entry.number), decision, checkpoints):
            is_older = 0 < decision.engine < ENGINE
            yield Finding(
                entry.number,
                "engine" if is_older else "review",
                f"the review does not follow from entry {decision.based_on}: {cause}",
                decision.index,
                decision.effective,
                settled=is_older,
            )


def _difference(view: View, decision: ReviewDecision, checkpoints: Checkpoints) -> str | None:
    """`view` ends with the decision."""
    if not 0 < decision.based_on < view.entry:
        return "that is no earlier entry"
    try:
        again = propose(
            view.earlier(decision.based_on),
            decision.index,
            decision.dates,
            decision.occasion,
            decision.overrides,
            checkpoints=checkpoints,
        )
    except Refusal as refusal:
        return refusal.problems[0].cause
    # The wording of a reason may change between releases; the outcome may not.
    now, then = (
        {(line.security, line.decision, line.rank, line.weight, line.cap_factor) for line in lines}
        for lines in (again.lines, decision.lines)
    )
    if differing := sorted({line[0] for line in now ^ then}):
        return f"the rules give another outcome for {', '.join(differing[:5])}"
    key = key_of(decision.index, decision.effective)
    basket = view.get(BasketRecord, key)
    proposed = evolve(again.basket, effective=decision.effective)
    if not again.additions and (basket is None or basket.fact.basket != proposed):
        return "the basket recorded with it is not the proposed one"
    return None
