"""A whole history of closes or rates is wrong: a day off, adjusted, or in another currency."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from math import log, prod

from msgspec import structs

from ledger.events.actions import ActionRecord
from ledger.events.market import Closes, Rates
from ledger.view import View
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.causes.quotes import Quotes, closes_in, rates_in
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import Hypothesis
from projections.reconciliation.diagnosis.screening import Session, Window
from projections.reconciliation.precision import BASIS_POINTS
from rules.actions.terms import Action
from rules.currencies import MINOR_UNITS, major
from rules.numbers import ONE, rounded

_FEWEST_DAYS = 5
_MOST_CURRENCIES = 2
_DAYS_SCREENED = 15
_WEEK = timedelta(days=7)


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    closes, rates = closes_in(window), rates_in(window)
    yield from _adjusted(window, closes)
    yield from _other_currencies(window, closes)
    if window.found.shape == "drift":
        groups = [[quotes] for quotes in (*closes.values(), *rates)]
        for group in groups + [rates] * (len(rates) > 1):
            yield from _a_day_off(window, group)


def _recorded(view: View, window: Window, quotes: Quotes) -> dict[date, Decimal]:
    """Every figure up to the end of the outside series, and not only those in the window."""
    sources = window.rules.on(window.days[window.found.onset]).sources
    if quotes.cause == "close":
        closes = (found.fact for found in view.all(Closes, subject=sources.closes))
        figures = {fact.day: fact.close_of(quotes.subject) for fact in closes}
    else:
        rates = (found.fact for found in view.all(Rates, subject=sources.fx))
        figures = {fact.day: fact.rates.get(quotes.subject) for fact in rates}
    return {day: figure for day, figure in figures.items() if figure}


def _a_day_off(window: Window, group: Sequence[Quotes]) -> Iterator[Hypothesis]:
    """Then the index lacks each day's move, and has that of the day before or after instead."""
    onset = window.found.onset
    stop = window.differences.quiet_from(onset)
    sessions = [s for s in window.sessions if onset <= s.at < stop and s.day.closes]
    if len(sessions) < _FEWEST_DAYS:
        return
    period = range(onset, sessions[-1].at + 1)
    for is_late in (True, False):
        effects = dict.fromkeys(period, 0.0)
        for session, neighbour in pairwise(sessions if is_late else sessions[::-1]):
            for quotes in group:
                move = quotes.moves.get(neighbour.date, 0) - quotes.moves.get(session.date, 0)
                effects[session.at] += quotes.exposure(session) * move * BASIS_POINTS
        promise = sum(window.gains(list(effects.values()), window.lacking(period), period, 1))
        if promise > len(sessions) / 2:
            first = window.days[onset] if onset > 1 else date.min
            yield _redated(window, group, (first, window.days[stop - 1]), is_late, promise)


def _redated(
    window: Window, group: Sequence[Quotes], span: tuple[date, date], is_late: bool, promise: float
) -> Hypothesis:
    def correction(view: View, _: Decimal) -> Correction:
        parts = []
        for quotes in group:
            figures = _recorded(view, window, quotes)
            days = pairwise(sorted(figures, reverse=not is_late))
            moved = {day: figures[other] for day, other in days if span[0] <= day <= span[1]}
            parts += [quotes.corrected(moved)] if moved else []
        return corrections.imported_again(parts, group[0].cause)

    name = group[0].name if len(group) == 1 else "every exchange rate"
    since = f"from {span[0]} " if span[0] > date.min else "up "
    return Hypothesis(
        cause=group[0].cause,
        security=group[0].subject if len(group) == 1 else None,
        words=lambda _: (
            f"{name} is dated one day too {'late' if is_late else 'early'} {since}to {span[1]}"
        ),
        correction=correction,
        prior=-7,
        promise=promise,
        is_global=True,
    )


def _adjusted(window: Window, closes: dict[str, Quotes]) -> Iterator[Hypothesis]:
    """A vendor divides the earlier closes by a split, so that the price no longer falls on it."""
    splits: dict[str, dict[date, Decimal]] = {}
    for found in window.view.all(ActionRecord, first=window.days[window.found.onset]):
        action = found.fact.action
        if action.security in closes and action.ex_date and (factor := _factor(action)):
            splits.setdefault(action.security, {})[action.ex_date] = factor
    for security, factors in splits.items():
        if hidden := {d: f for d, f in factors.items() if _is_hidden(window, security, d, f)}:
            yield _unadjusted(window, closes[security], hidden)


