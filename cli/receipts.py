"""What a command says once it has recorded something."""

from collections import Counter
from collections.abc import Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

from cli.output import Format, note, report, show_cells
from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact
from ledger.recording import Receipt
from ledger.view import View
from ledger.what_if import WhatIf
from projections.corrections.impact import affected_publications
from rules.actions.terms import Action
from rules.actions.wording import in_words
from rules.problems import Problem

if TYPE_CHECKING:
    from projections.queries.adjustments import AdjustmentRow

_LISTED_ONE_BY_ONE = 5
_EFFECT = (
    *("date", "price_before", "price_after", "shares_before", "shares_after"),
    *("divisor_before", "divisor_after", "rule", "summary"),
)


def acknowledge(receipt: Receipt) -> None:
    report("warning", receipt.warnings)
    if not receipt.facts:
        note("Nothing new: the ledger already holds this.")
        return
    note(_headline(receipt))
    if len(receipt.facts) <= _LISTED_ONE_BY_ONE:
        # The import has already said what it read in each message.
        for fact in (fact for fact in receipt.facts if fact.kind != "reading"):
            note(f"  {_read_back(fact, receipt.before)}")
    else:
        kinds = Counter(fact.kind for fact in receipt.facts)
        note("  " + ", ".join(f"{kind}: {count}" for kind, count in kinds.items()))
    if receipt.skipped:
        note(f"  {receipt.skipped} skipped, which the ledger already holds.")
    if not receipt.awaits_approval:
        for sentence in affected_publications(receipt.before, _after(receipt)):
            note(sentence)


def acknowledge_actions(receipt: Receipt) -> None:
    """A dry run also shows what the actions would do in each index."""
    acknowledge(receipt)
    actions = [fact.action for fact in receipt.facts if isinstance(fact, ActionRecord)]
    if receipt.entries or not actions:
        return
    from projections.queries.effects import effects

    found = [effect for action in actions for effect in effects(_after(receipt), action)]
    report("warning", [effect for effect in found if isinstance(effect, Problem)])
    if rows := [effect for effect in found if not isinstance(effect, Problem)]:
        _show_effects(rows)
    elif not found:
        note(f"It would apply in no index: {_why_not(actions[0])}.")


def _show_effects(rows: Sequence["AdjustmentRow"]) -> None:
    """Prices are in the stock's currency, so the index's is named only where it has several."""
    has_several = len({(row.index, row.currency) for row in rows}) > len({r.index for r in rows})
    effect = attrgetter(*_EFFECT)
    cells = (
        (row.index, f"{row.variant} {row.currency}" if has_several else row.variant, *effect(row))
        for row in rows
    )
    show_cells(Format.table, ("index", "variant", *_EFFECT), cells)


def _why_not(action: Action) -> str:
    if action.provisional:
        return "it is provisional"
    return f"none holds {action.security} on that day, or none has started by then"


def _read_back(fact: Fact, view: View) -> str:
    """An action's amounts are given their currency, so that pence for pounds can be seen."""
    if isinstance(fact, ActionRecord):
        currency = Directory.of(view).currencies.get(fact.action.security, "")
        return f"action {fact.action.id}: {in_words(fact.action, currency)}"
    words = fact.describe()
    is_plain = isinstance(fact, Withdrawal) or fact.kind in words.split()[:2]
    return words if is_plain else f"{fact.kind} {words}"


def _after(receipt: Receipt) -> View:
    if not receipt.entries:
        return WhatIf(receipt.before, receipt.facts)
    return View(receipt.before.store, receipt.entries[-1].number)


def _headline(receipt: Receipt) -> str:
    if not receipt.entries:
        return "Dry run. This would be recorded:"
    first, last = receipt.entries[0].number, receipt.entries[-1].number
    numbers = f"entry {first}" if first == last else f"entries {first} to {last}"
    if receipt.awaits_approval:
        return f"Proposed as {numbers}. No effect until `exdate approvals approve {first}`:"
    return f"Recorded as {numbers}:"
