"""What a write recorded, in words that its author can check."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from attrs import frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.control import FilesRequest, FileWarning, Withdrawal
from ledger.events.fact import Fact
from ledger.events.indices import BasketRecord
from ledger.events.publishing import Publication
from ledger.events.undo import Retraction, Undo
from ledger.recording import Receipt
from ledger.view import View
from ledger.what_if import WhatIf
from projections.corrections.impact import affected_publications
from projections.indices import basket_index_ids, definition_of
from rules.actions.wording import in_words
from rules.plausibility.baskets import GIVE_SHARES
from rules.problems import Problem, Refusal

# Most writes need no replay, so whatever loads it is imported where it is used.
if TYPE_CHECKING:
    from projections.publishing.reweighting import Reweighting

_LISTED_ONE_BY_ONE = 5
_MOST_BASKETS = 20
_MOST_SHARE_COUNTS = 5
"""Each takes a replay of every index. A longer list is left to `publish`."""


@frozen
class ReadBack:
    """What was recorded, one line for each fact or one for them all; a sentence for each index
    whose published levels it changes; and the `warnings` that take a calculation to find."""

    facts: list[str]
    consequences: list[str]
    warnings: list[Problem]


def read_back(receipt: Receipt) -> ReadBack:
    """A receipt in words."""
    if len(receipt.facts) <= _LISTED_ONE_BY_ONE:
        # An import has already said what it read in each message, and what it doubts.
        said = (f for f in receipt.facts if f.kind not in ("reading", FileWarning.kind))
        lines = [fact_in_words(receipt.before, fact) for fact in said]
    else:
        lines = [fact.describe() for fact in receipt.facts if isinstance(fact, Undo)][:1]
        kinds = Counter(_counted_as(fact) for fact in receipt.facts[len(lines) :])
        lines.append(", ".join(f"{kind}: {count}" for kind, count in kinds.items()))
    before, after = receipt.before, view_after(receipt)
    return ReadBack(
        lines,
        [] if receipt.awaits_approval else affected_publications(before, after),
        [
            *(doubt for each in new_baskets(before, after, receipt.facts) for doubt in each.doubts),
            *share_doubts(before, after, receipt.facts),
        ],
    )


def _counted_as(fact: Fact) -> str:
    return f"{fact.of} taken back" if isinstance(fact, Retraction) else fact.kind


def new_baskets(before: View, after: View, facts: Sequence[Fact]) -> Iterator["Reweighting"]:
    """What a few baskets do to indices that already exist. Each takes a replay, so a history of
    them is left to `publish`, as is one whose joiners have no closes yet."""
    baskets = [fact.basket for fact in facts if isinstance(fact, BasketRecord)]
    for basket in baskets if len(baskets) <= _MOST_BASKETS else ():
        from projections.publishing.reweighting import days_of, reweighting

        with suppress(Refusal):
            first, last = days_of(after, basket)
            if first > definition_of(before, basket.index).base_date:
                yield reweighting(after, basket.index, first, last)


def share_doubts(before: View, after: View, facts: Sequence[Fact]) -> list[Problem]:
    """The wild weights that a few stated share counts give in indices that already exist."""
    actions = [fact.action for fact in facts if isinstance(fact, ActionRecord)]
    actions = [action for action in actions if action.type in GIVE_SHARES]
    if not 0 < len(actions) <= _MOST_SHARE_COUNTS:
        return []
    from projections.publishing.reweighting import reweighting
    from projections.queries.effects import trace

    doubts: list[Problem] = []
    for index in basket_index_ids(before):
        with suppress(Refusal):
            days = {day.date for action in actions for day, _ in trace(after, index, action)}
            for day in sorted(days):
                doubts += reweighting(after, index, day, day).doubts
    return doubts


def fact_in_words(view: View, fact: Fact) -> str:
    """An action's amounts are given their currency, so that pence for pounds can be seen. A level
    is given as it is published, since that is the figure which an operator passes on."""
    if isinstance(fact, ActionRecord):
        currency = Directory.of(view).currencies.get(fact.action.security, "")
        return f"action {fact.action.id}: {in_words(fact.action, currency)}"
    if isinstance(fact, Publication):
        from projections.published import as_close
        from projections.queries.levels import level_rows

        rows = level_rows(view, fact.index, [as_close(fact)])
        levels = ", ".join(f"{row.variant} {row.currency} {row.level:f}" for row in rows)
        return f"publication {fact.index} on {fact.day}: {levels}"
    words = fact.describe()
    is_plain = isinstance(fact, Withdrawal | FilesRequest) or fact.kind in words.split()[:2]
    return words if is_plain else f"{fact.kind} {words}"


def view_after(receipt: Receipt) -> View:
    """The ledger with a receipt's facts in force, even if they were only tried or proposed."""
    if not receipt.entries or receipt.awaits_approval:
        return WhatIf(receipt.before, receipt.facts)
    return View(receipt.before.store, receipt.entries[-1].number)
