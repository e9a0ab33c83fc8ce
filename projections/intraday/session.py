"""One index through one day, on the clock of its ticks."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import chain

from ledger.directory import Directory
from ledger.intake.ticks import Tick, TickFeed
from ledger.view import View
from projections.intraday.instruments import Instruments
from projections.intraday.results import MemberPrice, Value
from projections.intraday.striking import Striker
from projections.intraday.valuation import LiveBasket, LiveRates
from projections.levels import require_book
from projections.publishing.dissemination import terminated_on
from projections.replay.days import opened, require_closes, snapshots_of
from projections.replay.engine.run import Run
from rules.actions.catalogue import Stage
from rules.currencies import Pair
from rules.intraday import timetable as times
from rules.intraday.status import Limits
from rules.intraday.timetable import CET, INTERVAL, Timetable, ValueType, next_beat
from rules.problems import Problem, Refusal, refuse_any

Report = Value | MemberPrice | Problem
_LONG_AGO, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_INSTANT = timedelta(microseconds=1)


def intraday(
    view: View,
    index: str,
    feed: TickFeed,
    timetable: Timetable,
    *,
    variant: str | None = None,
    currency: str | None = None,
    limits: Limits | None = None,
    exact: bool = False,
) -> Iterator[Report]:
    """Each value as soon as the ticks have passed its time, with the members' prices after any
    that is not an ordinary level. A tick that is skipped, or a value that the ticks do not reach,
    gives a `Problem`."""
    limits = limits or Limits()
    refuse_any(limits.problems())
    require_book(view, index, variant, currency)
    run = _opened(view, index, timetable.day)
    openings = [
        book
        for book in snapshots_of(run)
        if variant in (None, book.variant) and currency in (None, book.currency)
    ]
    rates = LiveRates(run.market.state.rates.by_pair(), run.market.rulebook, timetable.day)
    basket = LiveBasket(openings, rates, run.market.rulebook)
    strikers = [Striker(index, book, limits, basket.rounding.level, exact) for book in basket.books]
    instruments = Instruments(Directory.of(view), basket.members, timetable.day)
    session = _Session(basket, strikers, instruments, timetable)
    return chain(_left_to_the_close(run, basket.members), session.reports(feed))


def _opened(view: View, index: str, day: date) -> Run:
    if (last := terminated_on(view, index)) and last < day:
        raise Refusal.because(f"{index} was terminated on {last}", "Ask for an earlier day.")
    require_closes(view, index, day, at_open=True)
    return opened(view, index, day)


def _left_to_the_close(run: Run, members: set[str]) -> Iterator[Problem]:
    """Some prices, such as that of rights which never trade, follow from the closes."""
    for due in run.agenda.before(Stage.CLOSE + 1):
        if due.step.security in members:
            yield Problem(
                f"{due.cause.id} may set a price at the close that no tick gives, so the closing "
                "level may differ from the last value"
            )


class _Session:
    def __init__(
        self,
        basket: LiveBasket,
        strikers: list[Striker],
        instruments: Instruments,
        timetable: Timetable,
    ) -> None:
        self._basket, self._strikers, self._instruments = basket, strikers, instruments
        self._until = timetable.at(timetable.until) if timetable.until else _LONG_AGO
        self._settles = timetable.at(times.SETTLEMENT_FROM), timetable.at(times.SETTLEMENT_AT)
        self._agenda = timetable.agenda()
        self._missed: list[tuple[datetime, ValueType]] = []
        self._latest: dict[str | Pair, datetime] = {}
        self._clock = self._closed = _LONG_AGO
        """The time of the latest tick, and the time up to which it is too late for one."""
        self._beat = self._began = self._moved = _NEVER

    def reports(self, feed: TickFeed) -> Iterator[Report]:
        for tick in feed:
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
        yield from (_not_struck(*each) for each in sorted(self._missed + self._agenda))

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
        """Strike all that is due before a moment. A value takes in the ticks of its own instant."""
        while (due := min(self._beat, self._agenda[0][0] if self._agenda else _NEVER)) < moment:
            self._closed = due
            yield from self._levels() if due == self._beat else self._special(*self._agenda.pop(0))
        if moment > self._clock:
            self._clock = moment
            self._closed = max(self._closed, next_beat(moment) - INTERVAL)

    def _levels(self) -> Iterator[Report]:
        moment, self._beat = self._beat, self._beat + INTERVAL
        for striker in self._strikers:
            value = striker.level(moment, self._began, self._moved)
            if self._settles[0] <= moment <= self._settles[1]:
                striker.for_settlement.append(value)
            yield value

    def _special(self, moment: datetime, kind: ValueType) -> Iterator[Report]:
        is_short = len(self._strikers[0].for_settlement) < times.SETTLEMENT_VALUES
        if self._began > moment or (kind == "settlement" and is_short):
            self._missed.append((moment, kind))
            return
        for striker in self._strikers:
            if kind == "snapshot":
                value = striker.snapshot(moment, self._began, self._moved)
            elif kind == "settlement":
                value = striker.settlement(moment)
            else:
                value = striker.open_quotation(moment)
            yield value
            yield from striker.prices(value)


def _not_struck(moment: datetime, kind: ValueType) -> Problem:
    clock = _on_the_wall(moment)
    if kind == "settlement":
        return Problem(f"no settlement value: the ticks do not span 11:50:00 to {clock}")
    if kind == "open_quotation":
        return Problem(f"no open quotation: the ticks do not open every member, nor span {clock}")
    return Problem(f"no snapshot at {clock}: the ticks do not span that time")


def _on_the_wall(moment: datetime) -> str:
    return f"{moment.astimezone(CET).time().isoformat()} CET"
