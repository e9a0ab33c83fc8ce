"""Naming the entry at fault when a day cannot be calculated."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import DecimalException

from projections.replay.books.market import IndexMarket
from projections.replay.results import Cause
from rules.problems import Problem, Refusal

FAULTS = (Refusal, DecimalException)
_NO_RESULT = Problem("its figures have no result", "Check them against the source.")


def calculation_error(market: IndexMarket, cause: Cause | None, fault: Exception) -> Refusal:
    lead = f"{market.definition.id} cannot be calculated on {market.day}"
    place = f"entry {cause.entry} ({cause.id})" if cause else ""
    problems = fault.problems if isinstance(fault, Refusal) else [_NO_RESULT]
    return Refusal(*(Problem(f"{lead}: {p.cause}", p.remedy, p.place or place) for p in problems))


@contextmanager
def attributed_to(market: IndexMarket, cause: Cause) -> Iterator[None]:
    try:
        yield
    except FAULTS as fault:
        raise calculation_error(market, cause, fault) from None
