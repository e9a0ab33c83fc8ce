"""Prose: a command's result to standard output, and everything else to standard error."""

import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from cli.output.cells import safe
from cli.output.repeats import condensed
from projections import api

_MAX_PROBLEMS_SHOWN = 50
# A command in backticks counts as one word, so that it can be copied.
_WORD = re.compile(r"(?:`[^`]*`|\S)+")
_EXCERPT = "  | "


def say(words: str = "", *, hang: int | None = None) -> None:
    """Print a line that is the command's result. With `hang`, a terminal gets it wrapped, and
    its later lines indented by so much."""
    width = None if hang is None else terminal_width(sys.stdout)
    print(*_wrapped(safe(words), width, hang), sep="\n")


def note(words: str) -> None:
    sys.stdout.flush()  # So that the two streams keep their order in one pipe.
    width = terminal_width(sys.stderr)
    for line in safe(words).split("\n"):
        print(*_wrapped(line, width), sep="\n", file=sys.stderr, flush=True)


def note_whole(command: str) -> None:
    """A line that is never wrapped, so that it can be copied."""
    print(safe(command), file=sys.stderr, flush=True)


def report(label: str, problems: Sequence[api.Problem]) -> None:
    """Errors of one kind are said once. Each warning is about something that went through, so
    they are condensed only if they would not all be shown."""
    is_flood = label == "warning" and len(problems) > _MAX_PROBLEMS_SHOWN
    said = list(condensed(problems) if label == "error" or is_flood else map(str, problems))
    for words in said[:_MAX_PROBLEMS_SHOWN]:
        note(f"{label}: {words}")
    if len(said) > _MAX_PROBLEMS_SHOWN:
        note(f"... and {len(said) - _MAX_PROBLEMS_SHOWN} more.")


def terminal_width(stream: TextIO) -> int | None:
    """None for a file or a pipe, which gets every line whole."""
    return shutil.get_terminal_size().columns if stream.isatty() else None


def filled(line: str, pieces: Iterable[str], width: int, indent: int, gap: str) -> Iterator[str]:
    """Continue a line with pieces, starting an indented one whenever the next would not fit."""
    for piece in pieces:
        if not line.strip():
            line += piece
        elif len(line + gap + piece) <= width:
            line += gap + piece
        else:
            yield line
            line = " " * indent + piece
    yield line


def _wrapped(line: str, width: int | None, hang: int | None = None) -> Iterable[str]:
    if width is None or len(line) <= width or line.startswith(_EXCERPT):
        return [line]
    margin = len(line) - len(line.lstrip()) if hang is None else hang
    first, *words = _WORD.findall(line[margin:]) or [""]
    return filled(line[:margin] + first, words, width, margin + 2, " ")
