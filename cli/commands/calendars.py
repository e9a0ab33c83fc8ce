"""`exdate calendar`: the days on which an index is calculated."""

from datetime import date
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, Reason, parse_day
from cli.receipts import acknowledge
from cli.session import open_journal
from projections import api

Day = Annotated[date, typer.Argument(metavar="DATE", parser=parse_day, help="The day.")]
CalendarName = Annotated[str, typer.Argument(metavar="CALENDAR", help="Such as XETR.")]


def close_day(calendar: CalendarName, day: Day, reason: Reason, dry_run: DryRun = False) -> None:
    """Record an unplanned closure."""
    journal = open_journal()
    acknowledge(
        api.set_calendar_day(journal, calendar, day, reason, is_open=False, dry_run=dry_run)
    )


def open_day(calendar: CalendarName, day: Day, reason: Reason, dry_run: DryRun = False) -> None:
    """Record an extra calculation day."""
    journal = open_journal()
    acknowledge(api.set_calendar_day(journal, calendar, day, reason, is_open=True, dry_run=dry_run))


CALENDAR = Group("Close or open one day of a calendar.", {"close": close_day, "open": open_day})
