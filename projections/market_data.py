"""Closes and exchange rates as they stood on a day, outside any replay."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.events.market import Closes, Rates
from ledger.events.reference import credit
from ledger.view import View
from rules.calendars import DAY
from rules.currencies import ExchangeRates, Fixing, Pair, major
from rules.numbers import exact
from rules.problems import Refusal

_FIRST_LOOK = timedelta(days=7)


def fixings(
    view: View, day: date, source: str = "", since: date | None = None
) -> dict[Pair, Fixing]:
    """Each pair's last rate on or before a day."""
    return {
        pair: (rate, found.fact.day)
        for found in view.all(Rates, subject=source, first=since, last=day)
        for pair, rate in found.fact.by_pair().items()
    }


@exact
def exchange_rate(
    view: View, base: str, quote: str, day: date, source: str = "", through: str | None = None
) -> Decimal:
    """How much `quote` one `base` bought, by the last rates on or before a day."""
    for since in (day - _FIRST_LOOK, None):
        if fixing := ExchangeRates(fixings(view, day, source, since), through).fixing(base, quote):
            return fixing[0]
    raise no_rate(base, quote, source)


def no_rate(base: str, quote: str, source: str) -> Refusal:
    return Refusal.because(
        f"there is no exchange rate yet between {major(base)[0]} and {major(quote)[0]}"
        f"{credit(source)}",
        "Import one in an fx table.",
    )


def last_closes(
    view: View, securities: Iterable[str], day: date, source: str = ""
) -> dict[str, tuple[Decimal, date]]:
    """Each security's last close on or before a day, with its date, if it has one."""
    wanted, found = set(securities), {}
    for closes in _going_back(view, day, source):
        for security in wanted & closes.positions.keys():
            if (close := closes.close_of(security)) is not None:
                found[security] = (close, closes.day)
        wanted -= found.keys()
        if not wanted:
            break
    return found


def _going_back(view: View, day: date, source: str) -> Iterator[Closes]:
    last, span = view.last_day(Closes, subject=source, last=day), timedelta()
    while last:
        found = view.all(Closes, subject=source, first=last - span, last=last)
        yield from reversed([each.fact for each in found])
        last = view.last_day(Closes, subject=source, last=last - span - DAY)
        span = min(span * 2 + _FIRST_LOOK, _FIRST_LOOK * 13)
