"""The clock of a day's ticks: which are in time, and what falls due as they pass."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from ledger.importers.ticks import Tick, TickFeed
from projections.intraday.calculator import ValueCalculator
from projections.intraday.instruments import Instruments
from projections.intraday.results import Report
from projections.intraday.valuation import LiveBasket
from rules.currencies import Pair
from rules.intraday import timetable as times
from rules.intraday.timetable import CET, INTERVAL, Timetable, ValueType, next_beat
from rules.problems import Problem, Refusal

_LONG_AGO, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_INSTANT = timedelta(microseconds=1)
_LEAP = timedelta(minutes=1)
_WITNESSES = 2
"""One tick behind a leap may itself be late, so it takes two to overrule the leap."""


class Clock:
    """Posts each tick, and calculates each value once the ticks have passed its time."""

    def __init__(
        self,
        basket: LiveBasket,
        calculators: list[ValueCalculator],
        instruments: Instruments,
        timetable: Timetable,
    ) -> None:
        self._basket, self._calculators, self._instruments = basket, calculators, instruments
        self._until = timetable.at(timetable.until) if timetable.until else _LONG_AGO
        self._settles = timetable.at(times.SETTLEMENT_FROM), timetable.at(times.SETTLEMENT_AT)
        self._agenda = timetable.agenda()
        self._missed: list[tuple[datetime, ValueType]] = []
        self._latest: dict[str | Pair, datetime] = {}
        self._clock = self._closed = _LONG_AGO
        """The time of the latest tick, and the time up to which it is too late for one."""
        self._beat = self._began = self._moved = _NEVER

    def reports(self, feed: TickFeed) -> Iterator[Report]:
        for tick in self._without_strays(feed):
            if isinstance(tick, Problem):
                yield tick
                continue
            try:
                instrument = self._admitted(tick)
            except Refusal as refusal:
                yield refusal.problems[0].at(feed.place(tick.line))
                continue
            if instrument is not None:
                yield from self._advance(tick.time)
                yield from self._post(instrument, tick)
        if self._began == _NEVER:
            raise Refusal.because(
                "no tick gives the price of a member",
                "Check --as-of, and the names in the ticks.",
                feed.name,
            )
        yield from self._advance(max(next_beat(self._clock), self._until) + _INSTANT)
        yield from (_not_reached(*each) for each in sorted(self._missed + self._agenda))

    def _without_strays(self, feed: TickFeed) -> Iterator[Tick | Problem]:
        """A tick that leaps ahead waits for a later one to bear it out. Trusted at once, one wrong
        stamp would make the rest of the day late."""
        waiting: deque[Tick] = deque()
        for tick in feed:
            if isinstance(tick, Problem):
                yield tick
                continue
            waiting.append(tick)
            while waiting:
                first, *later = waiting
                near = first.time - _LEAP
                if near <= self._clock or any(near <= other.time for other in later):
                    yield waiting.popleft()
                elif len(later) == _WITNESSES:
                    waiting.popleft()
                    stray = f"{first.instrument} at {_on_the_wall(first.time)}"
                    yield Problem(f"{stray} is ahead of the feed").at(feed.place(first.line))
                else:
                    break
        yield from waiting

    def _admitted(self, tick: Tick) -> str | Pair | None:
        instrument = self._instruments.identify(tick.instrument)
        if instrument is not None:
            if tick.time <= self._closed or tick.time < self._latest.get(instrument, _LONG_AGO):
                raise Refusal.because(
                    f"{tick.instrument} at {_on_the_wall(tick.time)} is late: the ticks have "
                    f"reached {_on_the_wall(self._clock)}"
                )
            self._latest[instrument] = tick.time
        return instrument

    def _post(self, instrument: str | Pair, tick: Tick) -> Iterator[Report]:
        basket = self._basket
        if isinstance(instrument, tuple):
            basket.rates.post(instrument, tick.price, tick.time)
        elif instrument in basket.members:
            if self._began == _NEVER:
                self._began = self._moved = tick.time
                self._beat = next_beat(tick.time)
            was_waiting = bool(basket.untraded)
            if basket.post(instrument, tick.price):
                self._moved = max(self._moved, tick.time)
            if was_waiting and not basket.untraded:
                yield from self._open_early()

    def _open_early(self) -> Iterator[Report]:
        """Every member has traded, so the open quotation need not wait for its deadline."""
        for due in [due for due in self._agenda if due[1] == "open_quotation"]:
            self._agenda.remove(due)
            yield from self._special(self._clock, "open_quotation")

    def _advance(self, moment: datetime) -> Iterator[Report]:
        """All that is due before a moment. A value takes in the ticks of its own instant."""
        while (due := min(self._beat, self._agenda[0][0] if self._agenda else _NEVER)) < moment:
            self._closed = due
            yield from self._levels() if due == self._beat else self._special(*self._agenda.pop(0))
        if moment > self._clock:
            self._clock = moment
            self._closed = max(self._closed, next_beat(moment) - INTERVAL)

    def _levels(self) -> Iterator[Report]:
        moment, self._beat = self._beat, self._beat + INTERVAL
        for calculator in self._calculators:
            value = calculator.level(moment, self._began, self._moved)
            if self._settles[0] <= moment <= self._settles[1]:
                calculator.for_settlement.append(value)
            yield value

    def _special(self, moment: datetime, kind: ValueType) -> Iterator[Report]:
        is_short = len(self._calculators[0].for_settlement) < times.SETTLEMENT_VALUES
        if self._began > moment or (kind == "settlement" and is_short):
            self._missed.append((moment, kind))
            return
        for calculator in self._calculators:
            if kind == "snapshot":
                value = calculator.snapshot(moment, self._began, self._moved)
            elif kind == "settlement":
                value = calculator.settlement(moment)
            else:
                value = calculator.open_quotation(moment)
            yield value
            yield from calculator.prices(value)


def _not_reached(moment: datetime, kind: ValueType) -> Problem:
    clock = _on_the_wall(moment)
    if kind == "settlement":
        return Problem(f"no settlement value: the ticks do not span 11:50:00 to {clock}")
    if kind == "open_quotation":
        return Problem(f"no open quotation: the ticks do not open every member, nor span {clock}")
    return Problem(f"no snapshot at {clock}: the ticks do not span that time")


def _on_the_wall(moment: datetime) -> str:
    return f"{moment.astimezone(CET).time().isoformat()} CET"
