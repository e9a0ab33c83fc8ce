"""What a fact changes: what held under its key before, and the two side by side in words."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, in_words
from ledger.events.market import Closes, Quote, Rates
from ledger.lookup import address
from ledger.view import View

_FIELDS_NAMED = 6


def held_before(view: View, fact: Fact) -> Fact | None:
    """What the view holds under a fact's key. Of a day's figures, only those that it names."""
    kind, key = address(fact)
    found = None if key is None else view.latest(kind, [key]).get(key)
    if found is None or not fact.layered:
        return found.fact if found else None
    named = figures(fact)
    earlier = {item: value for item, value in figures(found.fact).items() if item in named}
    return with_figures(fact, earlier) if any(earlier.values()) else None


def was_and_now(before: View, fact: Fact) -> tuple[str | None, str]:
    """A fact in words, after what it replaces in `before`. Both name the fields that differ,
    where their summaries would not show it."""
    held, now = held_before(before, fact), fact.describe()
    if held is None:
        return None, now
    was = held.describe()
    if type(held) is not type(fact) or isinstance(fact, Withdrawal):
        return was, now
    changes = _figure_changes(held, fact) if fact.layered else fact.changes(held)
    if was != now and not fact.is_input:
        return was, now
    hidden = [
        (name, old, new)
        for name, old, new in changes
        if was == now or not (_shows(was, old) and _shows(now, new))
    ]
    return (
        was + _listed([f"{name} {in_words(old)}" for name, old, _ in hidden]),
        now + _listed([f"{name} {in_words(new)}" for name, _, new in hidden]),
    )


def figures(fact: Fact | None) -> dict[str, Quote | Decimal | None]:
    """A day's closes by security, or its rates by pair. None is one that is withdrawn."""
    if isinstance(fact, Closes):
        return {name: quote if quote.close else None for name, quote in fact.quotes().items()}
    return dict(fact.rates) if isinstance(fact, Rates) else {}


def with_figures(like: Fact, given: Mapping[str, Any]) -> Fact:
    """Other closes or rates, of the same day and source."""
    if isinstance(like, Closes):
        quotes = {name: quote or Quote(None) for name, quote in given.items()}
        return Closes.of(like.day, quotes, like.source)
    assert isinstance(like, Rates)
    return Rates(day=like.day, source=like.source, rates=dict(given))


def _figure_changes(held: Fact, fact: Fact) -> list[tuple[str, object, object]]:
    old, new = (
        {name: getattr(value, "close", value) for name, value in figures(each).items()}
        for each in (held, fact)
    )
    return [(name, old.get(name), now) for name, now in new.items() if old.get(name) != now]


def _shows(words: str, value: object) -> bool:
    return value is None or str(value) in (word.strip(",:;") for word in words.split())


def _listed(changes: list[str]) -> str:
    more = len(changes) - _FIELDS_NAMED
    named = [*changes[:_FIELDS_NAMED], *([f"and {more} more"] if more > 0 else [])]
    return f" ({', '.join(named)})" if named else ""
