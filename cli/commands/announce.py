"""`exdate announce`, with a command of its own for each type of action."""

import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from cli.menu import Group
from cli.options import DryRun, SecurityArgument
from cli.output import note
from cli.receipts import acknowledge_actions
from cli.session import open_journal
from cli.term_options import parse_term, with_terms
from ledger.by_hand import actions
from rules.actions.catalogue import ACTION_TYPES, ActionType
from rules.actions.checks import missing_terms
from rules.actions.terms import TERM_HELP, Action
from rules.problems import Refusal


def _announcing(kind: ActionType) -> Callable[..., None]:
    def announce(
        security: SecurityArgument,
        action_id: Annotated[
            str | None, typer.Option("--id", metavar="ID", help="Default: SECURITY-DATE-TYPE.")
        ] = None,
        dry_run: DryRun = False,
        **given: Any,
    ) -> None:
        journal = open_journal()
        if _is_a_terminal() and not given.get("provisional"):
            _ask_for_missing(kind, security, given)
        acknowledge_actions(
            actions.announce(journal, kind.name, security, id=action_id, dry_run=dry_run, **given)
        )

    announce.__doc__ = f"{kind.summary}\n\n\b\nexdate announce {kind.name} ACME {kind.example}"
    return with_terms(announce, dict.fromkeys([*kind.terms, *TERM_HELP]), shown=kind.terms)


def _is_a_terminal() -> bool:
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def _ask_for_missing(kind: ActionType, security: str, given: dict[str, Any]) -> None:
    while missing := missing_terms(Action(id="", type=kind.name, security=security, **given)):
        for term in missing[0]:
            if (value := _ask(term, may_skip=term != missing[0][-1])) is not None:
                given[term] = value
                break


def _ask(term: str, *, may_skip: bool) -> object:
    note(TERM_HELP[term] + (" Leave it empty to give another term instead." if may_skip else ""))
    while True:
        text = typer.prompt(term, "" if may_skip else None, show_default=False, err=True).strip()
        try:
            return parse_term(term, text) if text else None
        except (typer.BadParameter, Refusal) as error:
            note(str(error))


ANNOUNCE = Group(
    "Record one corporate action.\n\nEach type has its own help, with an example.",
    {name: _announcing(kind) for name, kind in ACTION_TYPES.items()},
)
