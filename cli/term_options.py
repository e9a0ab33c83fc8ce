"""An option for each term of an action, so that commands take the columns of the actions table."""

import inspect
from collections.abc import Callable, Collection, Iterable
from datetime import date
from decimal import Decimal
from functools import cache, wraps
from typing import Annotated, Any, get_args, get_origin

import typer

from cli.options import parse_day, parse_number
from rules.actions.terms import TERM_HELP, Action


def with_terms(
    function: Callable[..., None], terms: Iterable[str], shown: Collection[str] = TERM_HELP
) -> Callable[..., None]:
    """Give a command these options in place of its `**given`, which gets those that were typed.
    Only the `shown` ones are in its help."""
    signature = inspect.signature(function)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [term for term in terms if term not in signature.parameters]

    @wraps(function)
    def with_given(**arguments: Any) -> None:
        typed = {term: arguments.pop(term) for term in added}
        function(**arguments, **{term: value for term, value in typed.items() if value is not None})

    options = [
        inspect.Parameter(
            term,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=_option(term, is_hidden=term not in shown),
        )
        for term in added
    ]
    parameters = [*(p.replace(kind=p.KEYWORD_ONLY) for p in own), *options]
    with_given.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_given.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_given


def parse_term(term: str, text: str) -> object:
    return _reading(term)[1](text)


def _option(term: str, *, is_hidden: bool) -> Any:
    flag, words = f"--{term.replace('_', '-')}", TERM_HELP[term]
    if _type_of(term) is bool:
        option = typer.Option(f"{flag}/--no-{flag[2:]}", help=words, hidden=is_hidden)
        return Annotated[bool | None, option]
    metavar, parser = _reading(term)
    option = typer.Option(flag, help=words, hidden=is_hidden, metavar=metavar, parser=parser)
    return Annotated[object, option]


def _type_of(term: str) -> Any:
    hint: Any = Action.__annotations__[term]
    return get_origin(hint) if hint == tuple[str, ...] else get_args(hint)[0]


@cache
def _reading(term: str) -> tuple[str, Callable[[str], object]]:
    kind = _type_of(term)
    if kind is date:
        return "DATE", parse_day
    if kind is Decimal:
        return "NUMBER", parse_number
    if kind is tuple:
        return "ID,ID", parse_ids
    choices = get_args(kind)

    def one_of(text: str) -> str:
        if choices and text not in choices:
            raise typer.BadParameter(f"{text!r} is none of: {', '.join(choices)}.")
        return text

    return "|".join(choices) or "TEXT", one_of


def parse_ids(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))
