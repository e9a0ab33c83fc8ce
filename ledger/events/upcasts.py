"""How an entry of a retired version is read. Its stored bytes never change."""

from collections.abc import Callable
from typing import Any

Fields = dict[str, Any]

_EURONEXT = {"takeovers.divisor_for_cash_only": True}
_SETTINGS_OF_FORMAT_2: dict[str, Fields] = {
    "cboe": {"spin_offs.never_listed": "theoretical"},
    "euronext": _EURONEXT,
    "euronext-oslo": _EURONEXT,
    "euronext-pab": _EURONEXT,
    "solactive": {
        "exits.nationalisation.price_from_announcement": True,
        "spin_offs.untraded_joins_basket": False,
        "takeovers.follows_another_currency": False,
    },
}
"""Written out, so that a later change to a preset does not reach an old ledger."""


def _index_v1(fields: Fields) -> tuple[str, Fields]:
    """Fill in the settings that format 1 lacked or had wrong, except where a house rule is set."""
    rulebook = fields["definition"]["rulebook"]
    for setting, value in _SETTINGS_OF_FORMAT_2.get(rulebook["name"], {}).items():
        if setting not in rulebook.get("house_rules", ()):
            *path, name = setting.split(".")
            group = rulebook
            for part in path:
                group = group.setdefault(part, {})
            group[name] = value
    return "index.v2", fields


UPCASTS: dict[str, Callable[[Fields], tuple[str, Fields]]] = {"index.v1": _index_v1}
"""For each retired stored name, a function that gives the next name and the fields under it."""
