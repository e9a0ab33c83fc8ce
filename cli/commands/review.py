"""`exdate review`: from the timetable to the recorded decision."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import (
    DryRun,
    Exact,
    FormatOption,
    FromDay,
    IndexArgument,
    KnownAt,
    OptionalReason,
    Reason,
    ToDay,
    day_option,
)
from cli.output import Format, note, report, show
from cli.receipts import acknowledge
from cli.session import open_journal, open_view, view_at
from projections import api

SelectionDate = Annotated[
    date | None, day_option("--selection-date", help="The day whose closes set ranks and weights.")
]
Effective = Annotated[
    date | None, day_option("--effective", help="The first day in force. Default: the next review.")
]
ReviewDay = Annotated[date, day_option("--effective", help="The review's first day in force.")]
CutOff = Annotated[
    date | None, day_option("--cut-off", help="The last day whose capital data and scores count.")
]
FixingDate = Annotated[
    date | None, day_option("--fixing-date", help="A later day, whose closes set the weights.")
]
OccasionOption = Annotated[
    api.Occasion, typer.Option("--occasion", help="A periodic review, or a change between two.")
]
Include = Annotated[
    list[str] | None,
    typer.Option(
        "--include", metavar="SECURITY", help="Put it in the index. A decision then needs --reason."
    ),
]
Exclude = Annotated[
    list[str] | None,
    typer.Option(
        "--exclude", metavar="SECURITY", help="Keep it out. A decision then needs --reason."
    ),
]


def calendar(
    index: IndexArgument,
    first: FromDay = None,
    last: ToDay = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List each review's days, by default for the coming year."""
    show(
        form,
        api.ReviewDays,
        api.review_calendar(open_view(known_at), index, first=first, last=last),
    )


def propose(
    index: IndexArgument,
    selection: SelectionDate = None,
    effective: Effective = None,
    cut_off: CutOff = None,
    fixing: FixingDate = None,
    occasion: OccasionOption = "periodic",
    include: Include = None,
    exclude: Exclude = None,
    exact: Exact = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Show who would be in and out, why, and at what weight."""
    proposal = api.propose_review(
        open_view(known_at),
        index,
        selection_date=selection,
        effective=effective,
        cut_off=cut_off,
        fixing_date=fixing,
        occasion=occasion,
        include=include or (),
        exclude=exclude or (),
    )
    show_proposal(proposal, form, exact)


def show_proposal(proposal: api.ReviewProposal, form: Format, exact: bool = False) -> None:
    show(form, api.ProposalRow, proposal.rows(exact=exact))
    dates = proposal.dates
    report("warning", proposal.warnings)
    days = f"selection {dates.selection}{f', fixing {dates.fixing}' if dates.fixing else ''}"
    note(f"Cut-off {dates.cut_off}, {days}, effective {dates.effective}.")
    turnover = proposal.turnover.scaleb(2).quantize(Decimal("0.01"), ROUND_HALF_UP).normalize()
    note(f"One-way turnover {turnover:f}%, as known at entry {proposal.based_on}.")
    if proposal.awaited:
        note(f"This counts on the undecided review of {', '.join(proposal.awaited)}.")


def decide(
    index: IndexArgument,
    selection: SelectionDate = None,
    effective: Effective = None,
    cut_off: CutOff = None,
    fixing: FixingDate = None,
    occasion: OccasionOption = "periodic",
    include: Include = None,
    exclude: Exclude = None,
    known_at: Annotated[
        str | None,
        typer.Option(
            "--known-at", metavar="MOMENT", help="Decide the proposal as it stood at that entry."
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Supersede an earlier decision. Needs a reason.")
    ] = False,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
) -> None:
    """Record the proposal as the decision."""
    journal = open_journal()
    proposal = api.propose_review(
        view_at(journal, known_at),
        index,
        selection_date=selection,
        effective=effective,
        cut_off=cut_off,
        fixing_date=fixing,
        occasion=occasion,
        include=include or (),
        exclude=exclude or (),
    )
    acknowledge(
        api.decide_review(journal, proposal, reason=reason, replace=replace, dry_run=dry_run)
    )


def show_decision(
    index: IndexArgument,
    effective: Annotated[
        date | None, day_option("--effective", help="Its first day in force. Default: the latest.")
    ] = None,
    exact: Exact = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Show the selection list that was recorded with a decision."""
    review = api.recorded_review(open_view(known_at), index, effective=effective, exact=exact)
    show(form, api.ProposalRow, review.rows)
    note(f"Entry {review.entry}, by {review.actor}: {review.summary}.")
    if review.reason:
        note(f"Reason: {review.reason}")


def postpone(
    index: IndexArgument,
    effective: ReviewDay,
    to: Annotated[date, day_option("--to", help="The new first day in force.")],
    reason: Reason,
) -> None:
    """Move a review, decided or not, to a later day."""
    acknowledge(api.postpone_review(open_journal(), index, effective, to, reason))


def cancel(index: IndexArgument, effective: ReviewDay, reason: Reason) -> None:
    """Call a review off; the index keeps its basket."""
    acknowledge(api.cancel_review(open_journal(), index, effective, reason))


def run(
    indices: Annotated[
        list[str], typer.Argument(metavar="INDEX...", help="One index or a family.")
    ],
    first: FromDay = None,
    last: ToDay = None,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
) -> None:
    """Decide all the open reviews of a past period, by the rules alone.

    If one cannot be decided, none is. An index with no basket also gets its opening one.
    """
    receipt = api.run_reviews(
        open_journal(), indices, first=first, last=last, reason=reason, dry_run=dry_run
    )
    if receipt.facts:
        acknowledge(receipt)
    else:
        note("No review of that period is open.")


REVIEW = Group(
    "Propose, decide and look up index reviews.",
    {
        "calendar": calendar,
        "propose": propose,
        "decide": decide,
        "show": show_decision,
        "postpone": postpone,
        "cancel": cancel,
        "run": run,
    },
)
