"""Sorts published claims into as few replays as their vintages allow."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from ledger.events.indices import OverlayRecord
from ledger.view import View


class Claim(NamedTuple):
    """An entry that says what one day of an index comes to, given the entries up to another."""

    entry: int
    index_id: str
    day: date
    computed_from: int


def vintages(view: View, claims: Sequence[Claim]) -> Iterator[list[Claim]]:
    """Runs of claims, oldest first. The ledger as the last of a run cites it serves them all,
    because no input in between affects a day that an earlier one claims."""
    indices = _with_all_beneath(view, {claim.index_id for claim in claims})
    claims = sorted(claims, key=attrgetter("computed_from"))
    later = view.inputs(claims[0].computed_from) if claims else []
    inputs = deque(row for row in later if row.index_id is None or row.index_id in indices)
    run: list[Claim] = []
    latest = date.min
    for claim in claims:
        while inputs and inputs[0].entry <= claim.computed_from:
            if str(inputs.popleft().affects) <= latest.isoformat() and run:
                yield run
                run, latest = [], date.min
        run.append(claim)
        latest = max(latest, claim.day)
    if run:
        yield run


def _with_all_beneath(view: View, indices: Iterable[str]) -> set[str]:
    """The indices, and every index that any of them was ever built on."""
    beneath = defaultdict(set)
    for entry in view.entries([row.entry for row in view.history(OverlayRecord.kind)]):
        if isinstance(entry.fact, OverlayRecord):
            beneath[entry.fact.definition.id].add(entry.fact.definition.overlay.underlying)
    found: set[str] = set()
    unseen = set(indices)
    while unseen:
        found |= unseen
        unseen = {underlying for index in unseen for underlying in beneath[index]} - found
    return found
