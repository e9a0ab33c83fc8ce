"""A close or an exchange rate is wrong or missing, for one day or for several in a row."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from itertools import pairwise, takewhile
from math import expm1, log

from attrs import frozen

from ledger.events.fact import key_of
from ledger.events.market import Closes, Rates
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import (
    Cause,
    Hypothesis,
    Unknown,
    as_decimal,
    money,
    slips,
)
from projections.reconciliation.diagnosis.screening import Session, Window, usual_move
from projections.reconciliation.diagnosis.statistics import surprise, unusualness
from projections.reconciliation.precision import BASIS_POINTS, rounding_step
from rules.currencies import major
from rules.numbers import ONE, plain, rounded, rounded_to_step

_MOST_DAYS_STALE = 20


@frozen(slots=False)
class _Quotes:
    """One stock's closes, or one pair's rates, in the days around a break."""

    cause: Cause
    subject: str
    name: str
    used: dict[date, Decimal]
    """The figure that each day's level rests on."""
    exposure: Callable[[Session], float]
    """The part of the index's close that moves with it; negative if it moves the other way."""
    corrected: Callable[[dict[date, Decimal]], Correction]
    usual_places: int

    @cached_property
    def tick(self) -> Decimal:
        return max(rounding_step(self.used.values(), self.usual_places), Decimal("1e-6"))

    @cached_property
    def _moves(self) -> dict[date, float]:
        days = pairwise(self.used.items())
        return {day: log(new / old) for (_, old), (day, new) in days if old and new}

    def stands_still(self, session: Session) -> bool:
        return self._moves.get(session.date) == 0

    def growth(self, session: Session, lacking: float) -> float:
        """The multiple of a day's figure that raises the level by a fraction."""
        exposure = self.exposure(session)
        worth = max(1 + lacking / abs(exposure), 1e-4)
        return worth if exposure > 0 else 1 / worth

    def evidence(self, session: Session | None, growth: float) -> float:
        """How much more ordinary a day's move looks when it is multiplied."""
        move = self._moves.get(session.date) if session else None
        if move is None:
            return 0.0
        usual = usual_move(self._moves.values())
        return unusualness(move, usual) - unusualness(move + log(growth), usual)

    def one_day(
        self, day: date, used: Decimal, growth: float, prior: float, promise: float
    ) -> Hypothesis:
        neutral, tick = float(used), float(self.tick)
        return Hypothesis(
            cause=self.cause,
            security=self.subject,
            unknown=Unknown(
                neutral=neutral, guess=neutral * growth, coarsest=tick, likely=slips(used)
            ),
            words=lambda x: f"{self.name} of {day} fits at {money(x)}, not {money(used)}",
            correction=lambda _, x: self.corrected({day: x}),
            prior=prior,
            promise=promise,
        )


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    closes, rates = _closes(window), _rates(window)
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


def _closes(window: Window) -> dict[str, _Quotes]:
    source = window.rules.on(window.days[window.found.onset]).sources.closes
    used: dict[str, dict[date, Decimal]] = {}
    first = window.days[window.span[0]]
    for session in (each for each in window.sessions if each.day.closes):
        for security, member in session.members.items():
            closes = used.setdefault(security, {first: as_decimal(member.opening_price)})
            closes[session.date] = member.close
    return {
        security: _Quotes(
            "close",
            security,
            f"{security}'s close",
            closes,
            partial(_closing_weight, security),
            partial(corrections.new_closes, security, source=source),
            usual_places=2,
        )
        for security, closes in used.items()
        if security in window.directory
    }


def _closing_weight(security: str, session: Session) -> float:
    member = session.members.get(security)
    return member.weight * (1 + member.index_return) / (1 + session.index_return) if member else 0


def _rates(window: Window) -> list[_Quotes]:
    source = window.rules.on(window.days[window.found.onset]).sources.fx
    history: dict[str, dict[date, Decimal]] = {}
    first, last = window.days[window.span[0]], window.sessions[-1].date
    for found in window.view.all(Rates, subject=source, first=first, last=last):
        for pair, rate in found.fact.rates.items():
            if rate:
                history.setdefault(pair, {})[found.fact.day] = rate
    days = [first, *(session.date for session in window.sessions if session.day.closes)]
    return [
        _Quotes(
            "exchange_rate",
            pair,
            f"the {pair} rate",
            {day: rates[max(d for d in rates if d <= day)] for day in days if min(rates) <= day},
            partial(_currency_weight, window, pair),
            partial(corrections.new_rates, pair, source=source),
            usual_places=4,
        )
        for pair, rates in history.items()
    ]


