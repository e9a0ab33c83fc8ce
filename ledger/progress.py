"""Lets long work say how far it is, without knowing who is listening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]
_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)


def report_progress(task: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Within this block, long work calls `listener(task, done, total)` as it goes."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
