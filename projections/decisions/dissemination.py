"""Suspending, resuming and ending the publication of an index."""

from datetime import date

from ledger.drafts import Draft
from ledger.events.publishing import Dissemination, Termination
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from ledger.what_if import WhatIf
from projections.corrections.differences import undecided_problems
from projections.dissemination import published_beyond_the_end
from projections.indices import definition_of
from rules.problems import Refusal, refuse_any


def suspend(journal: Journal, index: str, reason: str) -> Receipt:
    """Stop publishing an index, and those built on it, until it is resumed."""

    def plan(view: View) -> list[Draft]:
        definition_of(view, index)
        return [Draft(Dissemination(index=index, suspended=True), supersedes=True)]

    return record(journal, plan, reason=require_reason(reason))


def resume(journal: Journal, index: str, reason: str) -> Receipt:
    """End a suspension, once the published history is right or decided (STOXX 12.2)."""

    def plan(view: View) -> list[Draft]:
        definition_of(view, index)
        own = view.get(Dissemination, index)
        if not (own and own.fact.suspended) and (end := view.get(Termination, index)):
            raise Refusal.because(
                f"{index} is not suspended, but terminated",
                f"If that was a mistake, use `exdate undo {end.entry} --reason TEXT`.",
            )
        if own is None:
            raise Refusal.because(
                f"{index} was not itself suspended", "See `exdate dissemination status`."
            )
        refuse_any(undecided_problems(view, index) if own.fact.suspended else ())
        return [Draft(Dissemination(index=index, suspended=False), supersedes=True)]

    return record(journal, plan, reason=require_reason(reason))


def terminate(journal: Journal, index: str, last_day: date, reason: str) -> Receipt:
    """Make `last_day` the last of an index and of those built on it. A later one can move it."""

    def plan(view: View) -> list[Draft]:
        base_date = definition_of(view, index).base_date
        if last_day < base_date:
            raise Refusal.because(f"{index} starts only on {base_date}", "Give a later day.")
        termination = Termination(index=index, last_day=last_day)
        refuse_any(published_beyond_the_end(WhatIf(view, [termination])))
        return [Draft(termination, supersedes=True)]

    return record(journal, plan, reason=require_reason(reason))
