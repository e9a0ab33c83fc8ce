"""The replay: indices taken through their calculation days together, from the last checkpoint."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from operator import attrgetter, itemgetter
from typing import NamedTuple

from ledger.progress import report_progress
from ledger.view import View
from projections.indices import Methodology, last_day
from projections.replay.books.market import ReferenceData
from projections.replay.checkpoints import Checkpoints
from projections.replay.engine.run import Run
from projections.replay.feed import Inputs, quarter_end, quarters, read_inputs
from projections.replay.results import Applied, Close, Day, Snapshot
from rules.calendars import DAY
from rules.numbers import exact
from rules.problems import Refusal

_DAYS_AT_A_TIME = 31
"""In a range, one index goes through these before the next does, so that its basket stays in the
processor's cache."""


def replay(
    view: View,
    indices: Sequence[str],
    first: date | None = None,
    last: date | None = None,
    *,
    checkpoints: Checkpoints | None = None,
) -> Iterator[Day]:
    """Each index's calculation days in a range, by date, up to its last day with closes.

    A day that cannot be calculated is refused after the days before it have been given.
    """
    periods = dict.fromkeys(indices, (first or date.min, last or date.max))
    return replay_together(view, periods, checkpoints or Checkpoints.beside(view))


def replay_together(
    view: View,
    periods: Mapping[str, tuple[date, date]],
    checkpoints: Checkpoints,
    refusals: list[Refusal] | None = None,
) -> Iterator[Day]:
    """The same, with a first and a last day for each index. If `refusals` is given, an index that
    cannot be calculated adds to it, and the others go on."""
    reference = ReferenceData(view)
    ends = {
        _resumed(reference, rules, start, checkpoints): end
        for rules, start, end in _with_closes(view, periods)
    }
    days = _advance(view, ends, checkpoints, refusals)
    return (day for day in days if day.date >= periods[day.index][0])


def replay_watched(
    view: View, indices: Sequence[str], first: date, last: date, at_open: Callable[[Run], None]
) -> Iterator[Day]:
    """A replay that shows each run at each open, for the daily checks. It keeps the eve of its
    last day, which is where the next day's checks start."""
    reference, checkpoints = ReferenceData(view), Checkpoints.beside(view)
    ends, watch = {}, _Watch(at_open, {})
    for rules, start, end in _with_closes(view, dict.fromkeys(indices, (first, last))):
        if eve := checkpoints.eve_before(view, rules.launch.id, start):
            run = Run(reference, rules, eve[0])
            watch.closes[run] = eve[1]
        else:
            run = _resumed(reference, rules, start, checkpoints)
        ends[run] = end
    return (day for day in _advance(view, ends, checkpoints, watch=watch) if day.date >= first)


class _Watch(NamedTuple):
    at_open: Callable[[Run], None]
    closes: dict[Run, list[Close]]
    """For a run that resumes inside a quarter, the closes of that quarter so far."""


def _with_closes(
    view: View, periods: Mapping[str, tuple[date, date]]
) -> Iterator[tuple[Methodology, date, date]]:
    for index, (first, last) in periods.items():
        rules = Methodology(view, index)
        start, end = (
            max(first, rules.launch.base_date),
            min(last, last_day(view, index) or date.min),
        )
        if start <= end:
            yield rules, start, end


def run_through(view: View, index: str, day: date, checkpoints: Checkpoints | None = None) -> Run:
    """An index's run at the end of a date. Days beyond its closes carry their prices."""
    checkpoints = checkpoints or Checkpoints.beside(view)
    run = _resumed(ReferenceData(view), Methodology(view, index), day + DAY, checkpoints)
    for _ in _advance(view, {run: day}, checkpoints):
        pass
    return run


def open_next(view: View, run: Run) -> None:
    """Take a run to the open of its next calculation day."""
    first, day = run.through + DAY, run.rules.calendar.shift(run.through, 1)
    for each, inputs in _inputs(view, [run], first, day):
        run.receive(each, inputs)
    run.open(day)


def onwards(view: View, run: Run, last: date) -> Iterator[Day]:
    """A run's next days up to `last`, whether or not they have closes."""
    while run.rules.calendar.shift(run.through, 1) <= last:
        open_next(view, run)
        if day := run.close():
            yield day


def opened(view: View, index: str, day: date, checkpoints: Checkpoints | None = None) -> Run:
    """An index's run at the open of a calculation day."""
    rules = Methodology(view, index)
    base_date, calendar = rules.launch.base_date, rules.calendar
    if day <= base_date:
        raise Refusal.because(
            f"{index} starts at the close of {base_date}, so it has no open on {day}",
            f"Its first open is on {calendar.shift(base_date, 1)}.",
        )
    if not calendar.is_open(day):
        raise Refusal.because(
            f"{day} is not a calculation day of {index}",
            f"The nearest are {calendar.on_or_before(day)} and {calendar.on_or_after(day)}.",
        )
    run = run_through(view, index, day - DAY, checkpoints)
    open_next(view, run)
    return run


