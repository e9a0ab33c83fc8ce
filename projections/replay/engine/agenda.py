"""The steps that an index has still to take, and the order of those that fall on one day."""

from collections.abc import Iterator
from datetime import date
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

from msgspec import Struct

from projections.replay.results import Cause
from rules.actions.catalogue import ACTION_TYPES, Stage
from rules.treatments.adjustment import Step
from rules.treatments.membership.suspensions import while_frozen
from rules.treatments.situation import TREATMENTS

_RANKS = {name: rank for rank, name in enumerate(ACTION_TYPES)}
_Order = tuple[Any, ...]


class Due(Struct, frozen=True, gc=False):
    entry: int
    step: Step

    @property
    def cause(self) -> Cause:
        step = self.step
        return Cause(self.entry, step.action.id, step.action.type, step.security)


class Agenda:
    def __init__(self, waiting: list[Due]) -> None:
        self.waiting = waiting
        self._day = date.min
        self._today: list[tuple[_Order, int, Due]] = []
        self._count = count()

    def begin(self, day: date, planned: list[Due]) -> None:
        self._day = day
        every = self.waiting + planned
        self.waiting = [due for due in every if due.step.day > day]
        today = [due for due in every if due.step.day <= day]
        self._today = [(_order(due.step, today), next(self._count), due) for due in today]
        heapify(self._today)

    def add(self, due: Due) -> None:
        if due.step.day > self._day:
            self.waiting.append(due)
        else:
            heappush(self._today, (_order(due.step, []), next(self._count), due))

    def before(self, stage: int) -> Iterator[Due]:
        """Today's steps of the earlier stages, in order, with any that they add."""
        while self._today and self._today[0][0][0] < stage:
            yield heappop(self._today)[-1]

    def frozen(self) -> set[str]:
        return {
            due.step.security for due in self.waiting if due.step.treatment == while_frozen.name
        }


def _order(step: Step, today: list[Due]) -> _Order:
    """By stage, type and security; but behind the action that it names as `after`."""
    action, stage = step.action, TREATMENTS[step.treatment].stage
    own = (stage, _RANKS[action.type], step.security, action.day, action.id)
    if action.after is None or not Stage.BASKET < stage < Stage.CLOSE:
        return own
    named = [_order(due.step, today) for due in today if due.step.action.id == action.after]
    return max([own, *(order + own for order in named if order[0] < Stage.CLOSE)])
