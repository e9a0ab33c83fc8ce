"""What one action does: in each index that holds its security, and under each rulebook."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import starmap

from attrs import evolve, frozen
from msgspec import structs

from ledger.by_hand.actions import recorded_action
from ledger.calendars import look_up_calendar
from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.fact import Fact
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.reference import CalendarRecord
from ledger.supposing import Supposing
from ledger.view import View
from projections.adjustments import AdjustmentRow, adjustment_row, has_effect
from projections.indices import Methodology, basket_index_ids
from projections.market import last_closes
from projections.replay import days
from projections.replay.engine.run import Run
from projections.replay.results import Applied, Day
from rules.actions.checks import action_problems
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.calendars import DAY
from rules.definition import VARIANTS, Definition
from rules.numbers import HUNDRED, exact, rounded
from rules.problems import Problem, Refusal, refuse_any
from rules.rulebooks import presets

_HORIZON = timedelta(days=200)
"""Long enough for the review after next."""
_TRIAL = "(comparison)"
_TRIAL_LEVEL = Decimal("0.001")
"""Low, so that a divisor rounded to a whole number keeps its digits."""
_NOTIONAL_SHARES = Decimal(10**7)


@frozen
class Comparison:
    rulebook: str
    effective: date | None
    security: str | None
    adjusted_price: Decimal | None
    shares: Decimal | None
    divisor_change_pct: Decimal | None
    rule: str
    summary: str


def effects(view: View, action: Action) -> Iterator[AdjustmentRow | Problem]:
    """What an action in the view does in every index, or why that cannot be calculated. Days
    with no closes yet carry the last ones."""
    for index in basket_index_ids(view):
        try:
            yield from starmap(adjustment_row, _trace(view, index, action))
        except Refusal as refusal:
            yield from refusal.problems


def _trace(view: View, index: str, action: Action) -> Iterator[tuple[Day, Applied]]:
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


@exact
def compare(
    view: View, action_id: str, *, index: str | None = None, variant: str = "price"
) -> list[Comparison]:
    """One action under every rulebook, on the basket of `index` before it. Without one, on the
    first index that holds the security, or else on ten million of its shares alone."""
    action = structs.replace(recorded_action(view, action_id), provisional=None, indices=())
    refuse_any(problem.at(action_id) for problem in action_problems(action))
    if variant not in VARIANTS:
        raise Refusal.because(f"there is no variant {variant!r}", "Give price, gross or net.")
    definition, members = _starting_point(view, action, index)
    basket = Basket(index=_TRIAL, effective=definition.base_date, members=members)
    rows = []
    for name, rulebook in sorted(presets().items()):
        trial = evolve(
            definition,
            rulebook=rulebook,
            variants=(variant,),
            base_levels={variant: _TRIAL_LEVEL},
        )
        facts: list[Fact] = [IndexRecord(trial), BasketRecord(basket), ActionRecord(action)]
        unknown = [each for each in trial.calendars if view.get(CalendarRecord, each) is None]
        facts += [CalendarRecord(look_up_calendar(each)) for each in unknown]
        rows += _compared(Supposing(view, facts), name, action)
    return rows


def _compared(view: View, rulebook: str, action: Action) -> list[Comparison]:
    try:
        traced = list(_trace(view, _TRIAL, action))
    except Refusal as refusal:
        cause = refusal.problems[0].cause.partition(": ")[2]
        return [Comparison(rulebook, None, action.security, None, None, None, "", cause)]
    changes = [(day, applied) for day, applied in traced if has_effect(applied)]
    rows = []
    for day, applied in changes or traced[-1:]:
        row = adjustment_row(day, applied)
        figures = (
            row.price_after,
            row.shares_after,
            _divisor_change(day, applied) if changes else None,
        )
        rows.append(
            Comparison(
                rulebook,
                day.date if changes else None,
                row.security,
                *figures,
                row.rule,
                row.summary,
            )
        )
    return rows


def _divisor_change(day: Day, applied: Applied) -> Decimal:
    """In percent, and only this adjustment's part of the day's."""
    change = Decimal(0)
    for opening in day.openings:
        if applied.adjustment.points:
            change = opening.divisor_after / opening.divisor_before - 1
        elif not applied.adjustment.is_borne:
            change = applied.value_change / opening.closing_value
    return rounded(change * HUNDRED, 6)


def _starting_point(
    view: View, action: Action, index: str | None
) -> tuple[Definition, tuple[Member, ...]]:
    eve = (action.day or date.max) - DAY
    for name in [index] if index else basket_index_ids(view):
        rules = Methodology(view, name)
        run = days.run_through(view, name, max(eve, rules.launch.base_date))
        lines = run.books[0].holdings.lines
        if action.security in lines:
            model, directory = rules.on(eve), Directory.of(view)
            is_standard = model.formula == "standard"
            scale = _NOTIONAL_SHARES if is_standard else 1
            members = tuple(
                Member(line, held.shares * scale, held.free_float, held.cap_factor)
                for line, held in lines.items()
                if line in directory
            )
            trial = _trial(run.market.day, model.currency, model.calendar)
            weighting = "fixed" if is_standard else model.weighting
            return evolve(trial, weighting=weighting, sources=model.sources), members
    if index:
        raise Refusal.because(f"{index} does not hold {action.security} on {eve}", "Name another.")
    if not last_closes(view, [action.security], eve):
        raise Refusal.because(f"{action.security} has no close by {eve}", "Import a prices table.")
    currency = Directory.of(view).currencies[action.security]
    return _trial(eve, currency, "weekdays"), (Member(action.security, _NOTIONAL_SHARES),)


def _trial(base_date: date, currency: str, calendar: str) -> Definition:
    return Definition(
        id=_TRIAL,
        rulebook=presets()["plain"],
        weighting="free_float",
        currencies=(currency,),
        calendar=calendar,
        base_date=base_date,
    )
