"""How `--help` and wrong usage are worded. Typer's own wording is meant for programmers."""

from collections.abc import Iterable, Sequence
from inspect import cleandoc
from typing import Any

from typer import TyperException
from typer.core import TyperArgument, TyperCommand, TyperOption

from projections import api

SHARED = "shared"
"""The help panel of the options that every command takes, which are explained only once."""


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(_in_usage(p) for p in self.params if isinstance(p, TyperArgument)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = [p for p in self.params if isinstance(p, TyperArgument)]
        options = [p for p in self.params if isinstance(p, TyperOption) and not p.hidden]
        shared = [option for option in options if _is_shared(option)]
        own = [option for option in options if option not in shared]
        write_list(formatter, "Arguments", [(_name(p), _meaning(p)) for p in arguments])
        write_list(formatter, "Options", [(_flags(p), _meaning(p)) for p in own])
        formatter.write_paragraph()
        formatter.write_text(f"For {' and '.join(map(_flags, shared))}, see `exdate --help`.")


def write_list(formatter: Any, title: str, entries: Sequence[tuple[str, str]]) -> None:
    if entries:
        with formatter.section(title):
            formatter.write_dl(entries, col_max=26)


def first_paragraph(words: str | None) -> str:
    return " ".join(cleandoc(words or "").partition("\n\n")[0].split())


def wrong_usage(error: TyperException) -> api.Problem:
    """In the shape of every other error: the cause, and then what to do."""
    context = getattr(error, "ctx", None)
    cause, nearest = error.format_message().removeprefix("Invalid value: "), ""
    if context and hasattr(error, "possibilities"):  # Typer would suggest hidden options too.
        flag = getattr(error, "option_name", "")
        cause, nearest = (
            f"there is no option {flag}",
            api.suggestion(flag, _offered(context.command)),
        )
    command = context.command_path if context else "exdate"
    return api.Problem(cause[:1].lower() + cause[1:], f"{nearest}See `{command} --help`.")


def _offered(command: Any) -> Iterable[str]:
    options = (p for p in command.params if isinstance(p, TyperOption) and not p.hidden)
    return (flag for option in options if not _is_shared(option) for flag in option.opts)


def _is_shared(option: TyperOption) -> bool:
    return option.rich_help_panel == SHARED


def _name(argument: TyperArgument) -> str:
    return (argument.metavar or str(argument.name).upper()).strip("[].")


def _in_usage(argument: TyperArgument) -> str:
    name = _name(argument) + ("" if argument.nargs == 1 else "...")
    return name if argument.required else f"[{name}]"


def _flags(option: TyperOption) -> str:
    if option.secondary_opts:
        return option.opts[0].replace("--", "--[no-]", 1)
    flags = ", ".join(sorted(option.opts, key=len))
    if option.is_flag:
        return flags
    choices = "|".join(map(str, getattr(option.type, "choices", ())))
    return f"{flags} {option.metavar or choices or 'TEXT'}"


def _meaning(parameter: TyperArgument | TyperOption) -> str:
    words, default = parameter.help or "", parameter.default
    if parameter.required:
        return f"{words} Required." if isinstance(parameter, TyperOption) else words
    is_told = default in (None, "", ()) or isinstance(default, bool) or "Default" in words
    return words if is_told else f"{words} Default: {default}."
