"""The closed table of event types. Opening a ledger never imports anything that it names."""

from ledger.events import (
    actions,
    audit,
    control,
    indices,
    market,
    messages,
    overlays,
    publishing,
    recipes,
    reference,
    reviews,
    undo,
)
from ledger.events.fact import Fact

_MODULES = (
    control,
    reference,
    market,
    indices,
    actions,
    messages,
    reviews,
    overlays,
    publishing,
    audit,
    recipes,
    undo,
)
KINDS: dict[str, type[Fact]] = {kind.kind: kind for module in _MODULES for kind in module.KINDS}


def topic_of(kind: type[Fact]) -> str:
    return f"{kind.kind}.v{kind.version}"
