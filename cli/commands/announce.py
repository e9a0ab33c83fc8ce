"""`exdate announce`, with a command of its own for each type of action."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import zip_longest
from typing import Annotated, Any

import typer

from cli.menu import Group
from cli.options import DryRun, SecurityArgument
from cli.output import note
from cli.prompts import also_asking, ask
from cli.receipts import acknowledge_actions
from cli.session import open_journal, open_view
from cli.term_options import parse_term, with_terms
from projections import api


def _announcing(word: str) -> Callable[..., None] | None:
    """The command for a type, or for a synonym of one."""
    name = api.type_named(word)
    if name is None:
        return None

    def announce(
        security: SecurityArgument,
        action_id: Annotated[
            str | None,
            typer.Option("--id", metavar="ID", help="Its id. Default: SECURITY-DATE-TYPE."),
        ] = None,
        dry_run: DryRun = False,
        **given: Any,
    ) -> None:
        acknowledge_actions(
            api.announce(open_journal(), word, security, id=action_id, dry_run=dry_run, **given)
        )

    kind = api.ACTION_TYPES[name]
    example = f"exdate announce {name} ACME {kind.example}"
    announce.__doc__ = f"{kind.summary}\n\n\b\nFor example:\n  {example}"
    terms = dict.fromkeys([*api.spoken_order(kind.terms), *api.TERM_HELP])
    return also_asking(partial(_missing, name), with_terms(announce, terms, shown=kind.terms))


def _missing(kind: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    given = {term: arguments[term] for term in api.TERM_HELP if arguments[term] not in (None, ())}
    view, answers = open_view(), dict[str, Any]()
    while choices := api.next_questions(view, kind, arguments["security"], given | answers):
        for question, instead in zip_longest(choices, choices[1:]):
            term, unit = question.term, f", in {question.currency}" if question.currency else ""
            otherwise = f" Leave it empty to give `{instead.term}` instead." if instead else ""
            note(api.TERM_HELP[term] + otherwise)
            answer = ask(term + unit, partial(parse_term, term), may_skip=bool(instead))
            if answer is not None:
                answers[term] = answer
                break
    return answers


class _Commands(Mapping[str, Callable[..., None]]):
    """Each is built when it is asked for, since each has an option for every term."""

    def __getitem__(self, name: str) -> Callable[..., None]:
        if name in api.ACTION_TYPES and (command := _announcing(name)):
            return command
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(api.ACTION_TYPES))

    def __len__(self) -> int:
        return len(api.ACTION_TYPES)


ANNOUNCE = Group(
    "Record one corporate action.\n\nEach type has its own help, with an example. The synonyms "
    "of the actions table work too, such as `dividend`, `bonus` or `merger`.",
    _Commands(),
    _announcing,
)
