"""`exdate withdraw` and `exdate calendar`."""

from datetime import date
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import Reason, SecurityArgument, parse_day
from cli.receipts import acknowledge
from cli.session import open_journal
from ledger.by_hand import reference

Day = Annotated[date, typer.Argument(metavar="DATE", parser=parse_day, help="The day.")]
Source = Annotated[str, typer.Option(metavar="NAME", help="Its source, if it has one.")]
CalendarName = Annotated[str, typer.Argument(metavar="CALENDAR", help="Such as XETR.")]


def close(security: SecurityArgument, day: Day, reason: Reason, source: Source = "") -> None:
    """Withdraw one close, so that the last one carries."""
    acknowledge(reference.withdraw_close(open_journal(), security, day, reason, source=source))


def rate(
    pair: Annotated[str, typer.Argument(metavar="PAIR", help="As recorded, such as EUR/USD.")],
    day: Day,
    reason: Reason,
    source: Source = "",
) -> None:
    """Withdraw one exchange rate, so that the last one carries."""
    acknowledge(reference.withdraw_rate(open_journal(), pair, day, reason, source=source))


def entry(
    number: Annotated[int, typer.Argument(metavar="ENTRY", help="Its number in the log.")],
    reason: Reason,
) -> None:
    """Withdraw a basket, a tax rate, a change of methodology or a whole day's figures."""
    acknowledge(reference.withdraw_entry(open_journal(), number, reason))


def close_day(calendar: CalendarName, day: Day, reason: Reason) -> None:
    """Record an unplanned closure."""
    acknowledge(reference.set_calendar_day(open_journal(), calendar, day, reason, is_open=False))


def open_day(calendar: CalendarName, day: Day, reason: Reason) -> None:
    """Record an extra calculation day."""
    acknowledge(reference.set_calendar_day(open_journal(), calendar, day, reason, is_open=True))


WITHDRAW = Group(
    "Take back a figure that has no right value.", {"close": close, "rate": rate, "entry": entry}
)
CALENDAR = Group("Close or open one day of a calendar.", {"close": close_day, "open": open_day})
