"""Fills the report's templates. Everything that reaches the page is escaped on the way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import ROUND_HALF_UP, Context, Decimal

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cli.output import safe, text
from cli.report.charts import Chart, Series
from projections import api

_HALF_UP = Context(prec=60, rounding=ROUND_HALF_UP)
_MOST_ROWS = 40
_MOST_EVENTS = 20
_LANES = {"basket": "Reviews", "cash_dividend": "Dividends"}
_OTHER_LANE = "Actions"
_OUTCOMES = {"restated": "restated", "stands": "left to stand", "undecided": "undecided"}


def environment() -> Environment:
    """The templates of every page, with their filters and their escaping."""
    templates = Environment(
        loader=PackageLoader("cli.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )
    templates.filters |= {
        "figure": _figure,
        "price": _price,
        "short": _short,
        "signed": _signed,
        "time": _time,
        "count": _count,
    }
    return templates


def page(contents: api.ReportContents, *, in_full: bool = False) -> str:
    """The same ledger and options always give the same bytes: the page holds no clock."""
    listed = _listed(contents.events, in_full)
    pins = _pins(listed)
    return (
        environment()
        .get_template("report.html")
        .render(
            d=contents,
            outcomes=_OUTCOMES,
            most=None if in_full else _MOST_ROWS,
            particulars=contents.particulars,
            level_charts=_level_charts(contents, bool(pins)),
            underlying_charts=_small_charts(contents.days, contents.underlying, "levels"),
            divisor_charts=_small_charts(contents.days, contents.books, "divisors"),
            error_charts=_error_charts,
            lanes=_lanes(contents),
            listed=listed,
            pins=pins,
        )
    )


def _level_charts(contents: api.ReportContents, has_pins: bool) -> dict[str, Chart]:
    return {
        currency: Chart(
            contents.days,
            series,
            250,
            asides=[_as_published(e, contents) for e in contents.errors if e.book[1] == currency],
            top=32 if has_pins else 10,
        )
        for currency, series in _by_currency(contents.books, "levels").items()
    }


def _small_charts(
    days: Sequence[date], books: Sequence[api.ReportBook], figure: str
) -> dict[str, Chart]:
    return {c: Chart(days, series, 140) for c, series in _by_currency(books, figure).items()}


def _by_currency(books: Sequence[api.ReportBook], figure: str) -> dict[str, list[Series]]:
    series = defaultdict(list)
    for book in books:
        if figures := getattr(book, figure):
            series[book.currency].append(Series(book.variant, book.variant, figures))
    return series


def _as_published(error: api.PublishedError, contents: api.ReportContents) -> dict[date, Decimal]:
    """The wrong days, from the right one before them, so that the line branches off."""
    days = error.days
    first = max((day for day in error.published if day < days[0]), default=days[0])
    shown = {day for day in contents.days if first <= day <= days[-1]}
    return {day: level for day, level in error.published.items() if day in shown}


def _error_charts(error: api.PublishedError) -> tuple[Chart, Chart]:
    days = sorted(error.published.keys() | error.corrected.keys())
    both = [
        Series("corrected", "price", error.corrected),
        Series("published", "published", error.published),
    ]
    sizes = {row.date: row.difference_bp for row in error.book_levels if row.difference_bp}
    return Chart(days, both, 150), Chart(days, [Series("", "", sizes)], 60, zero=True)


def _lanes(contents: api.ReportContents) -> dict[str, list[date]]:
    lanes: dict[str, list[date]] = {name: [] for name in (_OTHER_LANE, *_LANES.values())}
    for event in contents.events:
        lanes[_LANES.get(event.type, _OTHER_LANE)].append(event.day)
    lanes["Errors"] = [day for error in contents.errors for day in error.days]
    return {name: days for name, days in lanes.items() if days}


def _listed(events: Sequence[api.ReportEvent], in_full: bool) -> Sequence[api.ReportEvent]:
    """Ordinary dividends are the first to give way when there are too many events to list."""
    if in_full or len(events) <= _MOST_EVENTS:
        return events
    notable = [event for event in events if event.type != "cash_dividend"]
    return (notable or events)[-_MOST_EVENTS:]


def _pins(events: Sequence[api.ReportEvent]) -> dict[date, str]:
    days = list(dict.fromkeys(event.day for event in events))
    return {day: str(n) for n, day in enumerate(days, 1)} if len(days) <= _MOST_EVENTS else {}


def _as_text(value: object) -> object:
    return value if isinstance(value, Markup) else safe(text(value))


def _rounded(number: Decimal, places: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-places), context=_HALF_UP)


def _figure(number: Decimal | int | None, most_places: int | None = None) -> str:
    if number is None:
        return "–"
    if most_places is not None:
        number = _rounded(Decimal(number), most_places).normalize(_HALF_UP)
    return f"{Decimal(number):,f}".replace("-", "−")


def _price(number: Decimal) -> str:
    cents = _rounded(number, 2)
    return _figure(cents) if cents == number else _figure(number, 8)


def _short(number: Decimal) -> str:
    return _figure(number, max(0, 6 - number.adjusted()))


def _signed(number: Decimal | None, places: int = 2) -> str:
    return "–" if number is None else f"{_rounded(number, places):+,f}".replace("-", "−")


def _time(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def _count(number: int, one: str, several: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"
