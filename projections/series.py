"""Any index's closes over a range of days, exactly, from the cache where it has them."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile

from ledger.view import View
from projections.indices import definition_of, last_day
from projections.overlays.series import overlay_series
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import close_of, replay
from projections.replay.feed import quarter_end
from projections.replay.results import Close
from rules.calendars import DAY
from rules.definition import Definition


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


def _basket_series(
    view: View, index: str, first: date, last: date, checkpoints: Checkpoints
) -> Iterator[Close]:
    ended = None
    for close in checkpoints.closes_from(view, index, first, last):
        yield close
        ended = close.date
    resume = quarter_end(ended) + DAY if ended else first
    yield from map(close_of, replay(view, [index], resume, last, checkpoints=checkpoints))
