"""`exdate init`."""

from cli.output import note
from cli.session import current
from projections import api


def init() -> None:
    """Create an empty ledger."""
    with api.Journal.create(current().location, current().actor) as journal:
        note(f"Created the ledger {journal.name}. Next: `exdate import FILES`.")
