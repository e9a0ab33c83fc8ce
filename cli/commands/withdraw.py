"""`exdate withdraw` and `exdate undo`."""

from datetime import date
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, IndexArgument, Reason, SecurityArgument, parse_day
from cli.receipts import acknowledge
from cli.session import open_journal
from projections import api

Day = Annotated[date, typer.Argument(metavar="DATE", parser=parse_day, help="The day.")]
Entry = Annotated[int, typer.Argument(metavar="ENTRY", help="Its number in the log.")]
Source = Annotated[str, typer.Option(metavar="NAME", help="Its source, if it has one.")]


def close(
    security: SecurityArgument,
    day: Day,
    reason: Reason,
    source: Source = "",
    dry_run: DryRun = False,
) -> None:
    """Withdraw one close, so that the one before it is used."""
    acknowledge(
        api.withdraw_close(open_journal(), security, day, reason, source=source, dry_run=dry_run)
    )


def rate(
    pair: Annotated[str, typer.Argument(metavar="PAIR", help="As recorded, such as EUR/USD.")],
    day: Day,
    reason: Reason,
    source: Source = "",
    dry_run: DryRun = False,
) -> None:
    """Withdraw one exchange rate, so that the one before it is used."""
    acknowledge(
        api.withdraw_rate(open_journal(), pair, day, reason, source=source, dry_run=dry_run)
    )


def entry(
    number: Entry,
    reason: Reason,
    entirely: Annotated[
        bool, typer.Option("--entirely", help="Do not bring back what the entry corrected.")
    ] = False,
    dry_run: DryRun = False,
) -> None:
    """Withdraw a basket, a tax rate, a definition, a termination or a whole day's figures.

    If the entry was a correction, what it corrected holds again.
    """
    journal = open_journal()
    acknowledge(api.withdraw_entry(journal, number, reason, entirely=entirely, dry_run=dry_run))


def index(index: IndexArgument, reason: Reason, dry_run: DryRun = False) -> None:
    """Retire an index that was recorded by mistake and never published."""
    acknowledge(api.withdraw_index(open_journal(), index, reason, dry_run=dry_run))


def undo(number: Entry, reason: Reason, dry_run: DryRun = False) -> None:
    """Take back one command, and restore what it replaced.

    Give any of that command's entries. Nothing is deleted, and an undo can itself be undone.
    """
    acknowledge(api.undo(open_journal(), number, reason, dry_run=dry_run))


WITHDRAW = Group(
    "Take back one figure, one entry or one index.",
    {"close": close, "rate": rate, "entry": entry, "index": index},
)
