"""`exdate intraday`."""

import sys
from collections.abc import Iterable, Iterator
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, BinaryIO
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import attrs
import typer

from cli import options
from cli.output import Format, report, say, show, text, write_csv
from cli.receipts import acknowledge
from cli.session import current, open_journal, view_at
from projections import api

Report = api.IntradayValue | api.MemberPrice | api.Problem
_DEFAULTS = api.intraday.__kwdefaults__ or {}
_OPEN_BY: time = _DEFAULTS["open_by"]


def _parse_clock(words: str) -> time:
    try:
        clock = time.fromisoformat(words.zfill(5))
    except ValueError:
        clock = None
    if clock is None or clock.tzinfo or ":" not in words:
        raise typer.BadParameter(f"{words!r} is not a time in CET. Write it as 15:30.")
    return clock


def _parse_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise typer.BadParameter(f"{name!r} is not a time zone, such as Europe/London.") from None


def _clock_option(name: str, help: str) -> Any:
    return typer.Option(name, help=help, parser=_parse_clock, metavar="TIME")


def _seconds_option(name: str, help: str) -> Any:
    return typer.Option(name, help=help, metavar="SECONDS", min=1)


def intraday(
    index: options.IndexArgument,
    as_of: options.AsOf,
    ticks: Annotated[
        str,
        typer.Argument(
            metavar="TICKS", help="A file of time,instrument,price; - is standard input."
        ),
    ] = "-",
    variant: options.VariantOption = None,
    currency: options.CurrencyOption = None,
    zone: Annotated[
        ZoneInfo | None,
        typer.Option(
            "--timezone",
            parser=_parse_zone,
            metavar="NAME",
            help="The zone of the ticks' day, and of times that have no offset. Default: CET.",
        ),
    ] = None,
    snapshots: Annotated[
        list[time] | None,
        _clock_option("--snapshot", "Add a snapshot at this time. Can be repeated."),
    ] = None,
    open_by: Annotated[
        time | None,
        _clock_option("--open-by", f"The open quotation's deadline. Default: {_OPEN_BY:%H:%M}."),
    ] = None,
    until: Annotated[
        time | None, _clock_option("--until", "After the last tick, go on until this time.")
    ] = None,
    prices_to: Annotated[
        Path | None,
        typer.Option(
            "--prices-to",
            metavar="FILE",
            help="A new CSV file for the members' prices at the open, settlement and snapshots.",
        ),
    ] = None,
    still_rate: Annotated[
        int, _seconds_option("--still-rate", "Mark levels indicative if a rate is this stale.")
    ] = _DEFAULTS["still_rate"],
    still_prices: Annotated[
        int,
        _seconds_option("--still-prices", "Mark levels indicative if all prices are this stale."),
    ] = _DEFAULTS["still_prices"],
    max_day_move: Annotated[
        Decimal,
        options.number_option(
            "--max-day-move",
            help="Mark levels indicative if they move further than this from the open.",
        ),
    ] = _DEFAULTS["max_day_move"],
    max_step: Annotated[
        Decimal,
        options.number_option(
            "--max-step",
            help="Mark levels indicative if they move further than this in 15 seconds.",
        ),
    ] = _DEFAULTS["max_step"],
    record: Annotated[
        bool, typer.Option("--record", help="Record the open quotation and the settlement value.")
    ] = False,
    correct: Annotated[
        bool, typer.Option("--correct", help="Replace the values that were recorded before.")
    ] = False,
    reason: options.OptionalReason = None,
    exact: options.Exact = False,
    form: options.FormatOption = Format.table,
    known_at: options.KnownAt = None,
) -> None:
    """Stream a level every 15 seconds from price and rate ticks.

    It starts from the day's opening basket and divisor, and also gives the open quotation, the
    settlement value and any snapshots. Times are in CET, summer time included.
    """
    if correct and not (reason or "").strip():  # Said now, since a day's ticks take a day.
        raise api.Refusal.because("this needs a reason, for the record", "Give --reason TEXT.")
    journal = open_journal()
    day = api.intraday(
        view_at(journal, known_at),
        index,
        as_of,
        _source(ticks),
        variant=variant,
        currency=currency,
        timezone=zone or _DEFAULTS["timezone"],
        snapshots=snapshots or (),
        open_by=open_by or _OPEN_BY,
        until=until,
        still_rate=still_rate,
        still_prices=still_prices,
        max_day_move=max_day_move,
        max_step=max_step,
        exact=exact,
    )
    _stream(form, index, _values(_with_prices_written(day, prices_to) if prices_to else day))
    if record or correct:
        acknowledge(api.record_intraday(journal, day, reason=reason, correct=correct))


def _source(ticks: str) -> str | BinaryIO:
    if ticks != "-":
        return ticks
    if sys.stdin.isatty():
        raise typer.BadParameter("name a file of ticks, or pipe them in.")
    return sys.stdin.buffer


def _with_prices_written(reports: Iterable[Report], path: Path) -> Iterator[Report]:
    stream = current().opened.enter_context(path.open("x", encoding="utf-8", newline=""))

    def passed_on() -> Iterator[Report]:
        prices = []
        try:
            for each in reports:
                if isinstance(each, api.MemberPrice):
                    prices.append(attrs.astuple(each))
                yield each
        finally:
            write_csv(stream, list(attrs.fields_dict(api.MemberPrice)), prices)

    return passed_on()


def _values(reports: Iterable[Report]) -> Iterator[api.IntradayValue]:
    """Each value goes out at once."""
    for each in reports:
        if isinstance(each, api.IntradayValue):
            yield each
            sys.stdout.flush()
        elif not isinstance(each, api.MemberPrice):
            report("skipped" if each.place else "note", [each])


def _stream(form: Format, index: str, values: Iterable[api.IntradayValue]) -> None:
    if form is not Format.table:
        show(form, api.IntradayValue, values)
        return
    # A table cannot wait for its widest cell, so its widths are fixed.
    line = f"{{:25}}  {{:{max(len(index), 5)}}}  {{:7}}  {{:8}}  {{:14}}  {{:>10}}  {{:10}}  {{}}"
    say(line.format(*attrs.fields_dict(api.IntradayValue)))
    for value in values:
        say(line.format(*map(text, attrs.astuple(value))).rstrip())
