"""What a command says once it has recorded something."""

from __future__ import annotations

from operator import attrgetter

from cli.output import Format, note, report, show_cells
from projections import api

_EFFECT = (
    *("date", "price_before", "price_after", "shares_before", "shares_after"),
    *("divisor_before", "divisor_after", "rule", "summary"),
)


def acknowledge(receipt: api.Receipt) -> None:
    words = api.read_back(receipt)
    report("warning", [*receipt.warnings, *words.warnings])
    if not receipt.facts:
        note("Nothing new: the ledger already holds this.")
        return
    note(_headline(receipt))
    for line in words.facts:
        note(f"  {line}")
    if receipt.skipped:
        note(f"  {receipt.skipped} skipped, which the ledger already holds.")
    for sentence in words.consequences:
        note(sentence)


def acknowledge_actions(receipt: api.Receipt) -> None:
    """A dry run also shows what the actions would do in each index."""
    acknowledge(receipt)
    if not receipt.entries:
        show_preview(api.preview(receipt))


def show_preview(preview: api.Preview) -> None:
    """Prices are in the stock's currency, so the index's is named only where it has several."""
    report("warning", preview.problems)
    if rows := preview.adjustments:
        has_several = len({(r.index, r.currency) for r in rows}) > len({r.index for r in rows})
        effect = attrgetter(*_EFFECT)
        cells = (
            (r.index, f"{r.variant} {r.currency}" if has_several else r.variant, *effect(r))
            for r in rows
        )
        show_cells(Format.table, ("index", "variant", *_EFFECT), cells)
    for words in preview.notes:
        note(words)


def _headline(receipt: api.Receipt) -> str:
    if not receipt.entries:
        return "Dry run. This would be recorded:"
    first, last = receipt.entries[0].number, receipt.entries[-1].number
    numbers = f"entry {first}" if first == last else f"entries {first} to {last}"
    if receipt.awaits_approval:
        return f"Proposed as {numbers}. No effect until `exdate approvals approve {first}`:"
    return f"Recorded as {numbers}:"
