"""Whether an index is live, suspended or terminated."""

from collections.abc import Iterator
from datetime import date

from attrs import frozen

from ledger.events.publishing import Dissemination, Termination
from ledger.view import View
from projections.indices import index_ids, lineage
from projections.published import published_through
from rules.problems import Problem


@frozen
class Status:
    index: str
    status: str
    """`live`, `suspended` or `terminated`."""
    published_through: date | None
    last_day: date | None
    entry: int | None
    reason: str | None


def terminated_on(view: View, index: str) -> date | None:
    """The last day of a terminated index. An overlay ends no later than its underlying."""
    return min((found.last_day for _, found in _terminations(view, index)), default=None)


def published_beyond_the_end(view: View) -> Iterator[Problem]:
    """The indices that a view has as published after their last day."""
    for index in index_ids(view):
        end, through = terminated_on(view, index), published_through(view, index)
        if end and through and through > end:
            yield Problem(
                f"{index} is published through {through}, so it cannot end on {end}",
                f"End it on {through} or a later day, or take back the termination or the "
                "publication with `exdate undo`.",
            )


def suspending_entry(view: View, index: str) -> int | None:
    """The entry that suspends an index, or one that it is built on."""
    found = (view.get(Dissemination, name) for name in lineage(view, index))
    return next((one.entry for one in found if one and one.fact.suspended), None)


def dissemination_status(view: View, *, index: str | None = None) -> Iterator[Status]:
    """How far one index or each is published, and whether it is live."""
    for name in [index] if index else index_ids(view):
        through, last = published_through(view, name), terminated_on(view, name)
        ending = next((n for n, end in _terminations(view, name) if end.last_day == last), None)
        suspension = None if last and through == last else suspending_entry(view, name)
        entry = suspension or ending
        status = "suspended" if suspension else "terminated" if ending else "live"
        reason = view.read(entry).envelope.reason if entry else None
        yield Status(name, status, through, last, entry, reason)


def _terminations(view: View, index: str) -> Iterator[tuple[int, Termination]]:
    for name in lineage(view, index):
        if found := view.get(Termination, name):
            yield found.entry, found.fact
