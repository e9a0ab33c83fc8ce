"""Which securities, indices and actions a fact names, whatever kind of fact it is."""

from collections.abc import Iterator
from typing import Any, Literal

import msgspec

from ledger.events.actions import ActionRecord
from ledger.events.control import Proposal, Withdrawal
from ledger.events.fact import Fact
from ledger.events.market import Closes
from ledger.four_eyes import proposed_fact

Named = Literal["security", "index", "action"]
# Events agree on these field names, so a new kind of event needs no line here.
_FIELDS: dict[Named, tuple[str, ...]] = {
    "security": ("security", "securities", "other", "line"),
    "index": ("index", "indices", "underlying"),
    "action": ("action", "actions", "corrects", "after"),
}


def mentions(fact: Fact, named: Named, name: str) -> bool:
    if isinstance(fact, Proposal):
        return mentions(proposed_fact(fact), named, name)
    if isinstance(fact, Closes):
        return named == "security" and name in fact.positions
    if isinstance(fact, Withdrawal):
        return named == "action" and (fact.of, fact.key) == (ActionRecord.kind, name)
    if named == "index" and fact.filing().index == name:
        return True
    return name in _values(msgspec.to_builtins(fact), _FIELDS[named])


def _values(value: Any, fields: tuple[str, ...], is_wanted: bool = False) -> Iterator[object]:
    """The values of some fields at any depth. A record in such a field stands for its id."""
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _values(inner, fields, field in fields or (is_wanted and field == "id"))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _values(item, fields, is_wanted)
    elif is_wanted:
        yield value
