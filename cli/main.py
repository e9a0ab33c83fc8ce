"""The `exdate` command: finds the command asked for, runs it, and sets the exit status."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cli.help import first_paragraph, write_list, wrong_usage
from cli.menu import MENU, Group
from cli.options import ActorOption, LedgerOption
from cli.output import report
from cli.output.progress import progress_on_a_terminal
from cli.prompts import AskingCommand
from cli.session import TYPED, current, session
from cli.signatures import optional, taking
from projections import api

_COMMANDS = {name: target for task in MENU.values() for name, target in task.items()}
_STYLE: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}
_REFUSED, _WRONG_USAGE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


class _LazyGroup(TyperGroup):
    """Builds only the command that is asked for, since building them all would slow every one."""

    targets: Mapping[str, str | Callable[..., None]]
    synonyms: Callable[[str], Callable[..., None] | None] | None = None

    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.targets)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        name = cmd_name if cmd_name in self.targets else cmd_name.replace("-", "_")
        target = self.targets.get(name) or (self.synonyms(name) if self.synonyms else None)
        if target is None:
            return ctx.fail(
                f"there is no command {cmd_name!r}. {api.suggestion(name, self.targets)}".strip()
            )
        if not isinstance(target, str):
            return _command(name, target)
        module, _, attribute = target.partition(":")
        return _command(name, getattr(import_module(f"cli.commands.{module}"), attribute))

    def format_options(self, ctx: Any, formatter: Any) -> None:
        write_list(formatter, "Commands", self._summaries(ctx, self.targets))

    def _summaries(self, ctx: Any, names: Iterable[str]) -> list[tuple[str, str]]:
        width = max(map(len, self.targets))
        return [(n.ljust(width), first_paragraph(self.get_command(ctx, n).help)) for n in names]


class _Menu(_LazyGroup):
    targets = _COMMANDS

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for task, names in MENU.items():
            write_list(formatter, task, self._summaries(ctx, names))
        records = (option.get_help_record(ctx) for option in self.get_params(ctx))
        write_list(formatter, "Options", list(filter(None, records)))


def _command(name: str, target: Callable[..., None] | Group) -> Any:
    if isinstance(target, Group):
        group = _LazyGroup(name=name, help=target.help, no_args_is_help=True, rich_markup_mode=None)
        group.targets, group.synonyms = target.commands, target.synonyms
        return group
    single = typer.Typer(**_STYLE)
    single.command(name, cls=AskingCommand)(_with_session(target))
    return typer.main.get_command(single)


def _with_session(function: Callable[..., None]) -> Callable[..., None]:
    """Let `--ledger` and `--actor` follow a command, as well as precede it."""
    signature = inspect.signature(function)
    shared = {"ledger": LedgerOption, "actor": ActorOption}
    added = [name for name in shared if name not in signature.parameters]

    @wraps(function)
    def in_session(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in added}
        with session(
            given.get("ledger") or current().location, given.get("actor") or current().actor
        ):
            function(**arguments)

    extra = (optional(name, shared[name]) for name in added)
    return taking([*signature.parameters.values(), *extra], in_session)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"exdate {version('exdate')}")
        raise typer.Exit


app = typer.Typer(cls=_Menu, no_args_is_help=True, **_STYLE)


@app.callback()
def exdate(
    context: typer.Context,
    ledger: LedgerOption = None,
    actor: ActorOption = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """The book of record of an equity index desk.

    Start with `exdate demo`. To learn more about a command, run `exdate COMMAND --help`.
    """
    location = ledger or os.environ.get("EXDATE_LEDGER") or "exdate.db"
    actor = actor or os.environ.get("EXDATE_ACTOR") or None
    _require_utf8([location, actor or ""])
    context.with_resource(session(location, actor))
    context.with_resource(_quiet_endings())
    context.with_resource(progress_on_a_terminal())


@contextmanager
def _quiet_endings() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        raise SystemExit(_PIPE_CLOSED) from None
    except (KeyboardInterrupt, EOFError, typer.Abort):
        report(
            "interrupted",
            [
                api.Problem(
                    "the command recorded all of its entries or none. `exdate log` shows which."
                )
            ],
        )
        raise SystemExit(_INTERRUPTED) from None
    except OSError as error:
        if error.filename is None:
            _discard_output()
        cause = f"{error.filename or 'the output'}: {error.strerror or error}"
        raise api.Refusal.because(
            cause, "Check the path, its permissions and free space."
        ) from None


def _discard_output() -> None:
    """Python flushes again on its way out, and would complain a second time."""
    if (original := sys.__stdout__) and original is sys.stdout:
        os.dup2(os.open(os.devnull, os.O_WRONLY), original.fileno())


def _require_utf8(words: Iterable[str]) -> None:
    """Python passes other bytes on in a form that no store or file can take."""
    for word in words:
        if word != word.encode(errors="replace").decode():
            typed = os.fsencode(word).decode(errors="backslashreplace")
            raise typer.BadParameter(f"'{typed}' is not UTF-8. Retype it, or rename the file.")


def _exit_status(arguments: Sequence[str]) -> int:
    try:
        _require_utf8(arguments)
        TYPED.set(arguments)
        return app(arguments, prog_name="exdate", standalone_mode=False) or 0
    except api.Refusal as refusal:
        report("error", refusal.problems)
        return _REFUSED
    except typer.TyperException as error:
        if error.message.startswith("Usage:"):  # No command was named, and this is the help.
            print(error.message, file=sys.stderr)
        else:
            report("error", [wrong_usage(error)])
        return _WRONG_USAGE


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", write_through=False)
    sys.exit(_exit_status(sys.argv[1:] if arguments is None else arguments))
