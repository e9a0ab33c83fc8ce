"""`exdate completion`: a script for each shell, and the words that it offers."""

import os
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import StrEnum
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperGroup, TyperOption

from cli.output import say
from cli.session import current
from projections import api


class Shell(StrEnum):
    bash = "bash"
    zsh = "zsh"
    fish = "fish"


# Each quotes what it inserts, and falls back on file names when nothing is offered.
_SCRIPTS = {
    Shell.bash: """\
_exdate() {
    local word
    COMPREPLY=()
    while IFS= read -r word; do
        COMPREPLY+=("$(printf %q "$word")")
    done < <(exdate completion bash --line="${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
}
complete -o default -F _exdate exdate""",
    Shell.zsh: """\
_exdate() {
    local -a found
    found=(${(f)"$(exdate completion zsh --line="${words[1,CURRENT]}" 2>/dev/null)"})
    if (( $#found )); then compadd -- $found; else _files; fi
}
compdef _exdate exdate""",
    Shell.fish: """\
function __exdate
    exdate completion fish --line=(commandline -cp | string collect) 2>/dev/null
end
complete -c exdate -n 'count (__exdate) >/dev/null' -f -a '(__exdate)'""",
}
_IDS = {
    **dict.fromkeys(("index", "indices", "underlying"), "index"),
    **dict.fromkeys(("security", "other", "line", "include", "exclude"), "security"),
    **dict.fromkeys(("action", "action_id", "after", "corrects"), "action"),
    "calendar": "calendar",
    "reference": "message",
    "proposal": "proposal",
}
"""The kind of id that a parameter takes, by its name."""


def completion(
    context: typer.Context,
    shell: Annotated[Shell, typer.Argument(metavar="SHELL", help="bash, zsh or fish.")],
    line: Annotated[
        str | None, typer.Option(hidden=True, help="Print the words that can end this line.")
    ] = None,
) -> None:
    """Print a shell's script for completion with the Tab key.

    For bash, put `eval "$(exdate completion bash)"` in ~/.bashrc.
    """
    if line is None:
        print(_SCRIPTS[shell])
        return
    *words, begun = _words(line)
    with suppress(api.Refusal, typer.TyperException):  # No ledger, or no such command.
        for word in _completions(context.find_root(), words[1:], begun):
            # Bash replaces only what follows the last of these marks.
            kept = max(map(begun.rfind, "=:")) + 1 if shell is Shell.bash else 0
            say(word[kept:])


def _words(line: str) -> list[str]:
    """The last is the one being typed, which may be empty or in an open quote."""
    for closing in ("", "'", '"'):
        with suppress(ValueError):
            *words, last = shlex.split(f"{line}\0{closing}")
            return [*words, last.removesuffix("\0")]
    return [""]


def _completions(root: Any, words: Iterable[str], begun: str) -> Iterator[str]:
    command, awaited, given = _followed(root, words)
    flag, equals, value = begun.partition("=")
    if awaited:
        yield from _values(awaited, given, begun)
    elif equals and (option := _option(command, flag)):
        yield from (f"{flag}={word}" for word in _values(option, given, value))
    elif begun.startswith("-"):
        shown = (p for p in command.params if isinstance(p, TyperOption) and not p.hidden)
        yield from _starting(begun, ("--help", *(flag for p in shown for flag in p.opts)))
    elif isinstance(command, TyperGroup):
        yield from _starting(begun, command.list_commands(root))
    elif argument := _next_argument(command, given):
        yield from _values(argument, given, begun)


def _followed(root: Any, words: Iterable[str]) -> tuple[Any, TyperOption | None, dict[Any, str]]:
    """The command that some words name, the option that lacks its value, and the values given."""
    command, awaited, given = root.command, None, {}
    for word in words:
        flag, equals, value = word.partition("=")
        if awaited:
            given[awaited.name], awaited = word, None
        elif option := _option(command, flag):
            given[option.name] = value
            awaited = None if equals or option.is_flag else option
        elif isinstance(command, TyperGroup):
            command = command.get_command(root, word)
        elif not word.startswith("-") and (argument := _next_argument(command, given)):
            given[argument.name] = word
    return command, awaited, given


def _option(command: Any, flag: str) -> TyperOption | None:
    return next((p for p in command.params if isinstance(p, TyperOption) and flag in p.opts), None)


def _next_argument(command: Any, given: dict[Any, str]) -> TyperArgument | None:
    arguments = (p for p in command.params if isinstance(p, TyperArgument))
    return next((p for p in arguments if p.name not in given or p.nargs == -1), None)


def _values(parameter: Any, given: dict[Any, str], begun: str) -> Iterable[str]:
    name = parameter.name
    if name in _IDS and "--id" not in parameter.opts:
        location = given.get("ledger") or current().location
        with api.Journal.open(os.path.expanduser(location)) as journal:  # noqa: PTH111
            earlier, comma, last = begun.rpartition(",") if name == "indices" else ("", "", begun)
            return [
                earlier + comma + id for id in api.ids(journal.view(), _IDS[name], starting=last)
            ]
    if name == "variant":
        return _starting(begun, ("price", "gross", "net"))
    if parameter.metavar == "TYPE" and name == "kind":
        return _starting(begun, api.ACTION_TYPES)
    if name in api.TERM_HELP:
        return _starting(begun, api.term_kind(name)[1])
    return _starting(begun, map(str, getattr(parameter.type, "choices", ())))


def _starting(begun: str, words: Iterable[str]) -> list[str]:
    return sorted(word for word in words if word.startswith(begun))
