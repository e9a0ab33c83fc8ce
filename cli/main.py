"""The `exdate` command: finds the command asked for, runs it, and sets the exit status."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cli.menu import MENU, Group
from cli.options import ActorOption, LedgerOption
from cli.output import report
from cli.progress import progress_on_a_terminal
from cli.session import current, session
from rules.problems import Problem, Refusal, suggestion

_COMMANDS = {name: target for task in MENU.values() for name, target in task.items()}
_STYLE: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}
_REFUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 130, 141


class _LazyGroup(TyperGroup):
    """Builds only the command that is asked for, since building them all would slow every one."""

    targets: Mapping[str, str | Callable[..., None]]

    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.targets)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        name = cmd_name if cmd_name in self.targets else cmd_name.replace("-", "_")
        if name not in self.targets:
            ctx.fail(f"No such command {cmd_name!r}. {suggestion(name, self.targets)}".strip())
        target = self.targets[name]
        if not isinstance(target, str):
            return _command(name, target)
        module, _, attribute = target.partition(":")
        return _command(name, getattr(import_module(f"cli.commands.{module}"), attribute))


class _Menu(_LazyGroup):
    targets = _COMMANDS

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, names in MENU.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(f"{n:13}", self.get_command(ctx, n).get_short_help_str(80)) for n in names]
                )


def _command(name: str, target: Callable[..., None] | Group) -> Any:
    if isinstance(target, Group):
        group = _LazyGroup(name=name, help=target.help, no_args_is_help=True, rich_markup_mode=None)
        group.targets = target.commands
        return group
    single = typer.Typer(**_STYLE)
    single.command(name)(_with_session(target))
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

    extra = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=shared[name]
        )
        for name in added
    ]
    parameters = [*signature.parameters.values(), *extra]
    in_session.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    in_session.__annotations__ = {p.name: p.annotation for p in parameters}
    return in_session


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
    """The book of record of an equity index desk. `exdate COMMAND --help` says more."""
    location = ledger or os.environ.get("EXDATE_LEDGER") or "exdate.db"
    context.with_resource(session(location, actor or os.environ.get("EXDATE_ACTOR") or None))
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
    except KeyboardInterrupt:
        report(
            "interrupted", [Problem("a batch is recorded whole or not at all; see `exdate log`")]
        )
        raise SystemExit(_INTERRUPTED) from None
    except OSError as error:
        if error.filename is None:
            _discard_output()
        cause = f"{error.filename or 'the output'}: {error.strerror or error}"
        raise Refusal.because(cause, "Check the path, its permissions and free space.") from None


def _discard_output() -> None:
    """Python flushes again on its way out, and would complain a second time."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", write_through=False)
    try:
        app(arguments, prog_name="exdate")
    except Refusal as refusal:
        report("error", refusal.problems)
        sys.exit(_REFUSED)
