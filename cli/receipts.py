"""What a command says once it has recorded something."""

from collections import Counter
from operator import attrgetter

from cli.output import Format, note, report, show_cells
from ledger.events.actions import ActionRecord
from ledger.recording import Receipt
from ledger.supposing import Supposing
from ledger.view import View
from projections.publishing.impact import affected_publications
from rules.problems import Problem

_LISTED_ONE_BY_ONE = 5
_EFFECT = (
    *("index", "variant", "date", "price_before", "price_after", "shares_before", "shares_after"),
    *("divisor_before", "divisor_after", "rule", "summary"),
)


def acknowledge(receipt: Receipt) -> None:
    report("warning", receipt.warnings)
    if not receipt.facts:
        note("Nothing new: the ledger already holds this.")
        return
    note(_headline(receipt))
    if len(receipt.facts) <= _LISTED_ONE_BY_ONE:
        for fact in receipt.facts:
            words = fact.describe()
            note(f"  {words}" if words.startswith(fact.kind) else f"  {fact.kind} {words}")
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
    from projections.working.effects import effects

    found = [effect for action in actions for effect in effects(_after(receipt), action)]
    report("warning", [effect for effect in found if isinstance(effect, Problem)])
    rows = [attrgetter(*_EFFECT)(effect) for effect in found if not isinstance(effect, Problem)]
    if rows:
        show_cells(Format.table, _EFFECT, rows)
    elif not found:
        note("It would apply in no index.")


def _after(receipt: Receipt) -> View:
    if not receipt.entries:
        return Supposing(receipt.before, receipt.facts)
    return View(receipt.before.store, receipt.entries[-1].number)


def _headline(receipt: Receipt) -> str:
    if not receipt.entries:
        return "Dry run. This would be recorded:"
    first, last = receipt.entries[0].number, receipt.entries[-1].number
    numbers = f"entry {first}" if first == last else f"entries {first} to {last}"
    if receipt.awaits_approval:
        return f"Proposed as {numbers}. No effect until `exdate approvals approve {first}`:"
    return f"Recorded as {numbers}:"
