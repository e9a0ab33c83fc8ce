"""Recording what was decided: a basket with its grounds, a postponement, a cancellation."""

from collections.abc import Iterator, Sequence
from datetime import date

from attrs import evolve, frozen

from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.events.indices import BasketRecord
from ledger.events.reviews import ReviewDecision, ReviewMove
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from projections.indices import last_day, methodology
from projections.replay import ENGINE
from projections.review_calendar import (
    basket_index,
    has_basket,
    is_due,
    move_of,
    timetabled,
)
from projections.reviews.proposal import ProposalRow, ReviewProposal, proposal_rows
from rules.calendars import DAY
from rules.problems import Problem, Refusal
from rules.review_records import NO_OVERRIDES


def decide_review(
    journal: Journal,
    proposal: ReviewProposal,
    *,
    reason: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> Receipt:
    """Record a proposal as the decision. `replace` supersedes an earlier one for the same day."""
    if replace or proposal.overrides != NO_OVERRIDES:
        require_reason(reason)

    def plan(view: View) -> list[Draft]:
        facts = facts_of(view, proposal, replace=replace)
        return [Draft(fact, supersedes=replace) for fact in facts]

    receipt = record(journal, plan, reason=reason, dry_run=dry_run)
    index, dates = proposal.index.id, proposal.dates
    late = _lateness(receipt.before, index, dates.effective) if replace else ()
    return evolve(receipt, warnings=(*proposal.warnings, *late))


def _require_decidable(proposal: ReviewProposal) -> None:
    if proposal.awaited:
        raise Refusal.because(
            f"this counts on changes to {', '.join(proposal.awaited)} that are not decided yet",
            f"Decide the review of {proposal.awaited[0]} first.",
        )
    changes = any(line.decision in ("add", "delete") for line in proposal.lines)
    if not changes and proposal.occasion in ("fast_entry", "replacement"):
        raise Refusal.because(
            f"no security enters or leaves {proposal.index.id}",
            "`exdate review propose`, with the same options, gives the reasons.",
        )


def facts_of(view: View, proposal: ReviewProposal, *, replace: bool = False) -> list[Fact]:
    """What deciding a proposal records, or a refusal if it cannot be decided."""
    _require_decidable(proposal)
    index, effective = proposal.index, proposal.dates.effective
    if effective != index.base_date and not has_basket(view, index.id, proposal.dates.selection):
        raise Refusal.because(
            f"{index.id} has no opening basket",
            f"Import one, or decide it with --effective {index.base_date}.",
        )
    changes: list[Fact] = [*map(ActionRecord, proposal.additions)] or [
        BasketRecord(proposal.basket)
    ]
    decision = ReviewDecision(
        index=index.id,
        effective=effective,
        occasion=proposal.occasion,
        dates=proposal.dates,
        based_on=proposal.based_on,
        engine=ENGINE,
        overrides=proposal.overrides,
        lines=proposal.lines,
    )
    held = view.get(ReviewDecision, str(decision.filing().key))
    if held and evolve(held.fact, based_on=proposal.based_on) == decision and _holds(view, changes):
        return [*changes, held.fact]
    move = move_of(view, index.id, effective) if proposal.occasion == "periodic" else None
    if move and move.effective != effective:
        if not replace:
            raise Refusal.because(move.describe(), "To hold it after all, give --replace --reason.")
        return [*_undoing(view, index.id, move.effective), _withdrawal(move), *changes, decision]
    basket = not proposal.additions and view.get(BasketRecord, key_of(index.id, effective))
    if (earlier := held or basket) and not replace:
        raise Refusal.because(
            f"entry {earlier.entry} has already decided {index.id} from {effective}, differently",
            "To supersede it, give --replace --reason TEXT.",
        )
    return [*changes, decision]


def _holds(view: View, facts: Sequence[Fact]) -> bool:
    found = (view.get(type(fact), str(fact.filing().key)) for fact in facts)
    return [recorded and recorded.fact for recorded in found] == list(facts)


def postpone_review(
    journal: Journal, index: str, effective: date, to: date, reason: str
) -> Receipt:
    """Move a review to a later day. A decided one keeps its members and figures, and the actions
    until the new day carry in."""
    return _move(journal, index, effective, to, reason)


def cancel_review(journal: Journal, index: str, effective: date, reason: str) -> Receipt:
    """Call a review off. The index keeps its basket until the next."""
    return _move(journal, index, effective, None, reason)


def _move(journal: Journal, index: str, effective: date, to: date | None, reason: str) -> Receipt:
    require_reason(reason)

    def plan(view: View) -> list[Draft]:
        decided = _decided(view, index, effective)
        _require_movable(view, index, effective, to, is_decided=bool(decided))
        earlier = move_of(view, index, effective)
        scheduled = earlier.scheduled if earlier else effective
        moved = [_moved(view, fact, to) for fact in decided] if to else []
        facts = [*map(_withdrawal, decided), *moved]
        facts.append(ReviewMove(index=index, scheduled=scheduled, effective=to))
        return [Draft(fact, supersedes=True) for fact in facts]

    receipt = record(journal, plan, reason=reason)
    return evolve(receipt, warnings=tuple(_lateness(receipt.before, index, effective)))


def _require_movable(
    view: View, index: str, effective: date, to: date | None, *, is_decided: bool
) -> None:
    if effective == basket_index(view, index).base_date:
        raise Refusal.because(
            f"the basket of {effective} is the one that {index} opens with",
            "To change it, decide it again with --replace.",
        )
    if not (is_decided or is_due(view, index, effective)):
        raise Refusal.because(
            f"no review of {index} takes effect on {effective}",
            f"See `exdate review calendar {index}`.",
        )
    if to is None:
        return
    if to <= effective or not methodology(view, index).calendar.is_open(to):
        raise Refusal.because(
            f"{to} is not a calculation day after {effective}", "Give a later day that is open."
        )
    following = view.last_day(BasketRecord, index=index, last=to)
    if (following and following > effective) or timetabled(view, index, effective + DAY, to):
        raise Refusal.because(
            f"another review of {index} takes effect by {to}", "Cancel this one instead."
        )


def _decided(view: View, index: str, effective: date) -> list[BasketRecord | ReviewDecision]:
    key = key_of(index, effective)
    found = (view.get(BasketRecord, key), view.get(ReviewDecision, key))
    return [recorded.fact for recorded in found if recorded]


def _undoing(view: View, index: str, effective: date | None) -> list[Withdrawal]:
    return [_withdrawal(fact) for fact in _decided(view, index, effective)] if effective else []


def _moved(view: View, fact: BasketRecord | ReviewDecision, to: date) -> Fact:
    if isinstance(fact, ReviewDecision):
        return evolve(fact, effective=to)
    basket = fact.basket
    typed_for = methodology(view, basket.index).calendar.shift(basket.effective, -1)
    return BasketRecord(evolve(basket, effective=to, selected=basket.selected or typed_for))


def _withdrawal(fact: Fact) -> Withdrawal:
    return Withdrawal(fact.kind, str(fact.filing().key))


def _lateness(view: View, index: str, effective: date) -> Iterator[Problem]:
    """Euronext calculation 1.7 and STOXX 10."""
    rulebook = basket_index(view, index, effective).rulebook
    days, today = rulebook.reviews.final_days, last_day(view, index)
    if days is not None and today is not None:
        final = methodology(view, index).calendar.shift(effective, -days - 1)
        if today >= final:
            yield Problem(
                f"{rulebook.provider} leaves a review as it is from {final} on",
                "Funds may already have traded on it.",
            )


@frozen
class RecordedReview:
    entry: int
    actor: str
    reason: str | None
    summary: str
    rows: list[ProposalRow]


def recorded_review(
    view: View, index: str, *, effective: date | None = None, exact: bool = False
) -> RecordedReview:
    """The decision effective on a day, by default the latest; a review's before a fast entry's."""
    basket_index(view, index)
    day = effective or view.last_day(ReviewDecision, index=index)
    found = next(view.all(ReviewDecision, index=index, first=day, last=day), None)
    if found is None:
        raise Refusal.because(
            f"no review of {index} has been decided{f' for {effective}' if effective else ''}",
            "An imported basket has no selection list; see `exdate weights`.",
        )
    envelope, decision = view.read(found.entry).envelope, found.fact
    rows = proposal_rows(decision.lines, basket_index(view, index, decision.effective), exact=exact)
    return RecordedReview(found.entry, envelope.actor, envelope.reason, decision.describe(), rows)
