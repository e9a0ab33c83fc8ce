"""A day is published or decided on all that the ledger knows of it at that moment."""

from datetime import date

from ledger.events.indices import OverlayRecord
from ledger.events.publishing import LetStand, Publication
from ledger.view import View


def is_overtaken(view: View, claim: Publication | LetStand) -> bool:
    """Whether the view has an input for the claim's day that its calculation did not know."""
    indices = [claim.index]
    while overlay := next(view.all(OverlayRecord, index=indices[-1]), None):
        if (underlying := overlay.fact.definition.overlay.underlying) in indices:
            break  # Only a forged ledger has a cycle.
        indices.append(underlying)
    return (view.first_affected(claim.computed_from, *indices) or date.max) <= claim.day
