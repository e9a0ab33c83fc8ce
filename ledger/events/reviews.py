"""What reviews read, and what they decided."""

from ledger.events.fact import Fact

KINDS: tuple[type[Fact], ...] = ()
