"""What may be wrong at a break. Each module proposes the hypotheses of one kind of fact.

A prior is the logarithm of how often such an error is the cause of a break. Priors are rough:
they settle the order only where the replays fit equally well.
"""

from collections.abc import Iterator

from projections.reconciliation.diagnosis.causes import (
    baskets,
    ex_dates,
    histories,
    market_data,
    missing_actions,
    overlay_terms,
    recorded_actions,
    settings,
)
from projections.reconciliation.diagnosis.hypotheses import Hypothesis
from projections.reconciliation.diagnosis.screening import Window

_KINDS = (
    recorded_actions,
    ex_dates,
    missing_actions,
    market_data,
    histories,
    baskets,
    settings,
    overlay_terms,
)


def hypotheses_for(window: Window) -> Iterator[Hypothesis]:
    for kind in _KINDS:
        yield from kind.hypotheses(window)
