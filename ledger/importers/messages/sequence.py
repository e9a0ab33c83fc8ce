"""One sender's messages about one event: which belong together, and which is the last word."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from ledger.importers.messages.notice import NO_REFERENCE, Function, Message, Notice

ENDINGS = (Function.withdrawal, Function.cancellation)


def event_of(notice: Notice, threads: Mapping[str, Sequence[Message]]) -> str | None:
    """Which of the events under its reference a notice is about, if any.

    What a notice leaves out, such as its sender when it has no header, matches anything.
    """
    own = {
        event: [message.notice for message in messages]
        for event, messages in threads.items()
        if len({notice.sender, *(message.notice.sender for message in messages)} - {""}) < 2
    }
    for event, others in own.items():
        if any(notice.id in other.follows or other.id in notice.follows for other in others):
            return event
    if notice.reference == NO_REFERENCE:
        return None
    for event, others in own.items():
        if _agrees(notice, others, "isin", "official_reference", "code"):
            return event
    # A sender may correct any of those, but two new messages that differ in one are two events.
    for event, others in own.items():
        is_second = all(any(map(_opens_an_event, side)) for side in ([notice], others))
        is_only = len(own) == 1 and notice.sender and others[0].sender
        if not is_second and (is_only or _agrees(notice, others, "isin")):
            return event
    return None


def _agrees(notice: Notice, others: Sequence[Notice], *names: str) -> bool:
    for name in names:
        known = {getattr(other, name) for other in others} - {""}
        if known and getattr(notice, name) not in {"", *known}:
            return False
    return True


def _opens_an_event(notice: Notice) -> bool:
    return notice.function is Function.new and not notice.is_advice


def split_advices(messages: Sequence[Message]) -> tuple[list[Message], list[Message]]:
    """The notifications, and the payment advices. A cancellation goes with what it names."""
    named = {m.notice.id: m.notice for m in messages if m.notice.function not in ENDINGS}

    def is_advice(notice: Notice) -> bool:
        cancelled = [named[id] for id in notice.follows if id in named]
        if notice.function is Function.cancellation and cancelled:
            return all(other.is_advice or other.function is Function.other for other in cancelled)
        return notice.is_advice and notice.function is not Function.withdrawal

    advices = [message for message in messages if is_advice(message.notice)]
    return [message for message in messages if not is_advice(message.notice)], advices


def cancels_no_notification(ending: Notice, received: Sequence[Message]) -> bool:
    """Whether a cancellation names only a reminder, or a message that has not come."""
    notices = (message.notice for message in received)
    notifications = {n.id for n in notices if n.function in (Function.new, Function.replacement)}
    is_linked = ending.function is Function.cancellation and bool(ending.follows)
    return is_linked and notifications.isdisjoint(ending.follows)


def last_words(messages: Sequence[Message]) -> list[Message]:
    """The messages that no other comes after: one, unless their order cannot be told."""
    ordered = sorted(messages, key=lambda message: message.digest)
    last = [m for m in ordered if not any(_follows(other.notice, m.notice) for other in ordered)]
    return last or ordered


def _follows(one: Notice, other: Notice) -> bool:
    """By their links, else by what they are, else by their times."""
    if (other.id in one.follows) != (one.id in other.follows):
        return other.id in one.follows
    is_ending, other_is_ending = one.function in ENDINGS, other.function in ENDINGS
    if is_ending != other_is_ending:
        # An event announced again after its end is for a person: neither message follows.
        is_revival = other.function is not Function.reminder and is_later(other, one)
        return is_ending and not is_revival
    if {one.function, other.function} == {Function.new, Function.replacement}:
        return one.function is Function.replacement
    if one.function is other.function is Function.new and _defaults(one) != _defaults(other):
        return False  # Either may be for one account, and neither says that it replaces the other.
    if is_later(one, other) or is_later(other, one):
        return is_later(one, other)
    return one.function is Function.replacement and other.function is Function.reminder


def _defaults(notice: Notice) -> set[str]:
    return {option.code for option in notice.options if option.is_default}


def is_later(one: Notice, other: Notice) -> bool:
    if one.prepared is None or other.prepared is None:
        return False
    if isinstance(one.prepared, datetime) and isinstance(other.prepared, datetime):
        return one.prepared > other.prepared
    return one.prepared.toordinal() > other.prepared.toordinal()
