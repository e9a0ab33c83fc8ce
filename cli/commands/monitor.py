"""`exdate monitor`."""

from datetime import date
from typing import Annotated

import typer

from cli.commands.review import show_proposal
from cli.options import FormatOption, IndexArgument, KnownAt, day_option
from cli.output import Format, note, show
from cli.session import open_view
from projections import api


def monitor(
    index: IndexArgument,
    day: Annotated[
        date | None, day_option("--as-of", help="The window's last day. Default: the last closes.")
    ] = None,
    daily: Annotated[bool, typer.Option("--daily", help="List each day's figures.")] = False,
    recap: Annotated[
        bool, typer.Option("--recap", help="Propose an ad-hoc recapping at that day's closes.")
    ] = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Test an index's breadth and liquidity, day by day.

    The member count, the largest weight, the top five, and the traded value of the smallest
    quarter are each tested over a trailing window.
    """
    if daily and recap:
        raise typer.BadParameter("Give either --daily or --recap.")
    view = open_view(known_at)
    if daily:
        show(form, api.DailyReading, api.daily_readings(view, index, day=day))
    elif recap:
        proposal = api.propose_review(view, index, selection_date=day, occasion="recapping")
        show_proposal(proposal, form)
        note(
            f"To record it: exdate review decide {index} --occasion recapping "
            f"--selection-date {proposal.dates.selection}"
        )
    else:
        show(form, api.Monitored, api.monitor(view, index, day=day))
