"""The desk's forecast: what takes effect next, what waits, and what needs a person."""

from collections.abc import Iterator, Sequence
from datetime import date

from attrs import evolve

from ledger.events.actions import ActionRecord
from ledger.view import View
from projections.indices import Methodology, basket_index_ids, last_day
from projections.queries.unapplied import Status, Upcoming, not_applied
from projections.replay.days import open_next, run_through
from projections.replay.engine.run import Run
from rules.actions.wording import in_words
from rules.calendars import DAY
from rules.problems import Refusal


def upcoming(
    view: View, indices: str | Sequence[str] = (), *, day: date | None = None, days: int = 10
) -> list[Upcoming]:
    """The next `days` calculation days of the indices named, or of all, after their last closes or
    after `day`. Then whatever is recorded but not applied, which belongs to no one index."""
    named = [indices] if isinstance(indices, str) else indices
    ids = dict.fromkeys(named or basket_index_ids(view))
    return [*(row for id in ids for row in outlook(view, id, day, days)), *not_applied(view)]


def outlook(view: View, index: str, after: date | None, days: int) -> Iterator[Upcoming]:
    """One index's coming days at its last closes, as far as they can be calculated."""
    base_date = Methodology(view, index).launch.base_date
    run = None
    try:
        run = run_through(view, index, max(after or last_day(view, index) or base_date, base_date))
        yield from _forecast(view, run, days)
    except Refusal as refusal:
        stopped = run.through if run else None
        for problem in refusal.problems:
            why = f"{evolve(problem, remedy='', excerpt='')}. {problem.remedy}".strip()
            yield Upcoming(index, stopped, "blocked", None, None, None, None, why)


def _forecast(view: View, run: Run, days: int) -> Iterator[Upcoming]:
    calendar = run.rules.calendar
    yield from _waiting(run, is_dated=False)
    for day in calendar.days(run.through + DAY, calendar.shift(run.through, days)):
        open_next(view, run)
        for applied in run.books[0].applied:
            cause, adjustment = applied.cause, applied.adjustment
            about = (cause.id, cause.type, cause.security)
            yield Upcoming(run.index, day, "due", *about, adjustment.rule, adjustment.summary)
        run.close()
    yield from _later(view, run)


def not_yet_applied(view: View, run: Run) -> list[Upcoming]:
    """All that an index knows of at a close, and has still to act on."""
    return [*_waiting(run, is_dated=False), *_later(view, run)]


def _later(view: View, run: Run) -> list[Upcoming]:
    later = [*_waiting(run, is_dated=True), *_later_ex_dates(view, run)]
    return sorted(later, key=lambda row: row.date or date.max)


def _later_ex_dates(view: View, run: Run) -> Iterator[Upcoming]:
    """An index plans such an action only on its day, so the agenda has nothing of it yet."""
    market, lead = run.market, run.books[0]
    coming = {line for basket in run.pending for line in basket.members}
    for found in view.all(ActionRecord, first=run.through + DAY):
        action = found.fact.action
        is_held = lead.holding(action.security) or action.security in coming
        if action.ex_date and market.follows(action) and (is_held or action.type == "addition"):
            day = run.rules.calendar.on_or_after(action.ex_date)
            about = (action.id, action.type, action.security)
            rule = market.rulebook.cite(action.type)
            yield Upcoming(run.index, day, "later", *about, rule, in_words(action))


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
