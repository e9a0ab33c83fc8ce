"""On a terminal, a command asks for what it lacks, and confirms before it records the answers.

Anywhere else nothing is asked, and what is missing is an error.
"""

import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import typer

from cli.help import Command
from cli.output import note, report
from cli.session import current, open_view, session
from cli.term_options import with_own_flags
from projections import api

_T = TypeVar("_T")
Questions = Callable[[Mapping[str, Any]], dict[str, Any]]
"""Asks for what a command's arguments lack, and gives the answers."""


def is_a_terminal() -> bool:
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def also_asking(questions: Questions, command: Callable[..., None]) -> Callable[..., None]:
    """Give a command questions of its own, which come after the security."""
    vars(command)["questions"] = questions
    return command


def ask(label: str, read: Callable[[str], _T], *, may_skip: bool = False) -> _T | None:
    """Asks until the answer can be read."""
    while True:
        sys.stdout.flush()
        print(f"{label}: ", end="", file=sys.stderr, flush=True)
        answer = _answer()
        try:
            if answer or may_skip:
                return read(answer) if answer else None
        except typer.BadParameter as error:
            report("error", [api.Problem(error.message)])
        except api.Refusal as refusal:
            report("error", refusal.problems)


class AskingCommand(Command):
    _typed: Sequence[str] = ()
    _spared: Sequence[str | None] = ()
    """The required parameters that can be asked for instead."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._typed = list(args)
        if is_a_terminal() and not set(args) & set(ctx.help_option_names):
            spared = [p for p in self.params if p.required and p.name in ("security", "reason")]
            for parameter in spared:
                parameter.required = False
            self._spared = [parameter.name for parameter in spared]
        return super().parse_args(ctx, with_own_flags(self.params, args))

    def invoke(self, ctx: Any) -> Any:
        if not is_a_terminal():
            return super().invoke(ctx)
        answers = self._answers(ctx.params)
        try:
            return self._confirmed(ctx, answers)
        except api.NoReason:  # Such as for `publish --accept-all`, where it is needed only then.
            if "reason" not in ctx.params:
                raise
            return self._confirmed(ctx, answers | {"reason": ask("reason", str)})

    def _answers(self, given: Mapping[str, Any]) -> dict[str, Any]:
        left_out, answers = [name for name in self._spared if given[str(name)] is None], {}
        with session(given.get("ledger") or current().location, current().actor):
            if "security" in left_out:
                view = open_view()
                answers["security"] = ask("security", lambda name: api.security_named(view, name))
            if questions := getattr(self.callback, "questions", None):
                answers |= questions({**given, **answers})
        if "reason" in left_out:
            answers["reason"] = ask("reason", str)
        return answers

    def _confirmed(self, ctx: Any, answers: Mapping[str, Any]) -> Any:
        """Read back by a dry run, or else as the whole command."""
        ctx.params |= answers
        if answers and "reason" in ctx.params and not ctx.params.get("dry_run"):
            if "dry_run" in ctx.params:
                ctx.invoke(self.callback, **ctx.params | {"dry_run": True})
            else:
                note(f"This would run `{ctx.command_path} {shlex.join(self._typed)}`.")
            if "reason" in answers:
                note(f"Reason: {answers['reason']}")
            if not ask("Record this? [y/N]", _is_yes, may_skip=True):
                note("Nothing was recorded.")
                raise typer.Exit(1)
        return super().invoke(ctx)


def _answer() -> str:
    line = sys.stdin.readline()
    if not line:
        print(file=sys.stderr)
        raise EOFError
    return line.strip()


def _is_yes(answer: str) -> bool:
    if answer.lower() not in ("y", "yes", "n", "no"):
        raise typer.BadParameter("answer y or n.")
    return answer.lower().startswith("y")
