"""Announcing, amending and cancelling one corporate action, and overriding it in some indices."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from attrs import evolve
from msgspec import structs

from ledger.actions import cancelled, is_cancelled, last_terms, recorded_action
from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.journal import Journal
from ledger.manual_entry.synonyms import is_reverse_split, type_named
from ledger.manual_entry.terms import read_ids, read_terms
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from ledger.warnings import batch_warnings
from rules.actions.terms import Action, stand_in_id
from rules.problems import Problem, Refusal


def announce(
    journal: Journal,
    type: str,
    security: str,
    *,
    id: str | None = None,
    dry_run: bool = False,
    **terms: Any,
) -> Receipt:
    """Record one action. Its id is made from its security, day and type unless one is given."""

    def plan(view: View) -> list[Fact]:
        action = Action(id="", type=type, security=security)
        action = _with_terms(action, terms | {"type": type}, view)
        day = action.ex_date or action.announced or "undated"
        name = f"{action.security}-{day}-{action.type}" if id is None else id
        action = structs.replace(action, id=name)
        held = view.get(ActionRecord, name)
        if held and structs.replace(held.fact.action, original_ex_date=None) != action:
            raise Refusal.because(
                f"entry {held.entry} already holds {held.fact.describe()}",
                f"To change it, use `exdate amend {name}`. If this is another action, give it an "
                "--id of its own.",
            )
        if is_cancelled(view, name):
            raise cancelled(name)
        return [ActionRecord(action)]

    return _recorded(journal, plan, terms.get("reason"), dry_run)


def amend(
    journal: Journal,
    id: str,
    reason: str,
    *,
    reinstate: bool = False,
    dry_run: bool = False,
    **terms: Any,
) -> Receipt:
    """Supersede an action. Terms that are not named stay as they were, and None clears one."""
    if not (terms or reinstate):
        raise Refusal.because("the amendment changes nothing", "Give the terms that are different.")

    def plan(view: View) -> list[Draft]:
        action = last_terms(view, id) if reinstate else recorded_action(view, id)
        amended = _with_terms(action, terms, view)
        if (amended.indices or amended.type == "manual") and not amended.reason:
            amended = structs.replace(amended, reason=reason)
        return [Draft(ActionRecord(amended), supersedes=True)]

    return _recorded(journal, plan, require_reason(reason), dry_run)


def cancel(journal: Journal, id: str, reason: str, *, dry_run: bool = False) -> Receipt:
    """Supersede an action with nothing, and its overrides with it."""

    def plan(view: View) -> list[Draft]:
        action = recorded_action(view, id)
        siblings = [found.fact.action for found in view.all(ActionRecord, subject=action.security)]
        for other in siblings:
            if id in (other.after, other.corrects):
                raise Refusal.because(f"{other.id} refers to {id}", "Amend or cancel that first.")
        original, _, index = id.rpartition("@")
        if view.get(Exemption, key_of(original, index)):
            raise Refusal.because(
                f"{id} stands in for {original} in {index}",
                f"Use `exdate override {original} --indices {index} --undo`.",
            )
        indices = [found.fact.index for found in view.all(Exemption) if found.fact.action == id]
        return [_withdrawal(ActionRecord, id), *_undone(view, id, indices)]

    return _recorded(journal, plan, require_reason(reason), dry_run)


def override(
    journal: Journal,
    id: str,
    indices: str | Sequence[str],
    reason: str,
    *,
    undo: bool = False,
    dry_run: bool = False,
    **terms: Any,
) -> Receipt:
    """Use discretion in some indices: treat an action by other terms, another type or another
    date there, or with no terms disregard it. `undo` returns them to the rulebook."""
    indices = read_ids(indices)
    if not indices:
        raise Refusal.because("an override needs an index", "Name one or more with --indices.")
    if undo and terms:
        raise Refusal.because("undoing an override takes no terms", "Drop the terms or --undo.")

    def plan(view: View) -> list[Draft]:
        action = recorded_action(view, id)
        if undo:
            for index in indices:
                if not view.get(Exemption, key_of(id, index)):
                    raise Refusal.because(
                        f"{id} has no override in {index}", f"See `exdate log --action {id}`."
                    )
            return _undone(view, id, indices)
        drafts = [Draft(Exemption(action=id, index=index), supersedes=True) for index in indices]
        if not terms:
            return drafts + _without_stand_ins(view, id, indices)
        changed = structs.replace(_with_terms(action, terms, view), reason=reason)
        for index in indices:
            stand_in = structs.replace(changed, id=stand_in_id(id, index), indices=(index,))
            drafts.append(Draft(ActionRecord(stand_in), supersedes=True))
        return drafts

    return _recorded(journal, plan, require_reason(reason), dry_run)


def _with_terms(action: Action, terms: dict[str, Any], view: View) -> Action:
    """Securities can be named by ticker or ISIN too, and the type by a synonym."""
    action = structs.replace(action, **read_terms(terms))
    if is_reverse_split(action.type) and action.old and (action.new or 0) > action.old:
        raise Refusal.because(
            "a reverse split leaves fewer shares, but new is above old",
            "Each `old` shares become `new` shares.",
        )
    action = structs.replace(action, type=type_named(action.type) or action.type)
    directory, day = Directory.of(view), action.ex_date or action.announced or date.max

    def find(name: str) -> list[str]:
        called = getattr(action, name) or ""
        on_the_day = directory.find(called, day) if name != "security" else []
        return on_the_day or directory.find_around(called, day)

    names = {
        name: found[0]
        for name in ("security", "other", "line")
        if (name in terms or not action.id) and len(found := find(name)) == 1
    }
    return structs.replace(action, **names)


def _withdrawal(kind: type[Fact], key: str) -> Draft:
    return Draft(Withdrawal(kind.kind, key), supersedes=True)


def _undone(view: View, id: str, indices: Sequence[str]) -> list[Draft]:
    exemptions = [_withdrawal(Exemption, key_of(id, index)) for index in indices]
    return exemptions + _without_stand_ins(view, id, indices)


def _without_stand_ins(view: View, id: str, indices: Sequence[str]) -> list[Draft]:
    names = (stand_in_id(id, index) for index in indices)
    return [_withdrawal(ActionRecord, name) for name in names if view.get(ActionRecord, name)]


def _recorded(
    journal: Journal,
    plan: Callable[[View], Sequence[Draft | Fact]],
    reason: str | None,
    dry_run: bool,
) -> Receipt:
    receipt = record(journal, plan, reason=reason, dry_run=dry_run)
    actions = [fact.action for fact in receipt.facts if isinstance(fact, ActionRecord)]
    doubts = batch_warnings(receipt.before, [Draft(fact) for fact in receipt.facts])
    warnings = [*doubts, *_overridden(receipt.before, actions)]
    return evolve(receipt, warnings=tuple(warnings))


def _overridden(view: View, amended: Sequence[Action]) -> Iterator[Problem]:
    ids = {action.id for action in amended}
    for exemption in (found.fact for found in view.all(Exemption)):
        if exemption.action in ids:
            yield Problem(
                f"{exemption.action} has an override in {exemption.index}, which stays as it is",
                "Change that too with `exdate override`, if it should follow.",
            )
