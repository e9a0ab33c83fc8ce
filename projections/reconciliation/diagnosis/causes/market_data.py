"""A close or an exchange rate is wrong, or missing."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import pairwise, takewhile
from math import expm1, log

from ledger.events.fact import key_of
from ledger.events.market import Closes, Rates
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.hypotheses import Hypothesis, Unknown, as_decimal
from projections.reconciliation.diagnosis.screening import Session, Window, usual_move
from projections.reconciliation.diagnosis.statistics import surprise, unusualness
from projections.reconciliation.precision import BASIS_POINTS, rounding_step
from rules.currencies import major
from rules.numbers import plain, rounded_to_step

_MOST_DAYS_STALE = 20


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    for session in window.step_sessions:
        if session is [s for s in window.sessions_at(session.at) if s.day.closes][-1]:
            yield from _closes(window, session)
            yield from _rates(window, session)
        yield from _closes_bought_at(window, session)
    yield from _stale_closes(window)


def _following(window: Window, session: Session) -> Session | None:
    return next((s for s in window.sessions if s.at > session.at and s.day.closes), None)


def _promise(window: Window, at: int) -> float:
    """A wrong figure for one day moves that day's step into the next, where the two cancel."""
    differences = window.differences
    if at + 1 == len(differences.steps):
        return window.step_evidence(at)
    left = surprise(sum(differences.steps[at : at + 2]) / differences.step_noise(at))
    return window.step_evidence(at) + window.step_evidence(at + 1) - left


def _closes(window: Window, session: Session) -> Iterator[Hypothesis]:
    following, spike = _following(window, session), _promise(window, session.at)
    for security, member in session.members.items():
        growth = 1 + window.implied_return(session, security) / (1 + member.own_return)
        if growth > 0 and security in window.directory:
            prior = -2 - log(len(session.members)) + window.price_evidence(session, security)
            prior += window.price_evidence(following, security) if following else 0
            prior += 4 if security in session.day.carried or not member.own_return else 0
            drift = window.drift_after(following, security) if following else 0
            guess = float(member.close) * growth
            yield _close(window, session.date, security, member.close, guess, prior, spike + drift)


def _closes_bought_at(window: Window, session: Session) -> Iterator[Hypothesis]:
    """The close at which a stock joins moves no level on its own day, only on the next."""
    eve = window.rules.calendar.shift(session.date, -1)
    moves = (move for applied in session.applied for move in applied.moves)
    joiners = [move.security for move in moves if move.after and not move.before]
    for security in session.members if eve == window.rules.launch.base_date else joiners:
        found = window.view.get(Closes, key_of(eve, window.rules.on(eve).sources.closes))
        close, member = found and found.fact.close_of(security), session.members.get(security)
        if close and member:
            growth = 1 + window.implied_return(session, security) / (1 + member.own_return)
            prior = -3 - log(len(session.members)) + window.price_evidence(session, security)
            promise = window.step_evidence(session.at) + window.drift_after(session, security)
            guess = float(close) / max(growth, 0.01)
            yield _close(window, eve, security, close, guess, prior, promise)


def _close(
    window: Window,
    day: date,
    security: str,
    used: Decimal,
    guess: float,
    prior: float,
    promise: float,
) -> Hypothesis:
    source, tick = window.rules.on(day).sources.closes, float(_tick(window, security))
    return Hypothesis(
        cause="close",
        security=security,
        unknown=Unknown(neutral=float(used), guess=guess, coarsest=tick, likely=_slips(used)),
        words=lambda x: f"{security}'s close of {day} fits at {plain(x)}, not {plain(used)}",
        correction=lambda _, x: corrections.new_closes(security, {day: x}, source),
        prior=prior,
        promise=promise,
    )


def _tick(window: Window, security: str) -> Decimal:
    held = (s.members[security] for s in window.sessions if security in s.members)
    return max(rounding_step((member.close for member in held), 2), Decimal("1e-6"))


def _slips(figure: Decimal) -> tuple[Decimal, ...]:
    """What may have been meant, if the decimal point slipped or two digits changed places."""
    text = plain(figure)
    swapped = (text[:n] + text[n + 1] + text[n] + text[n + 2 :] for n in range(len(text) - 1))
    return (*map(Decimal, swapped), *(figure.scaleb(power) for power in (-3, -2, -1, 1, 2, 3)))


