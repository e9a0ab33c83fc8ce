"""`exdate announce`, with a command of its own for each type of action."""

import sys
from collections.abc import Callable, Sequence
from datetime import date
from itertools import zip_longest
from typing import Annotated, Any

import typer

from cli.menu import Group
from cli.options import DryRun, SecurityArgument
from cli.output import note
from cli.receipts import acknowledge_actions
from cli.session import open_journal
from cli.term_options import parse_term, with_terms
from ledger.directory import Directory
from ledger.manual_entry import actions
from ledger.view import View
from rules.actions.catalogue import ACTION_TYPES, ActionType
from rules.actions.checks import missing_terms
from rules.actions.terms import TERM_HELP, Action
from rules.problems import Refusal


def _announcing(kind: ActionType) -> Callable[..., None]:
    def announce(
        security: SecurityArgument,
        action_id: Annotated[
            str | None,
            typer.Option("--id", metavar="ID", help="Its id. Default: SECURITY-DATE-TYPE."),
        ] = None,
        dry_run: DryRun = False,
        **given: Any,
    ) -> None:
        journal = open_journal()
        if _is_a_terminal() and not given.get("provisional"):
            _ask_for_missing(journal.view(), kind, security, given)
        acknowledge_actions(
            actions.announce(journal, kind.name, security, id=action_id, dry_run=dry_run, **given)
        )

    example = f"exdate announce {kind.name} ACME {kind.example}"
    announce.__doc__ = f"{kind.summary}\n\n\b\nFor example:\n  {example}"
    terms = dict.fromkeys([*_as_spoken(kind.terms), *TERM_HELP])
    return with_terms(announce, terms, shown=kind.terms)


def _as_spoken(terms: Sequence[str]) -> list[str]:
    """A ratio's halves stay together, as in "1 for 4 at 60"."""
    return sorted(terms, key=lambda term: terms.index("new" if term == "old" else term))


def _is_a_terminal() -> bool:
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def _ask_for_missing(view: View, kind: ActionType, name: str, given: dict[str, Any]) -> None:
    directory, order = Directory.of(view), _as_spoken(kind.terms)
    # A mistyped security is refused here, before any question.
    security = directory.identify(name, given.get("ex_date") or given.get("announced") or date.max)
    currency = given.get("currency") or directory.currencies[security]
    if given.keys() - set(order):
        return  # No answer could mend a term that this type does not take.
    while missing := missing_terms(Action(id="", type=kind.name, security=security, **given)):
        choices = min(missing, key=lambda terms: order.index(terms[0]))
        for term, instead in zip_longest(choices, choices[1:]):
            unit = (
                f", in {currency}" if term in ("amount", "price") and "other" not in given else ""
            )
            if (value := _ask(term, unit, instead)) is not None:
                given[term] = value
                break


def _ask(term: str, unit: str, instead: str | None) -> object:
    note(TERM_HELP[term] + (f" Leave it empty to give `{instead}` instead." if instead else ""))
    while True:
        answer = typer.prompt(term + unit, "" if instead else None, show_default=False, err=True)
        try:
            return parse_term(term, answer.strip()) if answer.strip() else None
        except (typer.BadParameter, Refusal) as error:
            note(str(error))


ANNOUNCE = Group(
    "Record one corporate action.\n\nEach type has its own help, with an example.",
    {name: _announcing(ACTION_TYPES[name]) for name in sorted(ACTION_TYPES)},
)
