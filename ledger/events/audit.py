"""Records of governance."""

from ledger.events.fact import Fact

KINDS: tuple[type[Fact], ...] = ()
