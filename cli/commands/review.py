"""`exdate review`: from the timetable to the recorded decision."""

from datetime import date
from enum import StrEnum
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
from ledger.view import View
from projections.reviews import decisions
from projections.reviews.history import run_reviews
from projections.reviews.proposal import ProposalRow, ReviewProposal, proposal_rows, propose
from projections.reviews.schedule import ReviewDays, basket_index, review_calendar, review_dates
from rules.reviews.records import Overrides
from rules.reviews.wording import percent


class Occasion(StrEnum):
    periodic = "periodic"
    fast_entry = "fast_entry"
    replacement = "replacement"
    recapping = "recapping"


SelectionDate = Annotated[
    date | None, day_option("--selection-date", help="The day whose closes rank and weigh.")
]
Effective = Annotated[
    date | None, day_option("--effective", help="The first day in force. Default: the next review.")
]
ReviewDay = Annotated[date, day_option("--effective", help="The review's first day in force.")]
CutOff = Annotated[
    date | None, day_option("--cut-off", help="The last day whose capital data and scores count.")
]
OccasionOption = Annotated[
    Occasion, typer.Option("--occasion", help="A periodic review, or a change between two.")
]
Include = Annotated[
    list[str] | None,
    typer.Option("--include", metavar="SECURITY", help="Give it a place, whatever the rules say."),
]
Exclude = Annotated[
    list[str] | None,
    typer.Option("--exclude", metavar="SECURITY", help="Keep it out, whatever the rules say."),
]


def calendar(
    index: IndexArgument,
    first: FromDay = None,
    last: ToDay = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the days of each review, by default for the year after the last closes."""
    show(form, ReviewDays, review_calendar(open_view(known_at), index, first, last))


def propose_review(
    index: IndexArgument,
    selection: SelectionDate = None,
    effective: Effective = None,
    cut_off: CutOff = None,
    occasion: OccasionOption = Occasion.periodic,
    include: Include = None,
    exclude: Exclude = None,
    exact: Exact = False,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Show who would be in and out, why, and at what weight. Records nothing."""
    days = {"selection": selection, "effective": effective, "cut_off": cut_off}
    show_proposal(
        _proposal(open_view(known_at), index, occasion, days, include, exclude), form, exact
    )


def show_proposal(proposal: ReviewProposal, form: Format, exact: bool = False) -> None:
    show(form, ProposalRow, proposal_rows(proposal.lines, proposal.index, exact=exact))
    dates = proposal.dates
    report("warning", proposal.warnings)
    note(f"Cut-off {dates.cut_off}, selection {dates.selection}, effective {dates.effective}.")
    note(f"One-way turnover {percent(proposal.turnover)}, as known at entry {proposal.based_on}.")
    if proposal.awaited:
        note(f"This counts on the undecided review of {', '.join(proposal.awaited)}.")


def decide(
    index: IndexArgument,
    selection: SelectionDate = None,
    effective: Effective = None,
    cut_off: CutOff = None,
    occasion: OccasionOption = Occasion.periodic,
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
    """Record the proposal as the decision. An override needs a reason."""
    journal = open_journal()
    days = {"selection": selection, "effective": effective, "cut_off": cut_off}
    proposal = _proposal(view_at(journal, known_at), index, occasion, days, include, exclude)
    acknowledge(
        decisions.decide(journal, proposal, reason=reason, replace=replace, dry_run=dry_run)
    )


def _proposal(
    view: View,
    index: str,
    occasion: Occasion,
    days: dict[str, date | None],
    include: list[str] | None,
    exclude: list[str] | None,
) -> ReviewProposal:
    overrides = Overrides(include=tuple(include or ()), exclude=tuple(exclude or ()))
    dates = review_dates(view, index, occasion.value, **days)
    return propose(view, index, dates, occasion.value, overrides)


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
    view = open_view(known_at)
    entry, decision = decisions.recorded_decision(view, index, effective)
    definition = basket_index(view, index, decision.effective)
    show(form, ProposalRow, proposal_rows(decision.lines, definition, exact=exact))
    note(f"Entry {entry.number}, by {entry.envelope.actor}: {decision.describe()}.")
    if entry.envelope.reason:
        note(f"Reason: {entry.envelope.reason}")


def postpone(
    index: IndexArgument,
    effective: ReviewDay,
    to: Annotated[date, day_option("--to", help="The new first day in force.")],
    reason: Reason,
) -> None:
    """Move a review, decided or not, to a later day."""
    acknowledge(decisions.move_review(open_journal(), index, effective, to, reason=reason))


def cancel(index: IndexArgument, effective: ReviewDay, reason: Reason) -> None:
    """Call a review off. The index keeps its basket until the next."""
    acknowledge(decisions.move_review(open_journal(), index, effective, None, reason=reason))


def run(
    indices: Annotated[
        list[str], typer.Argument(metavar="INDEX...", help="One index or a family.")
    ],
    first: FromDay = None,
    last: ToDay = None,
    reason: OptionalReason = None,
) -> None:
    """Decide every open review of a past period, and any opening basket, by the rules alone."""
    count = 0
    for receipt in run_reviews(open_journal(), indices, first, last, reason=reason):
        acknowledge(receipt)
        count += 1
    if not count:
        note("No review of that period is open.")


REVIEW = Group(
    "Propose, decide and look up index reviews.",
    {
        "calendar": calendar,
        "propose": propose_review,
        "decide": decide,
        "show": show_decision,
        "postpone": postpone,
        "cancel": cancel,
        "run": run,
    },
)
