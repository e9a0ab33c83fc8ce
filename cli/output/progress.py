"""A line on the terminal that says how far long work has got."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cli.output.cells import safe
from projections import api

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def progress_on_a_terminal() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    next_draw = time.monotonic() + _QUIET_SECONDS

    def draw(task: str, done: int, total: int) -> None:
        nonlocal next_draw
        if done >= total:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
        elif time.monotonic() >= next_draw:
            next_draw = time.monotonic() + _REDRAW_SECONDS
            line = f"{_CLEAR_LINE}{safe(task)}: {100 * done // total}%\r"
            print(line, end="", file=sys.stderr, flush=True)

    try:
        with api.listening(draw):
            yield
    finally:
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
