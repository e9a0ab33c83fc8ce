"""The desk's forecast: what takes effect next, what waits, and what needs a person."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from attrs import frozen

from ledger.events.actions import ActionRecord
from ledger.view import View
from projections.indices import Methodology, basket_index_ids, last_day
from projections.messages import held_messages
from projections.replay import days
from projections.replay.engine.run import Run
from rules.actions.wording import in_words
from rules.calendars import DAY
from rules.problems import Refusal

Status = Literal[
    "due", "later", "deferred", "waiting", "decide", "incomplete", "conflict", "blocked"
]


@frozen
class Upcoming:
    index: str | None
    date: date | None
    """The effective day; for `decide`, the day by which."""
    status: Status
    action: str | None
    type: str | None
    security: str | None
    rule: str | None
    detail: str


def upcoming(
    view: View, indices: Sequence[str] = (), *, after: date | None = None, count: int = 10
) -> list[Upcoming]:
    """The next `count` calculation days of each index, after its last closes or a given day."""
    rows: list[Upcoming] = []
    for index in indices or basket_index_ids(view):
        base_date = Methodology(view, index).launch.base_date
        try:
            today = max(after or last_day(view, index) or base_date, base_date)
            rows.extend(_forecast(view, days.run_through(view, index, today), count))
        except Refusal as refusal:
            rows += [
                Upcoming(index, None, "blocked", None, None, None, None, " ".join(str(p).split()))
                for p in refusal.problems
            ]
    return [*rows, *_incomplete(view)]


def _forecast(view: View, run: Run, count: int) -> Iterator[Upcoming]:
    yield from _waiting(run, is_dated=False)
    for day in run.rules.calendar.days(
        run.through + DAY, run.rules.calendar.shift(run.through, count)
    ):
        days.open_next(view, run)
        for applied in run.books[0].applied:
            cause, adjustment = applied.cause, applied.adjustment
            about = (cause.id, cause.type, cause.security)
            yield Upcoming(run.index, day, "due", *about, adjustment.rule, adjustment.summary)
        run.close()
    yield from _waiting(run, is_dated=True)


def _waiting(run: Run, *, is_dated: bool) -> Iterator[Upcoming]:
    """The steps that have a day beyond the forecast, or those that wait for news."""
    for step in (due.step for due in run.agenda.waiting):
        is_held = run.books[0].holding(step.security) or step.action.type == "addition"
        if not (step.note and is_held) or (step.day > run.through) != is_dated:
            continue
        status: Status = "later" if is_dated else "waiting"
        if step.awaits_review:
            status = "deferred"
        elif step.decide_by:
            status = "decide"
        day = run.rules.calendar.on_or_after(step.day) if is_dated else step.decide_by
        rule = run.market.rulebook.cite(step.topic or step.action.type)
        about = (step.action.id, step.action.type, step.security)
        yield Upcoming(run.index, day, status, *about, rule, step.note)


def _incomplete(view: View) -> Iterator[Upcoming]:
    held = held_messages(view)
    for message in held:
        about = (message.action or message.reference, message.kind, message.security)
        status: Status = "conflict" if message.status == "conflict" else "incomplete"
        yield Upcoming(None, message.ex_date, status, *about, None, message.reason)
    listed = {message.action for message in held}
    for action in (found.fact.action for found in view.all(ActionRecord)):
        if action.provisional and action.id not in listed:
            about = (action.id, action.type, action.security)
            yield Upcoming(None, action.ex_date, "incomplete", *about, None, in_words(action))
