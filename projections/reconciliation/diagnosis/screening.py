"""The members' weights and returns around a break, and what they suggest at first sight.

Everything here is a linear estimate, which only decides what is worth a replay.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from math import expm1, log
from statistics import median

from attrs import frozen

from ledger.directory import Directory
from ledger.events.indices import BasketRecord
from projections.indices import Methodology
from projections.reconciliation.diagnosis.breaks import Break, Differences
from projections.reconciliation.diagnosis.statistics import slope, surprise, typical, unusualness
from projections.reconciliation.diagnosis.trials import Baseline
from projections.reconciliation.precision import BASIS_POINTS
from projections.replay.results import Applied, Day, Snapshot
from rules.baskets import Basket

_DAYS_BEFORE, _DAYS_AFTER = 25, 45
_MOST_STEPS = 3
_CALMEST = 0.002
"""The least that a price is taken to move on an ordinary day."""
_COST_OF_A_SLOPE = 4.0


@frozen
class Member:
    """One member from an open, after the day's adjustments, to that day's close."""

    weight: float
    opening_price: float
    close: Decimal
    shares: Decimal
    own_return: float
    """In its quote currency, and with the day's dividend."""
    index_return: float
    """In the index's currency."""


@frozen(slots=False)
class Session:
    """One calculation day."""

    day: Day
    at: int
    """The position of the first day from this one on that the other side has too."""
    members: dict[str, Member]
    applied: list[Applied]
    fx: dict[str, float]
    """What one unit of each quote currency is worth at the close."""

    @property
    def date(self) -> date:
        return self.day.date

    @property
    def stands_still(self) -> bool:
        """Whether the day's closes are missing, or are a copy of the day before's."""
        is_copy = len(self.members) > 3 and not any(m.own_return for m in self.members.values())
        return is_copy or not self.day.closes

    @cached_property
    def index_return(self) -> float:
        return sum(member.weight * member.index_return for member in self.members.values())

    @cached_property
    def market_return(self) -> float:
        """The median member's, which one wrong figure does not move."""
        returns = [member.own_return for member in self.members.values()]
        return median(returns if len(returns) > 2 else [0.0])


@frozen
class Drift:
    """How well the differences after some day follow one stock."""

    evidence: float
    scale: float
    """The other side's holding of it, as a multiple of ours."""


