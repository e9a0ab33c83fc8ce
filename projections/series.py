"""Any index's closes over a range of days, exactly, from the cache where it has them."""

from collections.abc import Iterator, Mapping
from datetime import date
from heapq import merge
from itertools import repeat, takewhile

from ledger.view import View
from projections.indices import definition_of, last_day
from projections.overlays.series import overlay_series
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import close_of, replay, replay_together
from projections.replay.feed import quarter_end
from projections.replay.results import Close
from rules.calendars import DAY
from rules.definition import Definition
from rules.problems import Refusal


def series(
    view: View,
    index: str,
    first: date | None = None,
    last: date | None = None,
    *,
    checkpoints: Checkpoints | None = None,
) -> Iterator[Close]:
    definition, end = definition_of(view, index), last_day(view, index)
    if end is None:
        return iter(())
    first, last = max(first or date.min, definition.base_date), min(last or end, end)
    checkpoints = checkpoints or Checkpoints.beside(view)
    if isinstance(definition, Definition):
        closes = _basket_series(view, index, first, last, checkpoints)
    else:
        beneath = series(view, definition.overlay.underlying, last=last, checkpoints=checkpoints)
        closes = overlay_series(view, definition, beneath, checkpoints=checkpoints)
    return (close for close in takewhile(lambda c: c.date <= last, closes) if close.date >= first)


def basket_range(
    view: View, periods: Mapping[str, tuple[date, date]], refusals: list[Refusal]
) -> Iterator[tuple[str, Close]]:
    """Several basket indices' closes, by date and then in the order given. What the cache lacks
    comes from one pass over the ledger. An index that cannot be calculated adds to `refusals`."""
    checkpoints, cached, rest = Checkpoints.beside(view), [], dict(periods)
    for index, (first, last) in periods.items():
        first = max(first, definition_of(view, index).base_date)
        last = min(last, last_day(view, index) or first)
        if through := checkpoints.last_quarter(view, index, first, last):
            closes = series(view, index, first, min(through, last), checkpoints=checkpoints)
            cached.append(zip(repeat(index), closes))
            rest[index] = (through + DAY, last)
    days = replay_together(view, rest, checkpoints, refusals)
    places = {index: n for n, index in enumerate(periods)}
    return merge(
        *cached,
        ((day.index, close_of(day)) for day in days),
        key=lambda each: (each[1].date, places[each[0]]),
    )


def _basket_series(
    view: View, index: str, first: date, last: date, checkpoints: Checkpoints
) -> Iterator[Close]:
    ended = None
    for close in checkpoints.closes_from(view, index, first, last):
        yield close
        ended = close.date
    resume = quarter_end(ended) + DAY if ended else first
    yield from map(close_of, replay(view, [index], resume, last, checkpoints=checkpoints))
