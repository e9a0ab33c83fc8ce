"""What a person decides about an event that is held or in conflict."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve
from msgspec import structs

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.messages import Reading
from ledger.importers.messages.arrival import Arrival
from ledger.importers.messages.register import ENDED, EventRegister, find_reading
from ledger.importers.messages.status import OPEN, MessageStatus, status_of
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.problems import Refusal


def complete_message(
    journal: Journal,
    reference: str,
    reason: str,
    *,
    separate: bool = False,
    dry_run: bool = False,
    **terms: Any,
) -> Receipt:
    """Put an event in force on its sender's terms, with any `terms` laid over them.

    `terms` may name the `type` and `security` too. With `separate`, the event gets an action of
    its own, beside the one that it was taken for.
    """

    def plan(view: View) -> list[Draft]:
        directory = Directory.of(view)
        register = EventRegister(view, directory)
        reading = find_reading(register, reference)
        _require_status(
            reading,
            register,
            *OPEN,
            MessageStatus.skipped,
            MessageStatus.dismissed,
            separate=separate,
        )
        if reading.word in ENDED:
            raise Refusal.because(
                f"{reference} was withdrawn, so there are no terms to put in force",
                f"Follow it with `exdate cancel {reading.action}`, or overrule it with "
                f"`exdate messages dismiss {reference}`.",
            )
        shared = reading.action
        is_alone = len(register.sources(shared)) == 1 and not reading.by_hand
        action_id = shared if shared and (is_alone or not separate) else register.free_id(reference)
        action = _completed(reading, action_id, register.action(action_id), terms, directory)
        if action.type == "manual" or action.indices:
            action = structs.replace(action, reason=reason)
        is_new = is_alone or shared is None
        if is_new and not separate and (twin := _twin(reading, action, register)):
            raise Refusal.because(
                f"the ledger already has this event, as {twin}",
                f"Dismiss {reference}, or give --separate if they are two events.",
            )
        was_manual = register.take_manual_change(shared) if shared else False
        register.put(evolve(reading, action=action_id, security=action.security))
        if shared and shared != action_id:
            register.settle(shared, reference, is_manual=was_manual)
        register.write(action_id, action, reference)
        for source in register.sources(action_id):
            decision = (source.event != reference and source.decision) or "settled"
            register.put(evolve(source, decision=decision, left_as=action, by_hand=True))
        return _drafts(register)

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


def dismiss_message(
    journal: Journal, reference: str, reason: str, *, dry_run: bool = False
) -> Receipt:
    """Set an event's messages aside. A provisional action that only they gave is cancelled."""

    def plan(view: View) -> list[Draft]:
        register = EventRegister(view, Directory.of(view))
        reading = find_reading(register, reference)
        _require_status(reading, register, *OPEN)
        action = register.action(reading.action)
        is_manual = register.take_manual_change(reading.action) if reading.action else False
        register.put(evolve(reading, decision="dismissed"))
        if action and action.provisional:
            register.settle(action.id, reference, is_manual=is_manual)
        return _drafts(register)

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


def reread_messages(journal: Journal, reason: str, *, dry_run: bool = False) -> Receipt:
    """Read the stored messages again, and record whatever this release reads differently.

    Events that a person has completed, amended or dismissed stay as they are.
    """

    def plan(view: View) -> list[Draft]:
        return Arrival(view, Directory.of(view), ()).read_again()

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


def _require_status(
    reading: Reading, register: EventRegister, *allowed: MessageStatus, separate: bool = False
) -> None:
    status = status_of(reading, register).status
    is_shared = status is MessageStatus.applied and reading.action != reading.event
    if status not in allowed and not (separate and is_shared):
        raise Refusal.because(
            f"{reading.event} is {status}, and waits for no decision",
            "Change an action with `exdate amend` or `exdate cancel`.",
        )


def _completed(
    reading: Reading,
    action_id: str,
    current: Action | None,
    given: Mapping[str, Any],
    directory: Directory,
) -> Action:
    said = reading.terms
    kind = given.get("type") or next((known.type for known in (said, current) if known), None)
    if kind is None:
        cause = f"{reading.event} does not say what type of action it is"
        raise Refusal.because(cause, "Give --type and that type's terms.")
    # What a person added to a provisional action outranks the message that it came from.
    is_improved = (
        current and current.provisional and (reading.by_hand or current != reading.left_as)
    )
    taken = ACTION_TYPES[kind].terms if kind in ACTION_TYPES else ()
    terms: dict[str, Any] = {
        term: value
        for layer in filter(None, (said, current) if is_improved else (current, said))
        for term, value in layer.given().items()
        if term in taken
    }
    terms |= {"provisional": None, **given, "id": action_id, "type": kind}
    name = given.get("security") or reading.security or reading.instrument
    if not name:
        raise Refusal.because(f"{reading.event} names no security", "Give --security ID.")
    terms["security"] = directory.identify(name)
    if given.get("other") and directory.find(given["other"]):
        terms["other"] = directory.identify(given["other"])
    return Action(**terms)


def _twin(reading: Reading, action: Action, register: EventRegister) -> str | None:
    return register.twin(evolve(reading, terms=action, security=action.security), action.id)


def _drafts(register: EventRegister) -> list[Draft]:
    return [Draft(fact, supersedes=True) for _, fact in register.changes()]