def _currency_weight(window: Window, pair: str, session: Session) -> float:
    base, _, quote = pair.partition("/")
    weights: dict[str, float] = {}
    for security in session.members:
        currency = major(window.directory.currencies.get(security, window.currency))[0]
        weights[currency] = weights.get(currency, 0) + _closing_weight(security, session)
    own = major(window.currency)[0]
    if own == quote:
        # If the index's currency is crossed through the base, every foreign member moves.
        return sum(weight for currency, weight in weights.items() if currency != own)
    return -weights.get(quote, 0) or (0 if own == base else weights.get(base, 0))


def _following(window: Window, session: Session) -> Session | None:
    return next((s for s in window.sessions if s.at > session.at and s.day.closes), None)


def _spike_promise(window: Window, at: int) -> float:
    """A wrong figure for one day moves that day's step into the next, where the two cancel."""
    differences = window.differences
    if at + 1 == len(differences.steps):
        return window.step_evidence(at)
    left = surprise(sum(differences.steps[at : at + 2]) / differences.step_noise(at))
    return window.step_evidence(at) + window.step_evidence(at + 1) - left


def _wrong_close(window: Window, session: Session, quotes: _Quotes) -> Iterator[Hypothesis]:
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


def _wrong_rate(window: Window, session: Session, quotes: _Quotes) -> Iterator[Hypothesis]:
    if session.date in quotes.used and quotes.exposure(session):
        growth = quotes.growth(session, window.shortfall(session.at))
        prior = -3.5 + quotes.evidence(session, growth) + 3 * quotes.stands_still(session)
        prior += quotes.evidence(_following(window, session), 1 / growth)
        promise = _spike_promise(window, session.at)
        yield quotes.one_day(session.date, quotes.used[session.date], growth, prior, promise)


def _closes_bought_at(
    window: Window, session: Session, closes: dict[str, _Quotes]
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


def _off_by_a_factor(window: Window, every: Sequence[_Quotes]) -> Iterator[Hypothesis]:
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
    quotes: _Quotes, days: list[date], growth: float, prior: float, promise: float
) -> Hypothesis:
    return Hypothesis(
        cause=quotes.cause,
        security=quotes.subject,
        unknown=Unknown(neutral=1, guess=growth, likely=slips(ONE)),
        words=lambda x: (
            f"{quotes.name} fits at {plain(x)} times the recorded one, from {days[0]} to {days[-1]}"
        ),
        correction=lambda _, x: quotes.corrected({d: rounded(quotes.used[d] * x, 8) for d in days}),
        prior=prior,
        promise=promise,
    )


def _stale(window: Window, every: Sequence[_Quotes]) -> Iterator[Hypothesis]:
    """A figure stands still, or is missing, for just as long as the series differ."""
    ahead = [s for s in window.sessions if s.at >= window.found.onset and s.day.closes]
    if not ahead or ahead[0].stands_still:
        return
    for quotes in every:
        stale = list(takewhile(quotes.stands_still, ahead))
        if 1 < len(stale) <= _MOST_DAYS_STALE and all(map(quotes.exposure, stale)):
            yield _moving(window, quotes, stale)


def _moving(window: Window, quotes: _Quotes, stale: Sequence[Session]) -> Hypothesis:
    gaps, figures, tick = window.differences.gaps, {}, quotes.tick
    for session in stale:
        lacking = expm1((gaps[stale[0].at - 1] - gaps[session.at]) / BASIS_POINTS)
        figure = float(quotes.used[session.date]) * quotes.growth(session, lacking)
        figures[session.date] = max(rounded_to_step(as_decimal(figure), tick), tick)
    days = range(stale[0].at, min(stale[-1].at + 2, len(gaps)))
    return Hypothesis(
        cause=quotes.cause,
        security=quotes.subject,
        words=lambda _: (
            f"{quotes.name} stands still from {min(figures)} to {max(figures)}, and fits at about "
            + ", ".join(map(money, figures.values()))
        ),
        correction=lambda view, _: quotes.corrected(figures),
        # Each figure is fitted to its own day.
        prior=-sum(max(window.step_evidence(session.at) - 4, 0) for session in stale),
        promise=sum(map(window.step_evidence, days)),
    )
