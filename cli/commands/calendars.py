"""`exdate calendar`: the days on which an index is calculated."""

from datetime import date
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, FormatOption, FromDay, KnownAt, Reason, ToDay, day_option, parse_day
from cli.output import Format, note, show
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from projections import api

Day = Annotated[date, typer.Argument(metavar="DATE", parser=parse_day, help="The day.")]
CalendarName = Annotated[str, typer.Argument(metavar="CALENDAR", help="Such as XETR.")]


def show_days(
    calendar: CalendarName,
    first: FromDay = None,
    last: ToDay = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List a recorded calendar's holidays and extra days."""
    days = api.calendar_days(open_view(known_at), calendar, first=first, last=last)
    show(form, api.CalendarRow, days)


def compare(
    calendar: Annotated[
        str | None, typer.Argument(metavar="CALENDAR", help="Default: every recorded one.")
    ] = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Compare recorded calendars with the library's. Exit 1 if an update would change one."""
    differences = api.calendar_differences(open_view(known_at), calendar=calendar)
    if differences or form is not Format.table:
        show(form, api.CalendarDifference, differences)
    outdated = dict.fromkeys(row.calendar for row in differences if row.kept_by is None)
    for name in outdated:
        note(f"Follow the library with `exdate calendar update {name} --reason TEXT`.")
    if outdated:
        raise typer.Exit(1)
    note("There is nothing to update.")


def update(
    calendar: CalendarName,
    reason: Reason,
    first: Annotated[
        date | None, day_option("--from", help="Leave the recorded days before this as they are.")
    ] = None,
    extend_only: Annotated[
        bool, typer.Option("--extend-only", help="Add years, and change no recorded day.")
    ] = False,
    dry_run: DryRun = False,
) -> None:
    """Record a calendar as the library now has it, apart from the desk's own days."""
    acknowledge(
        api.update_calendar(
            open_journal(), calendar, reason, first=first, extend_only=extend_only, dry_run=dry_run
        )
    )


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


CALENDAR = Group(
    "Show, compare and change the calculation days.",
    {"show": show_days, "compare": compare, "update": update, "close": close_day, "open": open_day},
)
