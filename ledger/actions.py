"""Finding a recorded action by its id."""

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.view import View
from rules.actions.terms import Action
from rules.problems import Refusal, suggestion

_IDS_SUGGESTED_FROM = 2000


def recorded_action(view: View, id: str) -> Action:
    """An action's terms as they stand, or a refusal."""
    if found := view.get(ActionRecord, id):
        return found.fact.action
    last_terms(view, id)
    raise cancelled(id)


def last_terms(view: View, id: str) -> Action:
    for row in reversed(view.history(ActionRecord.kind, key=id)):
        if isinstance(fact := view.read(row.entry).fact, ActionRecord):
            return fact.action
    if id in Directory.of(view):
        remedy = f"That is a security. For its actions, see `exdate actions --security {id}`."
    else:
        ids = {str(row.key) for row in view.history(ActionRecord.kind)[-_IDS_SUGGESTED_FROM:]}
        remedy = f"{suggestion(id, ids)}See `exdate actions`."
    raise Refusal.because(f"there is no action {id!r}", remedy)


def is_cancelled(view: View, id: str) -> bool:
    found = view.latest(ActionRecord.kind, [id]).get(id)
    return found is not None and type(found.fact) is Withdrawal


def cancelled(id: str) -> Refusal:
    return Refusal.because(
        f"{id} is cancelled", f"To bring it back, use `exdate amend {id} --reinstate`."
    )
