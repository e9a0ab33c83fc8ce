"""Checks for what is missing: a day's closes, one member's close, an exchange rate."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import islice

from ledger.events.fact import key_of
from projections.market_data import last_closes
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from rules.actions.terms import Action
from rules.calendars import DAY, Calendar

CLOSES_TO_COME = "awaited"


def closes_to_come(index: str, calendar: Calendar, known: date, wanted: date) -> Iterator[Finding]:
    """Whether days were asked for beyond the last with closes. They are never published."""
    first = calendar.shift(known, 1)
    if first <= wanted:
        yield Finding(
            check=CLOSES_TO_COME,
            evidence=key_of(index, first),
            day=first,
            words=f"{index} has no closes for {first} or later, so it can be published only "
            f"through {known}",
            remedy=f"Import the closes, or give --through {known}.",
        )


def missing_figures(today: IndexDay, context: Context) -> Iterator[Finding]:
    day = today.day
    if day.closes is None or (day.members and len(day.carried) == len(day.members)):
        if not day.closes or any(_stale_prices(today, context, day.date, day.carried)):
            yield _no_closes(today)
        return
    yield from _stale_prices(today, context, day.date, day.carried)
    yield from _stale_prices(today, context, today.eve, _entrants(today, context))
    limit = today.definition.publication.stale_rate_days
    for pair, since in day.stale_rates.items():
        if today.calendar.shift(since, limit + 1) <= day.date:
            yield Finding(
                check="stale_rate",
                evidence=key_of(today.definition.sources.fx, pair, since),
                day=day.date,
                words=f"the rate of {pair} is stale on {day.date}: the last one is of {since}",
                remedy="Import the day's exchange rates.",
            )


def _no_closes(today: IndexDay) -> Finding:
    day = today.day
    return Finding(
        check="no_closes",
        evidence=key_of(today.definition.sources.closes, day.date, day.closes and day.index),
        day=day.date,
        words=f"there are no closes for {day.date}" + (f" in {day.index}" if day.closes else ""),
        remedy="Import them, or if the market was shut, see `exdate calendar close`.",
    )


def _entrants(today: IndexDay, context: Context) -> dict[str, date]:
    """The day of the close at which each new member was bought, which the divisor keeps."""
    bought = {
        move.security
        for step in today.day.applied
        if step.cause.type in ("basket", "addition") and today.eve >= today.definition.base_date
        for move in step.moves
        if move.after and not move.before
    }
    source = today.definition.sources.closes
    closes = last_closes(context.view, sorted(bought), today.eve, source) if bought else {}
    return {security: since for security, (_, since) in closes.items()}


def _stale_prices(
    today: IndexDay, context: Context, day: date, last_traded: Mapping[str, date | None]
) -> Iterator[Finding]:
    """One finding for each spell without a close, however long it then lasts."""
    limit = today.definition.publication.stale_price_days
    for security, since in last_traded.items():
        # A line that has never traded, such as a new spin-off, is at its rulebook's price.
        if since is None or security not in context.directory:
            continue
        exchange = context.exchange_calendar(security, day) or today.calendar
        missed = filter(exchange.is_open, today.calendar.days(since + DAY, day))
        if next(islice(missed, limit, None), None) is None:
            continue
        actions = context.actions_of(today.day.index, security, since, day)
        if not any(_halts_trading(action, day) for action in actions):
            yield Finding(
                check="stale_price",
                evidence=key_of(today.definition.sources.closes, security, since),
                day=day,
                security=security,
                words=f"the price of {security} is stale on {day}: its last close is of {since}",
                remedy="Import its close, or if it is not trading, announce a suspension.",
            )


def _halts_trading(action: Action, day: date) -> bool:
    is_halt = action.type in ("suspension", "freeze") or bool(action.suspended)
    return is_halt and day < (action.end_date or date.max)
