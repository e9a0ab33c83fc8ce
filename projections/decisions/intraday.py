"""Keeps a day's open quotation and settlement value, with the hash of the ticks behind them."""

from ledger.drafts import Draft
from ledger.events.overlays import IntradayRecord
from ledger.journal import Journal
from ledger.recording import Receipt, record
from projections.indices import methodology
from projections.intraday.session import Session
from rules.numbers import rounded
from rules.problems import Refusal


def record_intraday(
    journal: Journal, session: Session, *, reason: str | None = None, correct: bool = False
) -> Receipt:
    """Record a session's open quotations and settlement values, at their published precision."""
    view, day, ticks = session.view, session.day, session.origin
    if ticks is None:
        raise Refusal.because("the ticks have not all been read", "Iterate over the session first.")
    drafts = [
        Draft(
            IntradayRecord(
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
        for value in session.special
        if value.type == "open_quotation" or value.type == "settlement"
    ]
    if not drafts:
        raise Refusal.because(
            "the ticks give neither an open quotation nor a settlement value to record",
            "Give the whole day's ticks.",
            ticks.file,
        )
    return record(journal, lambda head: drafts, reason=reason, correct=correct)
