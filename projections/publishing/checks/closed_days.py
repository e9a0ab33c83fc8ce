"""The check for closes on a day that an index passes over: a wrong date, or a wrong calendar."""

from collections.abc import Collection, Iterator
from datetime import date

from ledger.events.fact import key_of
from ledger.events.market import Closes
from ledger.events.publishing import Publication
from ledger.view import View
from projections.indices import methodology
from projections.published import published_through
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from projections.replay.days import snapshots
from rules.calendars import DAY, every_day
from rules.definition import Definition
from rules.plausibility.prices import closed_day_doubt


def closed_days_before(today: IndexDay, context: Context) -> Iterator[Finding]:
    for day in every_day(today.eve + DAY, today.day.date - DAY):
        yield from _findings(context, today.definition, today.day.members, day)


def closed_days_after(view: View, index: str, last: date, through: date) -> Iterator[Finding]:
    """After an index's `last` day with closes, where no later day will come to look back."""
    rules = methodology(view, index)
    definition, through = rules.on(last), min(through, rules.calendar.shift(last, 1) - DAY)
    latest = view.last_day(Closes, subject=definition.sources.closes, last=through)
    if latest and latest > last:
        members = [line.security for line in snapshots(view, index, last)[0].positions]
        context = Context(view, last, latest)
        for day in every_day(last + DAY, latest):
            yield from _findings(context, definition, members, day)


def closed_days_recorded_late(view: View, index: str) -> Iterator[Finding]:
    """Among an index's published days, which the daily checks have passed already."""
    through = published_through(view, index)
    latest = through and view.get(Publication, key_of(index, through))
    if not (through and latest):
        return
    rules, rows = methodology(view, index), view.history(Closes.kind, after=latest.entry)
    for day in sorted({date.fromisoformat(row.day) for row in rows if row.day}):
        if rules.launch.base_date < day < through and not rules.calendar.is_open(day):
            eve = rules.calendar.on_or_before(day)
            members = [line.security for line in snapshots(view, index, eve)[0].positions]
            yield from _findings(Context(view, eve, day), rules.on(eve), members, day)


def _findings(
    context: Context, definition: Definition, members: Collection[str], day: date
) -> Iterator[Finding]:
    source, calendar = definition.sources.closes, definition.calendar
    found = context.view.get(Closes, key_of(day, source))
    priced = found.fact.positions.keys() & members if found else ()
    if 2 * sum(not context.trades(security, day) for security in priced) > len(members):
        evidence = key_of(source, calendar, day)
        yield Finding.of(closed_day_doubt(day, calendar), "closed_day", evidence, day)
