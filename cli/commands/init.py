"""`exdate init`."""

from cli.output import note
from cli.session import current
from ledger.journal import Journal


def init() -> None:
    """Create an empty ledger."""
    with Journal.create(current().location, current().actor) as journal:
        note(f"Created the ledger {journal.store.name}. Next: `exdate import FILES`.")
