"""A close or an exchange rate is wrong or missing, for one day or for several in a row."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import takewhile
from math import expm1, log

from ledger.events.fact import key_of
from ledger.events.market import Closes
from projections.reconciliation.diagnosis.causes.quotes import Quotes, closes_in, rates_in
from projections.reconciliation.diagnosis.hypotheses import (
    Hypothesis,
    Unknown,
    as_decimal,
    likely_originals,
    money,
)
from projections.reconciliation.diagnosis.screening import Session, Window
from projections.reconciliation.diagnosis.statistics import surprise
from projections.reconciliation.precision import BASIS_POINTS
from rules.numbers import ONE, plain, rounded, rounded_to_step

_MOST_FIGURES_SHOWN = 8


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    closes, rates = closes_in(window), rates_in(window)
    for session in window.step_sessions:
        is_compared = session is [s for s in window.sessions_at(session.at) if s.day.closes][-1]
        if is_compared and not session.stands_still:
            for quotes in closes.values():
                yield from _wrong_close(window, session, quotes)
            for quotes in rates:
                yield from _wrong_rate(window, session, quotes)
        yield from _closes_bought_at(window, session, closes)
    every = [*closes.values(), *rates]
    yield from _off_by_a_factor(window, every)
    yield from _stale(window, every)


def _following(window: Window, session: Session) -> Session | None:
    return next((s for s in window.sessions if s.at > session.at and s.day.closes), None)


def _spike_promise(window: Window, at: int) -> float:
    """A wrong figure for one day moves that day's step into the next, where the two cancel."""
    differences = window.differences
    if at + 1 == len(differences.steps):
        return window.step_evidence(at)
    left = surprise(sum(differences.steps[at : at + 2]) / differences.step_noise(at))
    return window.step_evidence(at) + window.step_evidence(at + 1) - left


def _wrong_close(window: Window, session: Session, quotes: Quotes) -> Iterator[Hypothesis]:
    security, following = quotes.subject, _following(window, session)
    member = session.members.get(security)
    if member and quotes.exposure(session) > max(-window.shortfall(session.at), 0):
        prior = -2 - log(len(session.members)) + window.price_evidence(session, security)
        prior += 4 if security in session.day.carried or not member.own_return else 0
        promise = _spike_promise(window, session.at)
        if following:
            prior += window.price_evidence(following, security)
            promise += window.drift_after(following, security)
        growth = quotes.growth(session, window.shortfall(session.at))
        yield quotes.one_day(session.date, member.close, growth, prior, promise)


def _wrong_rate(window: Window, session: Session, quotes: Quotes) -> Iterator[Hypothesis]:
    if session.date in quotes.used and quotes.exposure(session):
        growth = quotes.growth(session, window.shortfall(session.at))
        prior = -3.5 + quotes.evidence(session, growth) + 3 * quotes.stands_still(session)
        prior += quotes.evidence(_following(window, session), 1 / growth)
        promise = _spike_promise(window, session.at)
        yield quotes.one_day(session.date, quotes.used[session.date], growth, prior, promise)


def _closes_bought_at(
    window: Window, session: Session, closes: dict[str, Quotes]
) -> Iterator[Hypothesis]:
    """The close at which a stock joins moves no level on its own day, only on the next."""
    eve = window.rules.calendar.shift(session.date, -1)
    found = window.view.get(Closes, key_of(eve, window.rules.on(eve).sources.closes))
    moves = (move for applied in session.applied for move in applied.moves)
    joiners = [move.security for move in moves if move.after and not move.before]
    for security in session.members if eve == window.rules.launch.base_date else joiners:
        close = found and found.fact.close_of(security)
        if close and security in session.members and (quotes := closes.get(security)):
            growth = 1 / quotes.growth(session, window.shortfall(session.at))
            prior = -3 - log(len(session.members)) + window.price_evidence(session, security)
            promise = window.step_evidence(session.at) + window.drift_after(session, security)
            yield quotes.one_day(eve, close, growth, prior, promise)


def _off_by_a_factor(window: Window, every: Sequence[Quotes]) -> Iterator[Hypothesis]:
    """Several days' figures are in the wrong unit, or adjusted too early. The gap opens on the
    first of those days, and closes again after the last."""
    gaps, at = window.differences.gaps, window.found.noticed
    opened = abs(gaps[at] - gaps[at - 1])
    sessions = [s for s in window.sessions if s.at >= at and s.day.closes]
    run = list(takewhile(lambda s: abs(gaps[s.at] - gaps[at - 1]) > opened / 4, sessions))
    if not 1 < len(run) < len(sessions):
        return
    after = sessions[len(run)]
    promise = sum(map(window.step_evidence, range(at, after.at + 1)))
    for quotes in every:
        if quotes.exposure(run[0]) and all(session.date in quotes.used for session in run):
            growth = quotes.growth(run[0], window.shortfall(at))
            evidence = quotes.evidence(run[0], growth) + quotes.evidence(after, 1 / growth)
            if evidence > 0:
                prior = evidence - 5 - log(len(every))
                yield _multiplied(quotes, [session.date for session in run], growth, prior, promise)


def _multiplied(
    quotes: Quotes, days: list[date], growth: float, prior: float, promise: float
) -> Hypothesis:
    return Hypothesis(
        cause=quotes.cause,
        security=quotes.subject,
        unknown=Unknown(neutral=1, guess=growth, likely=likely_originals(ONE)),
        words=lambda x: (
            f"{quotes.name} fits at {plain(x)} times the recorded one, from {days[0]} to {days[-1]}"
        ),
        correction=lambda _, x: quotes.corrected({d: rounded(quotes.used[d] * x, 8) for d in days}),
        prior=prior,
        promise=promise,
    )


def _stale(window: Window, every: Sequence[Quotes]) -> Iterator[Hypothesis]:
    """A figure stands still, or is missing, for just as long as the series differ."""
    ahead = [s for s in window.sessions if s.at >= window.found.onset and s.day.closes]
    if not ahead or ahead[0].stands_still:
        return
    for quotes in every:
        stale = list(takewhile(quotes.stands_still, ahead))
        if len(stale) > 1 and all(map(quotes.exposure, stale)):
            yield _moving(window, quotes, stale)


def _moving(window: Window, quotes: Quotes, stale: Sequence[Session]) -> Hypothesis:
    gaps, figures, tick = window.differences.gaps, {}, quotes.tick
    for session in stale:
        lacking = expm1((gaps[stale[0].at - 1] - gaps[session.at]) / BASIS_POINTS)
        figure = float(quotes.used[session.date]) * quotes.growth(session, lacking)
        figures[session.date] = max(rounded_to_step(as_decimal(figure), tick), tick)
    days = range(stale[0].at, min(stale[-1].at + 2, len(gaps)))
    listed = ", ".join(map(money, list(figures.values())[:_MOST_FIGURES_SHOWN]))
    return Hypothesis(
        cause=quotes.cause,
        security=quotes.subject,
        words=lambda _: (
            f"{quotes.name} stands still from {min(figures)} to {max(figures)}, and fits at about "
            f"{listed}{' and so on' * (len(figures) > _MOST_FIGURES_SHOWN)}"
        ),
        correction=lambda view, _: quotes.corrected(figures),
        # Each figure is fitted to its own day.
        prior=-sum(max(window.step_evidence(session.at) - 4, 0) for session in stale),
        promise=sum(map(window.step_evidence, days)),
    )
