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
        if any(notice.isin == other.isin or not (notice.isin and other.isin) for other in others):
            return event
    # A sender may correct the ISIN, but two new messages for two ISINs are two events.
    for event, others in own.items():
        is_second = all(
            any(n.function is Function.new for n in side) for side in ([notice], others)
        )
        if len(own) == 1 and notice.sender and others[0].sender and not is_second:
            return event
    return None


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
        is_revival = other.function is not Function.reminder and _is_later(other, one)
        return is_ending and not is_revival
    if {one.function, other.function} == {Function.new, Function.replacement}:
        return one.function is Function.replacement
    if _is_later(one, other) or _is_later(other, one):
        return _is_later(one, other)
    return one.function is Function.replacement and other.function is Function.reminder


def _is_later(one: Notice, other: Notice) -> bool:
    if one.prepared is None or other.prepared is None:
        return False
    if isinstance(one.prepared, datetime) and isinstance(other.prepared, datetime):
        return one.prepared > other.prepared
    return one.prepared.toordinal() > other.prepared.toordinal()
