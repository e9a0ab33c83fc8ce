"""An option for each term of an action, so that commands take the columns of the actions table."""

import inspect
from collections.abc import Callable, Collection, Iterable
from datetime import date
from decimal import Decimal
from functools import wraps
from typing import Annotated, Any

import typer

from cli.options import parse_day, parse_number
from cli.signatures import optional, taking
from projections import api

_METAVARS = {date: "DATE", Decimal: "NUMBER", str: "TEXT"}


def with_terms(
    function: Callable[..., None], terms: Iterable[str], shown: Collection[str] | None = None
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

    options = (
        optional(term, _option(term, is_hidden=shown is not None and term not in shown))
        for term in added
    )
    return taking([*own, *options], with_given)


def flag_of(term: str) -> str:
    return f"--{term.replace('_', '-')}"


def with_own_flags(parameters: Iterable[Any], words: Iterable[str]) -> list[str]:
    """A command line in which each synonym of a term, such as --ccy, is the term's own option."""
    takes_a_value = {flag: not getattr(p, "is_flag", True) for p in parameters for flag in p.opts}
    found: list[str] = []
    for word in words:
        flag, equals, value = word.partition("=")
        is_value = "--" in found or (found and takes_a_value.get(found[-1]))
        is_unknown = flag.startswith("--") and flag not in takes_a_value and not is_value
        term = api.term_named(flag) if is_unknown and "--ex-date" in takes_a_value else None
        found.append(flag_of(term) + equals + value if term else word)
    return found


def parse_term(term: str, text: str) -> object:
    kind, choices = api.term_kind(term)
    if kind is date:
        return parse_day(text)
    if kind is Decimal:
        return parse_number(flag_of(term), text, is_part=term in api.FRACTION_TERMS)
    if kind is tuple:
        return parse_ids([text])
    if choices and text not in choices:
        raise typer.BadParameter(f"{text!r} is none of: {', '.join(choices)}.")
    return text


def parse_ids(given: list[str] | None) -> list[str] | None:
    """From `A,B`, or the option twice. A blank is refused, since no indices would mean all."""
    ids = [name.strip() for text in given or () for name in text.split(",")]
    if not all(ids):
        raise typer.BadParameter("an id is empty.", param_hint="--indices")
    return ids or None


def _option(term: str, *, is_hidden: bool) -> object:
    flag, words, (kind, choices) = flag_of(term), api.TERM_HELP[term], api.term_kind(term)
    if kind is bool:
        switch = typer.Option(f"{flag}/--no-{flag[2:]}", help=words, hidden=is_hidden)
        return Annotated[bool | None, switch]
    if kind is tuple:
        ids = typer.Option(flag, help=words, hidden=is_hidden, metavar="ID,ID", callback=parse_ids)
        return Annotated[list[str] | None, ids]
    option = typer.Option(
        flag,
        help=f"{words} One of: {', '.join(choices)}." if choices else words,
        hidden=is_hidden,
        metavar=_METAVARS[kind],
        parser=lambda text: parse_term(term, text),
    )
    return Annotated[object, option]
