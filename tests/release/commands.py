"""The command line as a tree, and the page of the manual that is made from it."""

import re
import typing
from collections import Counter
from functools import cache

import typer

from cli.main import app
from cli.menu import MENU
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import TERM_HELP, Action
from tests.desk import ROOT

PAGE = ROOT / "docs" / "commands.md"
_SHARED_FROM = 4
"""An option that this many commands describe in the same words is described once."""

_OPENING = """\
# Commands

<!-- Made from the commands' own help by `python -m tests.release`. Do not edit. -->

The exit status is 0 when a command is done, 1 when it is refused or a check fails, and 2 for wrong
usage. Data goes to standard output; notes, warnings and progress go to standard error.

## Shared options

Every command takes `--ledger` and `--actor`, before or after its name, and `--help`. The other
options here mean the same in each command that lists them. `exdate --version` prints the version.
"""


@cache
def commands():
    """Every command and group of commands by the words that run it. `exdate` itself is ''."""

    def walk(words, command):
        yield words, command
        if is_group(command):
            context = command.context_class(command)
            for name in command.list_commands(context):
                yield from walk(f"{words} {name}".strip(), command.get_command(context, name))

    return dict(walk("", typer.main.get_command(app)))


def is_group(command):
    return hasattr(command, "list_commands")


def arguments(command):
    return [p for p in command.params if p.param_type_name == "argument"]


def options(command):
    named = [p for p in command.params if p.param_type_name == "option"]
    # A type of action hides the terms that it does not take, and has them only to say so.
    return [p for p in named if not (p.hidden and command.name in ACTION_TYPES)]


def choices(parameter):
    if _term(parameter):
        hint = typing.get_args(Action.__annotations__[parameter.name])[0]
        return list(typing.get_args(hint))
    return list(getattr(parameter.type, "choices", ()))


def default(parameter):
    """As it would be typed; empty if there is none."""
    return "" if parameter.default is None or parameter.default is False else str(parameter.default)


def page():
    sections = [_OPENING, _table(("Option", "Meaning"), sorted(_shared()))]
    for task, names in MENU.items():
        sections.append(f"## {task}\n")
        for words, command in commands().items():
            if words.partition(" ")[0] in names and not _is_an_action_type(words):
                sections += _announce() if words == "announce" else _section(words, command)
    terms = {_term(o): _row(o) for o in options(commands()["amend"]) if _term(o)}
    sections += [
        "## Terms\n",
        "The terms of an action. They are also the columns of the actions table, and the keywords\n"
        "of the [Python API](api.md), with `_` for `-`.\n",
        _table(("Option", "Meaning"), terms.values()),
    ]
    return "\n".join(sections)


def _section(words, command):
    heading = f"{'####' if ' ' in words else '###'} {words}\n"
    if is_group(command):
        return [heading, _prose(command.help)]
    return [heading, _prose(command.help), _usage(words, command)]


def _usage(words, command):
    named = [o for o in options(command) if o.opts[0] not in ("--ledger", "--actor") or _is_own(o)]
    own = [o for o in named if not _term(o)]
    required = [_typed(o) for o in own if o.required]
    line = " ".join(["exdate", words, *map(_metavar, arguments(command)), *required])
    items = [": ".join(_row(p)) for p in (*arguments(command), *own) if _is_own(p)]
    shared = [f"`{o.opts[0]}`" for o in own if not _is_own(o) and not o.required]
    shared += ["an action's [terms](#terms)"] * (own != named)
    items += [", ".join(shared)] * bool(shared)
    return "".join([f"`{line}`\n", *(f"- {item}\n" for item in items)])


def _announce():
    kinds = ACTION_TYPES.values()
    common = [term for term in TERM_HELP if all(term in kind.terms for kind in kinds)]
    rows = []
    for kind in kinds:
        needs = " and ".join(
            f"({_flags(choice, ' or ')})"
            if choice[1:] and kind.needs[1:]
            else _flags(choice, " or ")
            for choice in kind.needs
        )
        named = {*common, *(term for choice in kind.needs for term in choice)}
        takes = _flags([term for term in kind.terms if term not in named], " ")
        rows.append((f"`{kind.name}`", kind.summary, needs, takes))
    return [
        *_section("announce", commands()["announce"]),
        _usage("announce TYPE", commands()["announce split"]),
        f"Any type takes {_flags(common, ', ')}.\n",
        _table(("Type", "Means", "Needs", "May have"), rows),
    ]


@cache
def _shared():
    uses = Counter(
        _row(parameter)
        for words, command in commands().items()
        if not _is_an_action_type(words)
        for parameter in command.params
        if not _term(parameter)
        and (parameter.param_type_name == "option" or parameter.name == "index")
    )
    return {row for row, count in uses.items() if count >= _SHARED_FROM}


def _is_own(parameter):
    return _row(parameter) not in _shared()


def _is_an_action_type(words):
    return words.startswith("announce ")


def _term(parameter):
    """Its name, if it is a term of an action. `--reason` is one too, but is shared more widely."""
    name = parameter.name
    is_term = (
        name in TERM_HELP
        and (parameter.help or "").startswith(TERM_HELP[name])
        and name != "reason"
    )
    return name if is_term else None


def _row(parameter):
    notes = [parameter.help]
    if not all(choice in parameter.help for choice in choices(parameter)):
        notes.append(f"One of: {', '.join(f'`{choice}`' for choice in choices(parameter))}.")
    if default(parameter) and "Default" not in parameter.help:
        notes.append(f"Default: `{default(parameter)}`.")
    return f"`{_typed(parameter)}`", " ".join(notes)


def _typed(parameter):
    if parameter.param_type_name == "argument":
        return _metavar(parameter).strip("[].")
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {_metavar(parameter)}"


def _metavar(parameter):
    if parameter.param_type_name == "option" and choices(parameter):
        return "WORD"
    return parameter.metavar or parameter.name.upper()


def _flags(terms, separator):
    return separator.join(f"`--{term.replace('_', '-')}`" for term in terms)


def _prose(words):
    return (
        re.sub(r"\x08\n((?:.+\n?)+)", lambda m: re.sub(r"(?m)^(?=.)", "    ", m[1]), words) + "\n"
    )


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |\n" for line in lines)
