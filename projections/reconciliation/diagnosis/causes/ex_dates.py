"""A recorded action has the wrong ex-date."""

from collections.abc import Iterator
from datetime import date
from itertools import product

from attrs import evolve

from ledger.events.actions import ActionRecord
from projections.reconciliation.diagnosis.causes.recorded_actions import (
    REPRICING,
    Suspect,
    actions_of,
    suspects,
)
from projections.reconciliation.diagnosis.hypotheses import Hypothesis
from projections.reconciliation.diagnosis.screening import Session, Window
from rules.actions.catalogue import DIVIDEND_TYPES
from rules.actions.terms import Action

_MOST_DAYS_TRIED = 3
_MOST_DAYS_OFF = 45
_MAKING_STEPS = (*DIVIDEND_TYPES, *REPRICING)


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    yield from _nearby(window)
    yield from _distant(window)
    yield from _without_an_opposite_step(window)
    yield from _when_the_drift_ends(window)


def _nearby(window: Window) -> Iterator[Hypothesis]:
    """An action on the wrong day makes one step there, and the opposite one on the right day."""
    pairs = {(at, other) for at in window.suspect_days for other in _opposite_days(window, at)}
    for ours, theirs in sorted(pairs | {pair[::-1] for pair in pairs}):
        promise = window.step_evidence(ours) + window.step_evidence(theirs)
        targets = [each for each in window.sessions_at(theirs) if each.day.closes][-1:]
        for session, target in product(window.sessions_at(ours), targets):
            for action in actions_of(window, session):
                if action.ex_date != target.date:
                    yield _moved(window, action, session, target, promise)


def _distant(window: Window) -> Iterator[Hypothesis]:
    """With the wrong month or year, the opposite step lies beyond the window."""
    differences, steps = window.differences, window.differences.steps
    for session in window.step_sessions:
        step, beyond = steps[session.at], range(window.span.stop, len(steps))
        later = [n for n in beyond if -2 < steps[n] / step < -0.5 and differences.stands_out(n)]
        for n in sorted(later, key=lambda n: abs(steps[n] + step))[:_MOST_DAYS_TRIED]:
            day = window.days[n]
            moves = [(action, day) for action in actions_of(window, session)]
            there = window.view.all(ActionRecord, first=day, last=day)
            moves += [(found.fact.action, session.date) for found in there]
            for action, target in moves:
                prior = window.price_evidence(session, action.security)
                suspect = Suspect(action, session, prior, window.evidence)
                yield evolve(_on(suspect, target, -5), is_global=True)


def _without_an_opposite_step(window: Window) -> Iterator[Hypothesis]:
    """On its wrong day an action may have had no effect, or that day may not be compared."""
    onset = [each for each in window.sessions_at(window.found.onset) if each.day.closes]
    for found in window.view.all(ActionRecord):
        action = found.fact.action
        for session in window.step_sessions or (() if action.type in _MAKING_STEPS else onset):
            if action.security in session.members and _may_be_meant(window, action, session.date):
                promise = window.step_evidence(session.at)
                promise += window.drift_after(session, action.security)
                prior = window.price_evidence(session, action.security)
                yield _on(Suspect(action, session, prior, promise), session.date, -3)


def _when_the_drift_ends(window: Window) -> Iterator[Hypothesis]:
    """An exit or a new count that came too early makes no step, but a drift up to the right day."""
    found = window.found
    quiet = window.differences.quiet_from(found.noticed)
    for suspect in suspects(window) if quiet > found.onset + 1 else ():
        if suspect.action.type not in _MAKING_STEPS and abs(suspect.session.at - found.onset) < 3:
            for day in window.days[quiet : quiet + 2]:
                yield _on(suspect, day, -3)


def _may_be_meant(window: Window, action: Action, day: date) -> bool:
    given = action.ex_date
    if given is None or given == day:
        return False
    is_near = abs((given - day).days) <= _MOST_DAYS_OFF
    if window.days[0] < given <= window.days[-1]:
        return is_near and action.type != "cash_dividend"
    return is_near or {given.day, given.month} == {day.day, day.month}


def _opposite_days(window: Window, at: int) -> list[int]:
    """The days beside one, and the later ones that come nearest to reversing its step."""
    steps, differences = window.differences.steps, window.differences
    later = [n for n in window.span if n > at and not differences.is_quiet(n)]
    nearest = sorted(later, key=lambda n: abs(steps[n] + steps[at]))[:_MOST_DAYS_TRIED]
    reversing = (n for n in nearest if abs(steps[n] + steps[at]) < abs(steps[at]) / 2)
    return sorted({*reversing, *(n for n in (at - 1, at + 1) if n in window.span[1:])})


def _moved(
    window: Window, action: Action, session: Session, target: Session, promise: float
) -> Hypothesis:
    prior = sum(window.price_evidence(each, action.security) for each in (session, target))
    first = min(session, target, key=lambda each: each.date)
    suspect = Suspect(action, session, prior, promise + window.drift_after(first, action.security))
    return _on(suspect, target.date, -3)


def _on(suspect: Suspect, day: date, prior: float) -> Hypothesis:
    moved = suspect.with_terms("ex_date", prior, f"with an ex-date of {day}", ex_date=day)
    # On its new day an exit may start a drift of its own, beyond the window.
    return evolve(moved, is_global=suspect.action.type not in _MAKING_STEPS)
