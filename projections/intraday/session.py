"""One index through one day of ticks."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date, time, tzinfo
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO

from attrs import Factory, define

from ledger.directory import Directory
from ledger.entries import Origin
from ledger.importers.ticks import TickFeed
from ledger.view import View
from projections.dissemination import terminated_on
from projections.intraday.calculator import ValueCalculator
from projections.intraday.clock import Clock
from projections.intraday.instruments import Instruments
from projections.intraday.results import IntradayValue, Report
from projections.intraday.valuation import LiveBasket, LiveBook, LiveRates, SpinOff
from projections.queries.levels import require_book
from projections.replay.books.book import Book
from projections.replay.days import opened, require_closes, snapshots_of
from projections.replay.engine import stopped
from projections.replay.engine.run import Run
from rules.actions.catalogue import Stage
from rules.intraday.status import Limits
from rules.intraday.timetable import CET, OPEN_BY, Timetable
from rules.numbers import WORKING
from rules.problems import Problem, Refusal, refuse_any
from rules.treatments.adjustment import Step
from rules.treatments.membership.spin_off_prices import price_at_the_close
from rules.treatments.shares.resizing import undeducted_now

LIMITS = Limits()


@define
class Session:
    """Iterate over it, once, for each value as soon as the ticks have passed its time. The
    members' prices follow any value that is not an ordinary level. A tick that is skipped, or a
    value that the ticks do not reach, gives a `Problem`."""

    view: View
    day: date
    _feed: TickFeed
    _files: ExitStack
    _clock: Clock
    _notes: list[Problem]
    special: list[IntradayValue] = Factory(list)
    """The values so far that are not ordinary levels."""
    origin: Origin | None = None
    """The ticks' name and hash, once they have all been read."""

    def __iter__(self) -> Iterator[Report]:
        if self.origin:
            return
        with self._files:
            yield from self._notes
            for report in self._clock.reports(self._feed):
                if isinstance(report, IntradayValue) and report.type != "level":
                    self.special.append(report)
                yield report
        self.origin = self._feed.origin


def intraday(
    view: View,
    index: str,
    day: date,
    ticks: str | Path | BinaryIO,
    *,
    variant: str | None = None,
    currency: str | None = None,
    timezone: tzinfo = CET,
    snapshots: Iterable[time] = (),
    open_by: time = OPEN_BY,
    until: time | None = None,
    still_rate: int = LIMITS.rate_seconds,
    still_prices: int = LIMITS.price_seconds,
    max_day_move: Decimal = LIMITS.from_open,
    max_step: Decimal = LIMITS.from_previous,
    exact: bool = False,
) -> Session:
    """A day's values from a file or stream of ticks, starting from that day's open."""
    limits = Limits(still_rate, still_prices, max_day_move, max_step)
    refuse_any(limits.problems())
    require_book(view, index, variant, currency)
    run = _opened(view, index, day)
    rates = LiveRates(run.market.state.rates.by_pair(), run.market.rulebook, day)
    closing = _left_to_the_close(run)
    for book in run.books:
        book.deduct_unpriced_dividends(book.holdings.members)
    books = [
        LiveBook(opening, rates, list(_spin_offs(closing, book)))
        for book, opening in zip(run.books, snapshots_of(run), strict=True)
        if variant in (None, book.variant) and currency in (None, book.currency)
    ]
    basket = LiveBasket(books, rates, run.market.rulebook)
    calculators = [
        ValueCalculator(index, book, limits, basket.rounding.level, exact) for book in basket.books
    ]
    instruments = Instruments(Directory.of(view), basket.members, day)
    clock = Clock(
        basket, calculators, instruments, Timetable(day, open_by, tuple(snapshots), until)
    )
    notes = [_may_differ(step) for step in closing if step.security in basket.members]
    with ExitStack() as files:
        stream = (
            files.enter_context(Path(ticks).open("rb")) if isinstance(ticks, str | Path) else ticks
        )
        feed = TickFeed(stream, str(getattr(stream, "name", "ticks")), day, timezone)
        return Session(view, day, feed, files.pop_all(), clock, notes)


def _opened(view: View, index: str, day: date) -> Run:
    if (last := terminated_on(view, index)) and last < day:
        raise Refusal.because(f"{index} was terminated on {last}", "Ask for an earlier day.")
    require_closes(view, index, day, at_open=True)
    return opened(view, index, day)


def _left_to_the_close(run: Run) -> list[Step]:
    """Some prices, such as that of rights which never trade, follow from the closes."""
    market, members = run.market, run.books[0].holdings.members
    dues = [*run.agenda.before(Stage.CLOSE + 1), *stopped.valuations(members, market)]
    return [due.step for due in dues]


def _spin_offs(closing: Sequence[Step], book: Book) -> Iterator[SpinOff]:
    for step in (each for each in closing if each.treatment == price_at_the_close.name):
        parent, child = step.security, step.action.other
        if child and book.holding(parent) and book.holding(child) and not book.price(child):
            ratio = WORKING.divide(step.action.ratio, book.today.issued(parent))
            yield SpinOff(parent, child, ratio, undeducted_now(parent, book))


def _may_differ(step: Step) -> Problem:
    return Problem(
        f"{step.action.id} may set a price at the close that no tick gives, so the closing "
        "level may differ from the last value"
    )