def opening(view: View, index: str, day: date) -> list[Applied]:
    """What applies at a day's open, whether or not the closes before it are in."""
    return [applied for book in opened(view, index, day).books for applied in book.applied]


def snapshots(
    view: View,
    index: str,
    day: date,
    *,
    at_open: bool = False,
    checkpoints: Checkpoints | None = None,
) -> list[Snapshot]:
    """Each variant in each currency at a day's open, or at the last close on or before a day."""
    require_closes(view, index, day, at_open=at_open)
    return snapshots_of((opened if at_open else run_through)(view, index, day, checkpoints))


@exact
def snapshots_of(run: Run) -> list[Snapshot]:
    return [book.snapshot() for book in run.books]


def require_closes(view: View, index: str, day: date, *, at_open: bool = False) -> None:
    rules = Methodology(view, index)
    base_date, calendar = rules.launch.base_date, rules.calendar
    if day < base_date:
        raise Refusal.because(f"{index} starts on {base_date}", "Ask for that day or a later one.")
    needed = calendar.shift(day, -1) if at_open and day > base_date else calendar.on_or_before(day)
    last = last_day(view, index)
    if last is None or last < needed:
        raise Refusal.because(
            f"{index} has no closes yet for {needed}",
            f"Import them, or ask for {last} or earlier." if last else "Import a prices table.",
        )


def close_of(day: Day) -> Close:
    return Close(day.date, day.books, len(day.carried) + len(day.stale_rates))


def _resumed(
    reference: ReferenceData, rules: Methodology, day: date, checkpoints: Checkpoints
) -> Run:
    return Run(reference, rules, checkpoints.state_before(reference.view, rules.launch.id, day))


def _inputs(
    view: View, runs: Sequence[Run], first: date, last: date
) -> Iterator[tuple[date, Inputs]]:
    for run in runs:
        run.inbox.expect(first, last)
    sources = (definition.sources for run in runs for definition in run.rules.definitions)
    return read_inputs(view, sources, first, last)


def _advance(
    view: View,
    ends: dict[Run, date],
    checkpoints: Checkpoints,
    refusals: list[Refusal] | None = None,
    watch: _Watch | None = None,
) -> Iterator[Day]:
    if not ends:
        return
    start, end = min(run.through for run in ends) + DAY, max(ends.values())
    for first, last in quarters(start, end):
        report_progress("Replaying", (first - start).days, (end - start).days + 1)
        runs = [run for run in ends if run.through < min(last, ends[run])]
        closes = {run: watch.closes.pop(run, []) if watch else [] for run in runs}
        inputs = _inputs(view, runs, first, last)
        # A watcher looks at a run when its day is given, so the run must not have gone further.
        length = 1 if watch else min(4 * len(runs), _DAYS_AT_A_TIME)
        while stretch := list(islice(inputs, length)):
            for run in runs if watch else ():
                if stretch[0][0] == ends[run] and closes[run]:
                    checkpoints.save_eve(view, run.index, run.state(), closes[run])
            days, stops = _stretch_of(runs, stretch, ends, closes, watch)
            if refusals is not None:
                refusals += (refusal for _, refusal in stops)
            elif stops:
                stopped, refusal = min(stops, key=itemgetter(0))
                yield from (day for day in days if day.date < stopped)
                raise refusal
            yield from days
        for run in runs:
            if closes[run] and run.through == quarter_end(last):
                checkpoints.save(view, run.index, run.state(), closes[run])
    report_progress("Replaying", 1, 1)


def _stretch_of(
    runs: Sequence[Run],
    stretch: Sequence[tuple[date, Inputs]],
    ends: dict[Run, date],
    closes: dict[Run, list[Close]],
    watch: _Watch | None,
) -> tuple[list[Day], list[tuple[date, Refusal]]]:
    """Their days, by date, and the day on which any was refused. Such a run ends there."""
    days, stops = [], []
    for run in runs:
        calculated, refusal = _calculated(run, stretch, ends[run], watch)
        days += calculated
        closes[run] += map(close_of, calculated)
        if refusal:
            stops.append((run.through, refusal))
            ends[run], closes[run] = date.min, []
    return sorted(days, key=attrgetter("date")), stops


@exact
def _calculated(
    run: Run, stretch: Sequence[tuple[date, Inputs]], last: date, watch: _Watch | None
) -> tuple[list[Day], Refusal | None]:
    """A run's days among some dates, as far as they can be calculated."""
    days, is_open = [], run.rules.calendar.is_open
    try:
        for day, inputs in stretch:
            if run.through < day <= last:
                run.receive(day, inputs)
                if is_open(day) and not run.is_idle:
                    run.open(day)
                    if watch:
                        watch.at_open(run)
                    if result := run.close():
                        days.append(result)
    except Refusal as refusal:
        return days, refusal
    return days, None
