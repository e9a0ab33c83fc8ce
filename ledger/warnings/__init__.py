"""What is suspicious in a batch, seen beside the ledger's facts of the days around it."""

from collections.abc import Sequence
from itertools import islice

from ledger.drafts import Draft
from ledger.view import View
from ledger.warnings.completeness import (
    days_to_come,
    gaps_in_baskets,
    sparse_days,
    unpriced_openings,
)
from ledger.warnings.context import BatchContext
from ledger.warnings.dates import closed_days, distant_days, misdated_actions
from ledger.warnings.plausibility import action_doubts, payment_doubts, price_doubts, rate_doubts
from rules.problems import Problem

_MOST = 500
"""Of each kind. Finding a warning's row takes time, and nobody reads more."""


def batch_warnings(view: View, drafts: Sequence[Draft]) -> list[Problem]:
    """The doubts that sound drafts raise, each placed at its row."""
    batch = BatchContext(view, drafts)
    kinds = (
        *(check(drafts) for check in (sparse_days, days_to_come, gaps_in_baskets)),
        *(
            check(view, drafts)
            for check in (closed_days, distant_days, misdated_actions, unpriced_openings)
        ),
        *(check(batch) for check in (action_doubts, payment_doubts, price_doubts, rate_doubts)),
    )
    return [doubt for doubts in kinds for doubt in islice(doubts, _MOST)]
