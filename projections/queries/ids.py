"""The ids that the ledger knows, for completing what a person has begun to type."""

from collections.abc import Callable, Iterable

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.reference import CalendarRecord
from ledger.four_eyes import all_proposed
from ledger.view import View
from projections.indices import index_ids
from projections.queries.messages import message_events
from rules.problems import Refusal


def ids(view: View, kind: str, *, starting: str = "") -> list[str]:
    """The ids of each `index`, `security`, `action`, `calendar`, `message` or waiting `proposal`.

    Cancelled actions are among them, since they can be reinstated.
    """
    if kind not in _LISTS:
        raise Refusal.because(f"{kind!r} has no ids", f"Choose among: {', '.join(_LISTS)}.")
    return sorted({name for name in _LISTS[kind](view) if name.startswith(starting)})


_LISTS: dict[str, Callable[[View], Iterable[str]]] = {
    "index": index_ids,
    "security": Directory.of,
    "action": lambda view: (str(row.key) for row in view.history(ActionRecord.kind)),
    "calendar": lambda view: (found.fact.calendar.name for found in view.all(CalendarRecord)),
    "message": lambda view: (event.reference for event in message_events(view)),
    "proposal": lambda view: (str(proposed.number) for proposed in all_proposed(view)),
}
