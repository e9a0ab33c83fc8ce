"""`exdate amend`, `exdate cancel` and `exdate override`."""

from typing import Annotated, Any

import typer

from cli.options import ActionArgument, DryRun, Reason
from cli.receipts import acknowledge_actions
from cli.session import open_journal
from cli.term_options import parse_ids, with_terms
from projections import api

_USUAL_TERMS = (
    *("ex_date", "announced", "amount", "currency", "new", "old", "price", "other"),
    *("fraction", "shares", "free_float", "stake", "tax_rate", "provisional"),
)

NewType = Annotated[
    str | None, typer.Option("--type", metavar="TYPE", help="Make it another type of action.")
]
Clear = Annotated[
    list[str] | None,
    typer.Option("--clear", metavar="TERM", help="Remove a term. Can be repeated."),
]


def _changes(
    given: dict[str, Any], clear: list[str] | None, **others: str | None
) -> dict[str, Any]:
    cleared = {term.replace("-", "_"): None for term in clear or ()}
    for term in cleared.keys() - api.TERM_HELP.keys() | cleared.keys() & {"reason"}:
        raise typer.BadParameter(
            f"{term!r} is not a term that can be cleared.", param_hint="--clear"
        )
    return cleared | given | {name: value for name, value in others.items() if value is not None}


def _amend(
    action_id: ActionArgument,
    reason: Reason,
    kind: NewType = None,
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="Move it to another security.")
    ] = None,
    clear: Clear = None,
    reinstate: Annotated[
        bool, typer.Option("--reinstate", help="Bring back a cancelled action.")
    ] = False,
    dry_run: DryRun = False,
    **given: Any,
) -> None:
    """Correct some terms of an action, and keep the others.

    It takes every term that `announce` does. Only the usual ones are listed here.
    """
    terms = _changes(given, clear, type=kind, security=security)
    acknowledge_actions(
        api.amend(open_journal(), action_id, reason, reinstate=reinstate, dry_run=dry_run, **terms)
    )


def cancel(action_id: ActionArgument, reason: Reason, dry_run: DryRun = False) -> None:
    """Cancel an action. It stays in the log."""
    acknowledge_actions(api.cancel(open_journal(), action_id, reason, dry_run=dry_run))


def _override(
    action_id: ActionArgument,
    indices: Annotated[
        list[str], typer.Option(metavar="ID,ID", callback=parse_ids, help="The indices concerned.")
    ],
    reason: Reason,
    kind: NewType = None,
    clear: Clear = None,
    undo: Annotated[bool, typer.Option("--undo", help="Return to the rulebook.")] = False,
    dry_run: DryRun = False,
    **given: Any,
) -> None:
    """Treat an action differently in some indices.

    Give another type, date or terms for those indices. If you give none, they ignore the action.
    It takes every term that `announce` does. Only the usual ones are listed here.
    """
    terms = _changes(given, clear, type=kind)
    acknowledge_actions(
        api.override(
            open_journal(), action_id, indices, reason, undo=undo, dry_run=dry_run, **terms
        )
    )


amend = with_terms(_amend, api.TERM_HELP, shown=_USUAL_TERMS)
override = with_terms(_override, api.TERM_HELP, shown=_USUAL_TERMS)
