"""One action under every rulebook: a trial index is launched on its eve, once for each."""

from datetime import date
from decimal import Decimal

from attrs import evolve, frozen
from msgspec import structs

from ledger.actions import recorded_action
from ledger.calendars import look_up_calendar
from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.reference import CalendarRecord
from ledger.view import View
from ledger.what_if import WhatIf
from projections.indices import Methodology, basket_index_ids
from projections.market_data import last_closes
from projections.queries.adjustments import adjustment_row, has_effect
from projections.queries.effects import trace
from projections.replay import days
from projections.replay.results import Applied, Day
from rules.actions.checks import missing_terms
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.calendars import DAY
from rules.definition import VARIANTS, Definition
from rules.numbers import HUNDRED, ZERO, exact, rounded
from rules.problems import Refusal
from rules.rulebooks import presets

_TRIAL = "(comparison)"
_TRIAL_LEVEL = Decimal("0.001")
"""Low, so that a divisor rounded to a whole number keeps its digits."""
_NOTIONAL_SHARES = Decimal(10**7)
_PERCENT_PLACES = 6


@frozen(kw_only=True)
class Comparison:
    """What one rulebook does with an action."""

    rulebook: str
    effective: date | None = None
    security: str | None
    adjusted_price: Decimal | None = None
    shares: Decimal | None = None
    divisor_change_pct: Decimal | None = None
    rule: str = ""
    summary: str


@frozen
class _Trial:
    definition: Definition
    members: tuple[Member, ...]

    def laid_over(self, view: View, action: Action) -> View:
        """The ledger as it would be with this index in it, and the action in force."""
        definition = self.definition
        basket = Basket(index=_TRIAL, effective=definition.base_date, members=self.members)
        calendars = [
            CalendarRecord(look_up_calendar(name))
            for name in definition.calendars
            if view.get(CalendarRecord, name) is None
        ]
        return WhatIf(
            view, [IndexRecord(definition), BasketRecord(basket), ActionRecord(action), *calendars]
        )


@exact
def compare(
    view: View, id: str, *, index: str | None = None, variant: str | None = None
) -> list[Comparison]:
    """One action under every rulebook, on the basket of `index` before it. Without one, on the
    first index that holds the security, or else on ten million of its shares alone."""
    action, chosen = _in_force(view, id), "price" if variant is None else variant
    if chosen not in VARIANTS:
        raise Refusal.because(f"there is no variant {chosen!r}", "Give price, gross or net.")
    trial = _trial_for(view, action, index)
    model = evolve(trial.definition, variants=(chosen,), base_levels={chosen: _TRIAL_LEVEL})
    rows = []
    for name, rulebook in sorted(presets().items()):
        under_it = _Trial(evolve(model, rulebook=rulebook), trial.members)
        rows += _outcome(under_it.laid_over(view, action), name, action)
    return rows


def _in_force(view: View, id: str) -> Action:
    """An action as if it were final, and meant for every index."""
    action = structs.replace(recorded_action(view, id), provisional=None)
    if missing := missing_terms(action):
        raise Refusal.because(
            f"{id} lacks {', '.join(map(' or '.join, missing))}, so it cannot be calculated",
            f"Give its terms with `exdate amend {id}`. It can stay provisional.",
        )
    return structs.replace(action, indices=(_TRIAL,) if action.indices else ())


def _outcome(view: View, rulebook: str, action: Action) -> list[Comparison]:
    """A row for each step that changes something, or else one that says why none does."""
    try:
        steps = list(trace(view, _TRIAL, action))
    except Refusal as refusal:
        cause = refusal.problems[0].cause.partition(": ")[2]
        return [Comparison(rulebook=rulebook, security=action.security, summary=cause)]
    if changes := [(day, applied) for day, applied in steps if has_effect(applied)]:
        return [_change(rulebook, day, applied) for day, applied in changes]
    return [
        Comparison(
            rulebook=rulebook,
            security=applied.cause.security,
            rule=applied.adjustment.rule,
            summary=applied.adjustment.summary,
        )
        for _, applied in steps[-1:]
    ]


def _change(rulebook: str, day: Day, applied: Applied) -> Comparison:
    row = adjustment_row(day, applied)
    return Comparison(
        rulebook=rulebook,
        effective=day.date,
        security=row.security,
        adjusted_price=row.price_after,
        shares=row.shares_after,
        divisor_change_pct=rounded(_divisor_change(day, applied) * HUNDRED, _PERCENT_PLACES),
        rule=row.rule,
        summary=row.summary,
    )


def _divisor_change(day: Day, applied: Applied) -> Decimal:
    """Only this adjustment's part of the day's."""
    if not day.openings:
        return ZERO
    [opening] = day.openings
    if applied.adjustment.points:
        return opening.divisor_after / opening.divisor_before - 1
    return ZERO if applied.adjustment.is_borne else applied.value_change / opening.closing_value


def _trial_for(view: View, action: Action, index: str | None) -> _Trial:
    eve = (action.day or date.max) - DAY
    for name in basket_index_ids(view) if index is None else [index]:
        trial = _copy_of(view, name, eve)
        if trial and _concerns(action, trial):
            return trial
    if index is not None:
        raise Refusal.because(
            f"{index} does not hold {action.security} on {eve}",
            "Name another index, or leave out --index.",
        )
    if not last_closes(view, [action.security], eve):
        raise Refusal.because(f"{action.security} has no close by {eve}", "Import a prices table.")
    currency = Directory.of(view).currencies[action.security]
    alone = Member(action.security, _NOTIONAL_SHARES)
    return _Trial(_definition(eve, currency, "weekdays"), (alone,))


def _concerns(action: Action, trial: _Trial) -> bool:
    """An addition needs a basket to join, and every other action one that holds its stock."""
    is_held = any(member.security == action.security for member in trial.members)
    return is_held != (action.type == "addition")


def _copy_of(view: View, index: str, eve: date) -> _Trial | None:
    """An index as it stands at a close, if it has started by then."""
    rules = Methodology(view, index)
    if eve < rules.launch.base_date:
        return None
    run, model, directory = days.run_through(view, index, eve), rules.on(eve), Directory.of(view)
    # The standard formula holds fractions of shares, which other rulebooks would round away.
    is_standard = model.formula == "standard"
    scale = _NOTIONAL_SHARES if is_standard else 1
    members = tuple(
        Member(line, held.shares * scale, held.free_float, held.cap_factor)
        for line, held in run.books[0].holdings.lines.items()
        if line in directory
    )
    definition = _definition(run.market.day, model.currency, model.calendar)
    weighting = "fixed" if is_standard else model.weighting
    return _Trial(evolve(definition, weighting=weighting, sources=model.sources), members)


def _definition(base_date: date, currency: str, calendar: str) -> Definition:
    return Definition(
        id=_TRIAL,
        rulebook=presets()["plain"],
        weighting="free_float",
        currencies=(currency,),
        calendar=calendar,
        base_date=base_date,
    )
