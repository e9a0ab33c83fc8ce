"""What was published, and what was decided about it."""

from ledger.events.fact import Fact

KINDS: tuple[type[Fact], ...] = ()
