"""`exdate withdraw`."""

from datetime import date
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, Reason, SecurityArgument, parse_day
from cli.receipts import acknowledge
from cli.session import open_journal
from ledger.manual_entry.withdrawals import (
    withdraw_close,
    withdraw_entry,
    withdraw_rate,
)

Day = Annotated[date, typer.Argument(metavar="DATE", parser=parse_day, help="The day.")]
Source = Annotated[str, typer.Option(metavar="NAME", help="Its source, if it has one.")]


def close(
    security: SecurityArgument,
    day: Day,
    reason: Reason,
    source: Source = "",
    dry_run: DryRun = False,
) -> None:
    """Withdraw one close, so that the last one carries."""
    acknowledge(
        withdraw_close(open_journal(), security, day, reason, source=source, dry_run=dry_run)
    )


def rate(
    pair: Annotated[str, typer.Argument(metavar="PAIR", help="As recorded, such as EUR/USD.")],
    day: Day,
    reason: Reason,
    source: Source = "",
    dry_run: DryRun = False,
) -> None:
    """Withdraw one exchange rate, so that the last one carries."""
    acknowledge(withdraw_rate(open_journal(), pair, day, reason, source=source, dry_run=dry_run))


def entry(
    number: Annotated[int, typer.Argument(metavar="ENTRY", help="Its number in the log.")],
    reason: Reason,
    dry_run: DryRun = False,
) -> None:
    """Withdraw a basket, a tax rate, a change of methodology or a whole day's figures."""
    acknowledge(withdraw_entry(open_journal(), number, reason, dry_run=dry_run))


WITHDRAW = Group(
    "Take back a figure that has no right value.", {"close": close, "rate": rate, "entry": entry}
)
