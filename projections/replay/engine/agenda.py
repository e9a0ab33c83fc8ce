"""The steps that an index has still to take, and the order of those that fall on one day."""

from collections.abc import Iterator
from datetime import date
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

from msgspec import Struct

from projections.replay.results import Cause
from rules.actions.catalogue import ACTION_TYPES, CAPITAL_TYPES, Stage
from rules.treatments.adjustment import Step
from rules.treatments.membership.departures import RULES
from rules.treatments.membership.suspensions import while_frozen
from rules.treatments.sequence import precedes_its_exit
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
        if not (every := self.waiting + planned):
            self._today = []
            return
        self.waiting = [due for due in every if due.step.day > day]
        today = [due for due in every if due.step.day <= day]
        order = _Ordering([due.step for due in today])
        self._today = [(order.of(due.step), next(self._count), due) for due in today]
        heapify(self._today)

    @property
    def has_steps_today(self) -> bool:
        return bool(self._today)

    def add(self, due: Due) -> None:
        if due.step.day > self._day:
            self.waiting.append(due)
        else:
            heappush(self._today, (_Ordering([]).of(due.step), next(self._count), due))

    def before(self, stage: int) -> Iterator[Due]:
        """Today's steps of the earlier stages, in order, with any that they add."""
        while self._today and self._today[0][0][0] < stage:
            yield heappop(self._today)[-1]

    def frozen(self) -> set[str]:
        return {
            due.step.security for due in self.waiting if due.step.treatment == while_frozen.name
        }


class _Ordering:
    """By stage, type and security, except that some steps wait for others."""

    def __init__(self, steps: list[Step]) -> None:
        self._steps = steps
        self._deliveries = [s for s in steps if s.action.other and s.security == s.action.security]

    def of(self, step: Step, behind: tuple[Step, ...] = ()) -> _Order:
        action = step.action
        own = (_stage(step), _RANKS[action.type], step.security, action.day, action.id)
        if not (action.after or self._deliveries or action.type in RULES):
            return own
        chain = (*behind, step)
        ahead = (each for each in self._ahead_of(step) if each not in chain)
        return max([own, *(self.of(each, chain) + own for each in ahead)])

    def _ahead_of(self, step: Step) -> Iterator[Step]:
        action, stage = step.action, _stage(step)
        if action.type in RULES and stage <= Stage.MEMBERSHIP:
            yield from (each for each in self._steps if precedes_its_exit(each, step))
        if not Stage.BASKET < stage < Stage.CLOSE:
            return
        for each in self._steps if action.after else ():
            # A recount reads the account, which has all of the day's actions, so it comes last.
            is_recount = _stage(each) is Stage.CAPITAL and each.action.type not in CAPITAL_TYPES
            if each.action.id == action.after and _stage(each) < Stage.CLOSE and not is_recount:
                yield each
        # Shares that the index receives by this stage take part in their own company's step.
        for each in self._deliveries:
            is_cum = each.action.terms_day <= action.terms_day or action.ex_date is None
            if each.action.other == step.security and _stage(each) <= stage and is_cum:
                yield each


def _stage(step: Step) -> Stage:
    return TREATMENTS[step.treatment].stage