class Window:
    """The days around one break."""

    def __init__(self, baseline: Baseline, differences: Differences, found: Break) -> None:
        self.baseline, self.differences, self.found = baseline, differences, found
        self.view, self.days = baseline.view, differences.outside.days
        self.rules = Methodology(self.view, baseline.lineage[-1])
        self.directory = Directory.of(self.view)
        self.variant, self.currency = baseline.book
        self.baskets: list[Basket] = sorted(
            (each.fact.basket for each in self.view.all(BasketRecord, index=self.rules.launch.id)),
            key=lambda basket: basket.effective,
        )
        after = max(_DAYS_AFTER, found.noticed - found.onset)
        self.span = range(self._start(), min(found.noticed + after + 1, len(self.days)))
        days = baseline.baskets(self.days[self.span[0]], self.days[self.span[-1]])
        self.sessions = [self._session(*each) for each in days]
        self._drifts: dict[tuple[str, int], Drift] = {}
        self._usual_moves: dict[str, float] = {}

    def _start(self) -> int:
        """A drift can stay unnoticed for long, so its window goes back to the basket before."""
        found = self.found
        if self.is_sudden:
            return max(found.onset - _DAYS_BEFORE, 0)
        since = self.days[min(found.agreed + 1, found.onset)]
        effective = [basket.effective for basket in self.baskets if basket.effective <= since]
        return max(bisect_left(self.days, max(effective, default=since)) - _DAYS_BEFORE, 0)

    @property
    def is_sudden(self) -> bool:
        """Whether the day on which the break was noticed made most of it."""
        found, differences = self.found, self.differences
        moved = differences.gaps[found.noticed] - differences.gaps[found.agreed]
        is_most = abs(differences.steps[found.noticed]) > abs(moved) / 2
        return is_most and differences.stands_out(found.noticed)

    def _session(self, opening: Snapshot, day: Day, closing: Snapshot) -> Session:
        applied = [a for a in day.applied if (a.variant, a.currency) == self.baseline.book]
        income = {a.cause.security: float(a.income) for a in applied if a.income and not a.moves}
        total = sum(float(position.value) for position in opening.positions)
        closed = {position.security: position for position in closing.positions}
        members, rates = {}, {}
        for start in opening.positions:
            line, price = start.security, float(start.price)
            if (value := float(start.value)) and (end := closed.get(line)):
                own, rate = float(end.price) / price - 1, float(end.fx)
                with_income = own + income.get(line, 0) / value
                in_index = (1 + own) * rate / float(start.fx) - 1
                members[line] = Member(
                    value / total, price, end.price, end.shares, with_income, in_index
                )
                rates[self.directory.currencies.get(line, "")] = rate
        return Session(day, bisect_left(self.days, day.date), members, applied, rates)

    # Days

    def sessions_at(self, at: int) -> list[Session]:
        """The calculation days since the last that was compared: one, in a daily series."""
        return [session for session in self.sessions if session.at == at]

    @cached_property
    def suspect_days(self) -> list[int]:
        """Where the break began and was noticed, and the largest steps that led up to it."""
        found, differences = self.found, self.differences
        leading = range(max(min(found.agreed + 1, found.onset), self.span[0] + 1), found.noticed)
        steps = sorted(filter(differences.stands_out, leading), key=self.step_evidence)
        return sorted({found.onset, found.noticed, *steps[-_MOST_STEPS:]})

    @cached_property
    def step_sessions(self) -> list[Session]:
        """The suspect days that stand out, so that one wrong figure could be their cause."""
        steps = list(filter(self.differences.stands_out, self.suspect_days))
        return [each for each in self.sessions if each.at in steps and each.day.closes]

    # Steps

    def shortfall(self, at: int) -> float:
        """The return that we lack on a day, as a fraction."""
        return expm1(-self.differences.steps[at] / BASIS_POINTS)

    def step_evidence(self, at: int) -> float:
        """What there is to gain by explaining one day."""
        return surprise(self.differences.steps[at] / self.differences.step_noise(at))

    @cached_property
    def evidence(self) -> float:
        """What there is to gain by explaining every day, as a change of rules might."""
        return sum(map(self.step_evidence, self.span[1:]))

    def implied_return(self, session: Session, security: str) -> float:
        """The return that a member lacks, if it alone is the cause of a day's difference."""
        lacking = self.shortfall(session.at) * (1 + session.index_return)
        return lacking / session.members[security].weight

    def price_evidence(self, session: Session, security: str | None) -> float:
        """How much more ordinary a member's day looks with the return that it would lack."""
        if security is None or security not in session.members:
            return 0.0
        if security not in self._usual_moves:
            held = (each for each in self.sessions if security in each.members and each.day.closes)
            self._usual_moves[security] = usual_move(_own_move(each, security) for each in held)
        move, usual = _own_move(session, security), self._usual_moves[security]
        lacking = self.implied_return(session, security)
        evidence = unusualness(move, usual) - unusualness(move + lacking, usual)
        # Wild days do happen, so the prices alone never rule a member out.
        return evidence if evidence > -1 else -1 - log(-evidence)

    # Drifts

    def holding_period(self, start: int) -> range:
        """From a day until the next basket replaces whatever was wrong with the holdings."""
        starts = (bisect_left(self.days, basket.effective) for basket in self.baskets)
        return range(start, min([self.span.stop, *(at for at in starts if at > start)]))

    def exposure(self, security: str, period: range) -> list[float]:
        """Each day's gain to the index, in basis points, from holding a member twice over."""
        gains = dict.fromkeys(period, 0.0)
        for session in self.sessions:
            if session.at in gains and (member := session.members.get(security)):
                lead = (member.index_return - session.index_return) / (1 + session.index_return)
                gains[session.at] += member.weight * lead * BASIS_POINTS
        return list(gains.values())

    def lacking(self, period: range) -> list[float]:
        return [-self.differences.steps[at] for at in period]

    def followed(
        self, exposure: Sequence[float], lacking: Sequence[float], period: range
    ) -> tuple[float, float]:
        """The evidence that what we lack is a multiple of an exposure, and that multiple."""
        multiple = slope(exposure, lacking)
        gains = self.gains(exposure, lacking, period, multiple)
        return max(sum(gains) - _COST_OF_A_SLOPE, 0.0), multiple

    def drift(self, security: str, start: int) -> Drift:
        if (security, start) not in self._drifts:
            period = self.holding_period(start)
            exposure = self.exposure(security, period)
            evidence, multiple = self.followed(exposure, self.lacking(period), period)
            held = (s.members.get(security) for s in self.sessions if s.at >= start)
            weight = next((member.weight for member in held if member), 0.0)
            scale = 1 + multiple / max(1 - multiple * weight, 0.01)
            self._drifts[security, start] = Drift(evidence, scale)
        return self._drifts[security, start]

    def drift_after(self, session: Session, security: str | None) -> float:
        """The evidence that a stock is held in another size from the day after a step."""
        starts_anew = session.at + 1 not in self.holding_period(session.at)
        if starts_anew or not security:
            return 0.0
        if security in session.members:
            return self.drift(security, session.at + 1).evidence
        period = self.holding_period(session.at + 1)
        return self.followed(self._outsider(security, period), self.lacking(period), period)[0]

    def likeliest_start(self, security: str) -> int:
        """The day, up to the break, from which the differences follow a stock best."""
        found = self.found
        period = range(self.span[0] + 1, self.holding_period(found.noticed).stop)
        late = range(found.onset, period.stop)
        multiple = slope(self.exposure(security, late), self.lacking(late))
        gains = self.gains(self.exposure(security, period), self.lacking(period), period, multiple)
        from_then_on = dict(zip(reversed(period), accumulate(reversed(gains)), strict=True))
        return max(range(period.start, found.noticed + 1), key=from_then_on.__getitem__)

    def gains(
        self, exposure: Sequence[float], lacking: Sequence[float], period: range, multiple: float
    ) -> list[float]:
        """Each day's evidence that what we lack is a given multiple of an exposure."""
        noise = map(self.differences.step_noise, period)
        return [
            surprise(lacks / sigma) - surprise((lacks - multiple * gain) / sigma)
            for gain, lacks, sigma in zip(exposure, lacking, noise, strict=True)
        ]

    def outsiders(self, period: range) -> dict[str, list[float]]:
        """For each stock that is not held, each day's gain from giving it the whole index."""
        first = next((s.day for s in self.sessions if s.at in period and s.day.closes), None)
        unheld = first.closes.positions.keys() - first.members if first and first.closes else ()
        return {security: self._outsider(security, period) for security in sorted(unheld)}

    def _outsider(self, security: str, period: range) -> list[float]:
        before = [s for s in self.sessions if s.at < period.start and s.day.closes][-1:]
        sessions = [s for s in self.sessions if s.at in period and s.day.closes]
        gains, weight = dict.fromkeys(period, 0.0), 1.0
        values = [self.value_of(security, session) for session in (*before, *sessions)]
        for session, old, new in zip(sessions[::-1], values[-2::-1], values[::-1], strict=False):
            if old and new:
                gains[session.at] += (new / old / (1 + session.index_return) - 1) * BASIS_POINTS
        for at, gain in gains.items():
            gains[at], weight = gain * weight, weight * (1 + gain / BASIS_POINTS)
        return list(gains.values())

    def value_of(self, security: str, session: Session) -> float | None:
        """A close in the index's currency, or in its own if no member shares that."""
        close = session.day.closes and session.day.closes.close_of(security)
        rate = session.fx.get(self.directory.currencies.get(security, ""), 1.0)
        return float(close) * rate if close else None


def usual_move(moves: Iterable[float]) -> float:
    return max(1.35 * typical(moves), _CALMEST)


def _own_move(session: Session, security: str) -> float:
    return session.members[security].own_return - session.market_return
