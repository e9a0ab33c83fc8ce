"""Keeps a day's open quotation and settlement value, with the hash of the ticks behind them."""

from collections.abc import Iterable
from datetime import date

from ledger.drafts import Draft
from ledger.entries import Origin
from ledger.events.overlays import IntradayValue
from ledger.journal import Journal
from ledger.recording import Receipt, record
from ledger.view import View
from projections.indices import methodology
from projections.intraday.results import Value
from rules.numbers import rounded
from rules.problems import Refusal


def record_intraday(
    journal: Journal,
    view: View,
    day: date,
    values: Iterable[Value],
    ticks: Origin,
    *,
    reason: str | None = None,
    correct: bool = False,
) -> Receipt:
    """Record the open quotations and settlement values among the `values` that `view` gave, at
    their published precision."""
    drafts = [
        Draft(
            IntradayValue(
                index=value.index,
                day=day,
                type=value.type,
                variant=value.variant,
                currency=value.currency,
                time=value.time,
                level=rounded(
                    value.level, methodology(view, value.index).on(day).rulebook.rounding.level
                ),
                indicative=value.cause,
                ticks_sha256=ticks.sha256,
                computed_from=view.entry,
            ),
            ticks,
            ticks.file,
        )
        for value in values
        if value.type == "open_quotation" or value.type == "settlement"
    ]
    if not drafts:
        raise Refusal.because(
            "the ticks give neither an open quotation nor a settlement value to record",
            "Give the whole day's ticks.",
            ticks.file,
        )
    return record(journal, lambda head: drafts, reason=reason, correct=correct)
