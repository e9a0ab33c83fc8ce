"""What a command says once it has recorded something."""

from collections import Counter

from cli.output import note, report
from ledger.recording import Receipt

_LISTED_ONE_BY_ONE = 5


def acknowledge(receipt: Receipt) -> None:
    report("warning", receipt.warnings)
    if not receipt.facts:
        note("Nothing new: the ledger already holds this.")
        return
    note(_headline(receipt))
    if len(receipt.facts) <= _LISTED_ONE_BY_ONE:
        for fact in receipt.facts:
            note(f"  {fact.kind} {fact.describe()}")
    else:
        kinds = Counter(fact.kind for fact in receipt.facts)
        note("  " + ", ".join(f"{kind}: {count}" for kind, count in kinds.items()))
    if receipt.skipped:
        note(f"  {receipt.skipped} skipped, which the ledger already holds.")


def _headline(receipt: Receipt) -> str:
    if not receipt.entries:
        return "Dry run. This would be recorded:"
    first, last = receipt.entries[0].number, receipt.entries[-1].number
    numbers = f"entry {first}" if first == last else f"entries {first} to {last}"
    if receipt.awaits_approval:
        return f"Proposed as {numbers}. No effect until `exdate approvals approve {first}`:"
    return f"Recorded as {numbers}:"
