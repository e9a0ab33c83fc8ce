"""The closes and exchange rates that the levels rest on, in the days around a break."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from itertools import pairwise
from math import log

from attrs import frozen

from ledger.events.market import Rates
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import (
    Cause,
    Hypothesis,
    Unknown,
    as_decimal,
    likely_originals,
    money,
)
from projections.reconciliation.diagnosis.screening import Session, Window, usual_move
from projections.reconciliation.diagnosis.statistics import unusualness
from projections.reconciliation.precision import rounding_step
from rules.currencies import major
from rules.numbers import rounded_to_step


@frozen(slots=False)
class Quotes:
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
    def moves(self) -> dict[date, float]:
        days = pairwise(self.used.items())
        return {day: log(new / old) for (_, old), (day, new) in days if old and new}

    def stands_still(self, session: Session) -> bool:
        is_carried = self.cause == "close" and self.subject in session.day.carried
        return is_carried or self.moves.get(session.date) == 0

    def growth(self, session: Session, lacking: float) -> float:
        """The multiple of a day's figure that raises the level by a fraction."""
        exposure = self.exposure(session)
        worth = max(1 + lacking / abs(exposure), 1e-4)
        return worth if exposure > 0 else 1 / worth

    def evidence(self, session: Session | None, growth: float) -> float:
        """How much more ordinary a day's move looks when it is multiplied."""
        move = self.moves.get(session.date) if session else None
        if move is None:
            return 0.0
        usual = usual_move(self.moves.values())
        return unusualness(move, usual) - unusualness(move + log(growth), usual)

    def one_day(
        self, day: date, used: Decimal, growth: float, prior: float, promise: float
    ) -> Hypothesis:
        neutral, tick = float(used), float(self.tick)
        is_rate = self.cause == "exchange_rate"
        likely = (
            *likely_originals(used),
            *([rounded_to_step(1 / used, self.tick)] if is_rate else []),
        )
        return Hypothesis(
            cause=self.cause,
            security=self.subject,
            unknown=Unknown(neutral=neutral, guess=neutral * growth, coarsest=tick, likely=likely),
            words=lambda x: f"{self.name} of {day} fits at {money(x)}, not {money(used)}",
            correction=lambda _, x: self.corrected({day: x}),
            prior=prior,
            promise=promise,
        )


def closes_in(window: Window) -> dict[str, Quotes]:
    source = window.rules.on(window.days[window.found.onset]).sources.closes
    used: dict[str, dict[date, Decimal]] = {}
    first = window.days[window.span[0]]
    for session in (each for each in window.sessions if each.day.closes):
        for security, member in session.members.items():
            closes = used.setdefault(security, {first: as_decimal(member.opening_price)})
            closes[session.date] = member.close
    return {
        security: Quotes(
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


def rates_in(window: Window) -> list[Quotes]:
    source = window.rules.on(window.days[window.found.onset]).sources.fx
    history: dict[str, dict[date, Decimal]] = {}
    first, last = window.days[window.span[0]], window.sessions[-1].date
    for found in window.view.all(Rates, subject=source, first=first, last=last):
        for pair, rate in found.fact.rates.items():
            if rate:
                history.setdefault(pair, {})[found.fact.day] = rate
    days = [first, *(session.date for session in window.sessions if session.day.closes)]
    return [
        Quotes(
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
