"""One sender's messages about one event: which belong together, and which is the last word."""

from collections.abc import Sequence
from datetime import datetime

from ledger.intake.messages.notice import NO_REFERENCE, Function, Message, Notice

ENDINGS = (Function.withdrawal, Function.cancellation)


def belong_together(one: Notice, other: Notice) -> bool:
    """For two notices with one reference. What a notice leaves out, such as its sender when it
    has no header, matches anything."""
    if one.sender and other.sender and one.sender != other.sender:
        return False
    if one.id in other.follows or other.id in one.follows:
        return True
    is_same_security = one.isin == other.isin or not (one.isin and other.isin)
    return is_same_security and one.reference != NO_REFERENCE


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
