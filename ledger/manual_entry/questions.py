"""What a person who types an action has still to be asked."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from attrs import frozen

from ledger.directory import Directory
from ledger.view import View
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.checks import missing_terms
from rules.actions.terms import Action


@frozen
class Question:
    """A term that an action lacks."""

    term: str
    currency: str | None
    """What the answer is in, if it is an amount of money."""


def next_questions(
    view: View, type: str, security: str, terms: Mapping[str, Any]
) -> list[Question]:
    """The next thing to ask about an action: one term, or several of which one is enough.

    There is nothing once it is complete, or if no answer could make it so.
    """
    order, directory = spoken_order(ACTION_TYPES[type].terms), Directory.of(view)
    security = directory.identify(
        security, terms.get("ex_date") or terms.get("announced") or date.max
    )
    if terms.get("provisional") or terms.keys() - set(order):
        return []
    missing = missing_terms(Action(id="", type=type, security=security, **terms))
    currency = terms.get("currency") or directory.currencies[security]
    # The price of a spin-off is in the new company's currency.
    money = ("amount",) if "other" in terms else ("amount", "price")
    choices = min(missing, key=lambda some: order.index(some[0]), default=[])
    # Who gave a rights issue's ratio has passed over its amount, and is not offered it again.
    passed_over = {
        term for need in ACTION_TYPES[type].needs if terms.keys() & need for term in need
    }
    choices = [term for term in choices if term not in passed_over] or choices
    return [Question(term, currency if term in money else None) for term in choices]


def spoken_order(terms: Sequence[str]) -> list[str]:
    """Terms with a ratio's halves together, as in "1 for 4 at 60"."""
    return sorted(terms, key=lambda term: terms.index("new" if term == "old" else term))


def security_named(view: View, name: str) -> str:
    """The id of the security that has an id, ticker or ISIN, or a refusal."""
    return Directory.of(view).identify(name)
