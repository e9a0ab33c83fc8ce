"""What a dry run or a proposal would do, for the person who has to decide on it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from attrs import frozen

from ledger.changes import held_before, was_and_now
from ledger.events.actions import ActionRecord
from ledger.events.fact import Fact
from ledger.events.publishing import Publication
from ledger.governance.approvals import proposal_warnings, waiting_proposal
from ledger.recording import Receipt
from ledger.view import View
from ledger.what_if import WhatIf
from projections.corrections.diff import level_changes
from projections.corrections.impact import affected_publications
from projections.decisions.approvals import approval_obstacles
from projections.decisions.corrections import decision_warnings
from projections.decisions.read_back import fact_in_words, new_baskets, share_doubts, view_after
from projections.decisions.undo import official_changes
from projections.indices import index_ids, last_day, lineage
from projections.publishing.checks.findings import distinct
from projections.publishing.preparation import pending_findings
from projections.queries.adjustments import AdjustmentRow
from projections.queries.effects import effects
from rules.problems import Problem, Refusal

_MOST_ACTIONS = 20
_MOST_INDICES = 20
"""Each takes a replay. A larger batch is better read with `exdate log`."""


@frozen
class Preview:
    """What some actions would do in each index: `adjustments`, the `problems` that keep those from
    being calculated, and `notes` about an action that would do nothing."""

    adjustments: list[AdjustmentRow]
    problems: list[Problem]
    notes: list[str]


@frozen
class ProposedChange:
    """One proposed fact in words, and what the ledger holds in its place, if anything."""

    entry: int
    now: str
    was: str | None


@frozen
class ProposalDetails:
    """All that an approver should see. `consequences` are sentences about the levels."""

    number: int
    actor: str
    proposed_at: datetime
    reason: str | None
    changes: list[ProposedChange]
    warnings: list[Problem]
    preview: Preview
    consequences: list[str]


def preview(receipt: Receipt) -> Preview:
    """What the actions of a receipt do, or would do, in each index."""
    return _preview(view_after(receipt), receipt.facts)


def proposal_details(view: View, proposal: int) -> ProposalDetails:
    """A waiting proposal: its old and new terms, its warnings, and its effect on the indices."""
    proposed = waiting_proposal(view, proposal)
    envelope, facts = proposed.entries[0].envelope, proposed.facts
    after = WhatIf(view, facts)
    baskets = list(new_baskets(view, after, facts))
    indices = _affected_indices(view, after)
    warnings = [*proposal_warnings(view, proposed), *(p for each in baskets for p in each.doubts)]
    warnings += share_doubts(view, after, facts)
    if proposed.is_an_undo:
        warnings += official_changes(facts, is_done=False)
    else:
        warnings += decision_warnings(view, facts)
    try:
        warnings += approval_obstacles(view, proposed)
    except Refusal as refusal:
        warnings += (problem for problem in refusal.problems if problem not in warnings)
    return ProposalDetails(
        proposed.number,
        envelope.actor,
        envelope.recorded_at,
        envelope.reason,
        [_change(view, e.number, fact) for e, fact in zip(proposed.entries, facts, strict=True)],
        [*warnings, *_new_findings(view, after, indices, said=warnings)],
        _preview(after, facts),
        [
            *(each.summary for each in baskets),
            *_latest_levels(view, after, indices),
            *affected_publications(view, after),
        ],
    )


def _change(view: View, entry: int, fact: Fact) -> ProposedChange:
    if isinstance(fact, Publication) and (held := held_before(view, fact)):
        return ProposedChange(entry, fact_in_words(view, fact), fact_in_words(view, held))
    was, now = was_and_now(view, fact)
    return ProposedChange(entry, now if was else fact_in_words(view, fact), was)


def _preview(after: View, facts: Sequence[Fact]) -> Preview:
    actions = [fact.action for fact in facts if isinstance(fact, ActionRecord)]
    result = Preview([], [], [])
    for action in actions[:_MOST_ACTIONS]:
        found = list(effects(after, action))
        result.problems.extend(each for each in found if isinstance(each, Problem))
        result.adjustments.extend(each for each in found if not isinstance(each, Problem))
        if not found:
            why = f"none holds {action.security} on that day, or none has started by then"
            name = action.id if len(actions) > 1 else "It"
            why = "it is provisional" if action.provisional else why
            result.notes.append(f"{name} would apply in no index: {why}.")
    if len(actions) > _MOST_ACTIONS:
        result.notes.append(f"These are the first {_MOST_ACTIONS} of {len(actions)} actions.")
    return result


def _affected_indices(view: View, after: View) -> list[str]:
    """Of those that exist with and without a proposal."""
    both = sorted({*index_ids(view)} & {*index_ids(after)})
    return [i for i in both if after.first_affected(view.entry, *lineage(after, i))][:_MOST_INDICES]


def _new_findings(
    view: View, after: View, indices: Sequence[str], said: Sequence[Problem]
) -> Iterator[Problem]:
    """What would stop the unpublished days, and does not already. Most were `said` on entry."""
    old, new = (distinct(pending_findings(each, indices)) for each in (view, after))
    known = {finding.key for finding in old}
    for finding in new:
        cause = finding.words.partition(": ")[2] or finding.words
        if finding.key not in known and not any(cause in problem.cause for problem in said):
            yield Problem(finding.words, finding.remedy)


def _latest_levels(view: View, after: View, indices: Sequence[str]) -> Iterator[str]:
    """What becomes of each index's last calculated level."""
    for index in indices:
        try:
            day = last_day(after, index)
            changes = level_changes(view, after, index, first=day, last=day) if day else ()
            for row in (row for row in changes if row.level_now != row.level_was):
                was = f" instead of {row.level_was:f}" if row.level_was else ""
                now = f"be {row.level_now:f}" if row.level_now else "have no level"
                yield f"{index} {row.variant} {row.currency} on {row.date} would {now}{was}."
        except Refusal as refusal:
            yield f"The effect on {index} cannot be worked out: {refusal.problems[0].cause}."
