"""The row in which `status` says anything."""

import datetime
from collections.abc import Iterable
from shlex import join
from typing import Literal

from attrs import frozen

Attention = Literal["now", "info"]
Topic = Literal[
    "levels",
    "calculation",
    "dissemination",
    "closes",
    "rates",
    "next_open",
    "held",
    "approval",
    "error",
    "review",
]
_NAMED = 5


@frozen
class StatusRow:
    """One thing about the desk, with the command that deals with it."""

    index: str | None
    """None for what concerns no index in particular."""
    attention: Attention
    """`now` if it needs a person, and `info` if it only informs."""
    topic: Topic
    date: datetime.date | None
    """The day that it is about, or by which it must be decided."""
    detail: str
    command: str


def attention(needs_a_person: object) -> Attention:
    return "now" if needs_a_person else "info"


def command(*words: object) -> str:
    """Quoted, so that it can be pasted into a shell whatever an id holds."""
    return join(["exdate", *map(str, words)])


def some_of(names: Iterable[str]) -> str:
    every = sorted(set(names))
    more = len(every) - _NAMED
    return ", ".join(every[:_NAMED]) + (f" and {more} more" if more > 0 else "")
