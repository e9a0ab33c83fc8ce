"""What one action does in each index that holds its security."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import starmap

from ledger.view import View
from projections.indices import Methodology, basket_index_ids
from projections.queries.adjustments import AdjustmentRow, adjustment_row
from projections.replay import days
from projections.replay.engine.run import Run
from projections.replay.results import Applied, Day
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.problems import Problem, Refusal

_HORIZON = timedelta(days=200)
"""Long enough for the review after next."""


def effects(view: View, action: Action) -> Iterator[AdjustmentRow | Problem]:
    """What an action in the view does in every index, or why that cannot be calculated. Days
    with no closes yet carry the last ones."""
    for index in basket_index_ids(view):
        try:
            yield from starmap(adjustment_row, trace(view, index, action))
        except Refusal as refusal:
            yield from refusal.problems


def trace(view: View, index: str, action: Action) -> Iterator[tuple[Day, Applied]]:
    """Each step that an action takes in one index, from its eve until none is left to come."""
    base_date = Methodology(view, index).launch.base_date
    if action.day is None or action.provisional or (action.ex_date or date.max) <= base_date:
        return
    run = days.run_through(view, index, max(action.day - DAY, base_date))
    for day in days.onwards(view, run, max(action.ex_date or date.min, action.day + _HORIZON)):
        yield from ((day, applied) for applied in day.applied if applied.cause.id == action.id)
        if not _awaits(run, action):
            return


def _awaits(run: Run, action: Action) -> bool:
    """Whether a step of the action has a day still to come, and is not waiting for news."""
    steps = (due.step for due in run.agenda.waiting if due.step.action.id == action.id)
    return any(step.day > run.through and step.note for step in steps)