def _stale_closes(window: Window) -> Iterator[Hypothesis]:
    """A stock's close stands still, or is missing, for just as long as the series differ."""
    onset = window.found.onset
    sessions = [s for s in window.sessions if s.at >= onset and s.day.closes]
    for security in sessions[0].members if sessions else ():
        stale = list(takewhile(partial(_is_unchanged, security), sessions))
        if 1 < len(stale) <= _MOST_DAYS_STALE and security in window.directory:
            yield _moving_closes(window, security, stale)


def _is_unchanged(security: str, session: Session) -> bool:
    return security in session.members and not session.members[security].own_return


def _moving_closes(window: Window, security: str, stale: Sequence[Session]) -> Hypothesis:
    gaps, closes, tick = window.differences.gaps, {}, _tick(window, security)
    for session in stale:
        member = session.members[security]
        lacking = expm1((gaps[stale[0].at - 1] - gaps[session.at]) / BASIS_POINTS)
        weight = member.weight * (1 + member.index_return) / (1 + session.index_return)
        close = float(member.close) * (1 + lacking / weight)
        closes[session.date] = max(rounded_to_step(as_decimal(close), tick), tick)
    first, last, source = min(closes), max(closes), window.rules.on(min(closes)).sources.closes
    days = range(stale[0].at, min(stale[-1].at + 2, len(gaps)))
    return Hypothesis(
        cause="close",
        security=security,
        words=lambda _: (
            f"{security}'s close stands still from {first} to {last}, and fits at about "
            + ", ".join(map(plain, closes.values()))
        ),
        correction=lambda view, _: corrections.new_closes(security, closes, source),
        # Each close is a figure fitted to its day.
        prior=-sum(max(window.step_evidence(session.at) - 4, 0) for session in stale),
        promise=sum(map(window.step_evidence, days)),
    )


def _rates(window: Window, session: Session) -> Iterator[Hypothesis]:
    source, first = window.rules.on(session.date).sources.fx, window.days[window.span[0]]
    history: dict[str, dict[date, Decimal]] = {}
    for found in window.view.all(Rates, subject=source, first=first, last=window.sessions[-1].date):
        for pair, rate in found.fact.rates.items():
            if rate:
                history.setdefault(pair, {})[found.fact.day] = rate
    for pair, rates in history.items():
        if min(rates) <= session.date and (exposure := _exposure(window, session, pair)):
            yield _rate(window, session, pair, rates, exposure)


def _exposure(window: Window, session: Session, pair: str) -> float:
    """The index's return for each unit of return in a rate."""
    base, _, quote = pair.partition("/")
    weights = dict.fromkeys((base, quote), 0.0)
    for security, member in session.members.items():
        currency = major(window.directory.currencies.get(security, window.currency))[0]
        if currency in weights:
            weights[currency] += member.weight
    own = major(window.currency)[0]
    if own == base:
        return -weights[quote]
    if own == quote:
        # If the index's currency is crossed through the base, every foreign member moves.
        currencies = window.directory.currencies
        return sum(m.weight for s, m in session.members.items() if currencies.get(s) != own)
    return -weights[quote] or weights[base]


def _rate(
    window: Window, session: Session, pair: str, rates: dict[date, Decimal], exposure: float
) -> Hypothesis:
    day, source = session.date, window.rules.on(session.date).sources.fx
    used = rates[max(each for each in rates if each <= day)]
    growth = max(1 + window.shortfall(session.at) / exposure, 0.01)
    usual = usual_move(log(after / before) for before, after in pairwise(rates.values()))
    neighbours = [rates[each] for each in rates if each < day][-1:]
    neighbours += [rates[each] for each in rates if each > day][:1]
    moves = [log(used / neighbour) for neighbour in neighbours]
    evidence = sum(unusualness(m, usual) - unusualness(m + log(growth), usual) for m in moves)
    unknown = Unknown(
        neutral=float(used),
        guess=float(used) * growth,
        coarsest=float(rounding_step(rates.values(), 4)),
        likely=_slips(used),
    )
    return Hypothesis(
        cause="exchange_rate",
        security=pair,
        unknown=unknown,
        words=lambda x: f"the {pair} rate of {day} fits at {plain(x)}, not {plain(used)}",
        correction=lambda _, x: corrections.new_rate(day, pair, x, source),
        prior=-3.5 + evidence + (0 if day in rates else 3),
        promise=_promise(window, session.at),
    )