def _factor(action: Action) -> Decimal | None:
    if action.type not in ("split", "stock_dividend") or action.provisional or action.other:
        return None
    return action.ratio + (ONE if action.type == "stock_dividend" else 0)


def _is_hidden(window: Window, security: str, ex_date: date, factor: Decimal) -> bool:
    source = window.rules.on(ex_date).sources.closes
    near = window.view.all(Closes, subject=source, first=ex_date - _WEEK, last=ex_date + _WEEK)
    closes = [(found.fact.day, found.fact.close_of(security)) for found in near]
    before = [close for day, close in closes if close and day < ex_date]
    after = [close for day, close in closes if close and day >= ex_date]
    if not (before and after):
        return window.drift(security, window.found.onset).evidence > 0
    return abs(log(after[0] / before[-1])) < abs(log(factor)) / 2


def _unadjusted(window: Window, quotes: Quotes, factors: dict[date, Decimal]) -> Hypothesis:
    figures = _recorded(window.view, window, quotes)
    traded = {
        day: rounded(prod((f for ex, f in factors.items() if ex > day), start=close), 8)
        for day, close in figures.items()
        if day < max(factors)
    }
    splits = f"split{'s' * (len(factors) > 1)} of {' and '.join(map(str, factors))}"
    return Hypothesis(
        cause="close",
        security=quotes.subject,
        words=lambda _: f"{quotes.subject}'s earlier closes are already adjusted for its {splits}",
        correction=lambda view, _: corrections.imported_again([quotes.corrected(traded)], "close"),
        prior=-6,
        promise=window.evidence,
        is_global=True,
    )


def _other_currencies(window: Window, closes: dict[str, Quotes]) -> Iterator[Hypothesis]:
    """It shows from the stock's first day in the index, as a wrong weight and a rate's moves."""
    onset, currencies = window.found.onset, window.directory.currencies
    held = (each.members for each in window.sessions if each.at < onset - 2)
    known = {window.currency, *(currencies[security] for security in closes)}
    known |= {major(each)[0] for each in known}
    known |= {code for code, (of, _) in MINOR_UNITS.items() if of in known}
    choices = {major(code): code for code in sorted(known)}.values()
    period = window.holding_period(onset)
    promises = {
        (security, currency): _promise_of(window, security, currency, period[:_DAYS_SCREENED])
        for security in sorted(closes.keys() - set().union(*held))
        for currency in choices
        if major(currency) != major(currencies[security])
    }
    for pair in sorted(promises, key=lambda pair: -promises[pair])[:_MOST_CURRENCIES]:
        if promises[pair] > _FEWEST_DAYS:
            yield _quoted_in(window, *pair, _promise_of(window, *pair, period))


def _promise_of(window: Window, security: str, currency: str, period: range) -> float:
    sessions = [each for each in window.sessions if each.at in period]
    ours, effects = window.directory.currencies[security], dict.fromkeys(period, 0.0)
    for eve, session in pairwise(sessions):
        was, now = (_worth(window, s, currency) / _worth(window, s, ours) for s in (eve, session))
        if member := session.members.get(security):
            weight, growth = member.weight, 1 + member.index_return
            theirs = 1 + session.index_return + weight * growth * (now - 1)
            lead = theirs / (1 + weight * (was - 1)) / (1 + session.index_return) - 1
            effects[session.at] += lead * BASIS_POINTS
    return sum(window.gains(list(effects.values()), window.lacking(period), period, 1))


def _worth(window: Window, session: Session, currency: str) -> float:
    """Of one unit, in the index's currency."""
    main, unit = major(currency)
    rates = {window.currency: 1.0} | session.fx
    per_main = (rate / float(major(c)[1]) for c, rate in rates.items() if major(c)[0] == main)
    return next(per_main, 1.0) * float(unit)


def _quoted_in(window: Window, security: str, currency: str, promise: float) -> Hypothesis:
    ours = window.directory.on(security, date.min)
    return Hypothesis(
        cause="close",
        security=security,
        words=lambda _: f"{security}'s closes fit in {currency}, not {ours.currency}",
        correction=lambda view, _: corrections.new_currency(
            structs.replace(ours, currency=currency)
        ),
        prior=-8,
        promise=promise,
        is_global=True,
    )
