"""`exdate restatements`, `restate`, `stand` and `notice`."""

from collections.abc import Iterator
from datetime import datetime
from operator import attrgetter
from typing import Annotated

import typer

from cli.commands.publish import AllOption, IndicesArgument, chosen
from cli.options import (
    DryRun,
    Exact,
    FormatOption,
    FromDay,
    IndexArgument,
    KnownAt,
    Reason,
    ToDay,
    VariantOption,
)
from cli.output import Format, note, report, say, show_cells, table_lines
from cli.receipts import acknowledge
from cli.session import open_journal, open_view, timestamp
from projections import api

FoundAt = Annotated[
    str | None,
    typer.Option(
        "--found-at",
        metavar="TIME",
        help="When the error was noticed. Default: when its correction was recorded.",
    ),
]
Decided = Annotated[
    bool, typer.Option("--decided", help="Include the days that were left to stand.")
]

_COLUMNS = ("date", "index", "variant", "published", "corrected", "difference_bp", "cause")
_NOTICE_COLUMNS = ("date", "variant", "currency", "published", "corrected", "difference_bp")
_DECISIONS = {
    "undecided": "No decision has been taken yet. The published levels remain official meanwhile.",
    "restated": "These levels are restated. Please replace the published with the corrected ones.",
    "stands": "The published levels stand. Later levels are calculated on the corrected data, "
    "so the next one also makes up any difference that remains.",
    "rebased": "The published levels stand, and the index continues from the last of them: "
    "its divisor is reset at the open of {}.",
}


def restatements(
    index: IndexArgument,
    variant: VariantOption = None,
    first: FromDay = None,
    last: ToDay = None,
    decided: Decided = False,
    exact: Exact = False,
    found_at: FoundAt = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List the published levels that are wrong, and why."""
    view, found = open_view(known_at), _found(found_at)
    rows = api.restatements(
        view, index, variant=variant, first=first, last=last, decided=decided, exact=exact
    )
    columns = (*_COLUMNS, "currency", *(["stands"] if decided else []))
    show_cells(form, columns, map(attrgetter(*columns), rows))
    undecided = [row for row in rows if not row.stands]
    # The route depends on the first wrong day, which --from may have left out.
    if first is None and (rule := api.prescribed(view, index, undecided, found_at=found)):
        note(rule.words)
        if rule.suspend_by:
            note(f"Unless it is corrected by the end of {rule.suspend_by}, suspend dissemination.")
    if undecided:
        note(f"Decide with `exdate restate {index}` or `exdate stand {index}`.")


def restate(
    reason: Reason,
    indices: IndicesArgument = None,
    every: AllOption = False,
    first: FromDay = None,
    last: ToDay = None,
    decided: Decided = False,
    dry_run: DryRun = False,
) -> None:
    """Publish the corrected levels. The earlier ones stay."""
    decision = api.restate(
        open_journal(),
        chosen(indices, every),
        reason,
        first=first,
        last=last,
        decided=decided,
        dry_run=dry_run,
    )
    _announce(decision, "restated")


def stand(
    reason: Reason,
    indices: IndicesArgument = None,
    every: AllOption = False,
    first: FromDay = None,
    last: ToDay = None,
    rebase: Annotated[
        bool, typer.Option("--rebase", help="Continue from the published level, with no step.")
    ] = False,
    dry_run: DryRun = False,
) -> None:
    """Decide to leave wrong days as they were published."""
    decision = api.let_stand(
        open_journal(),
        chosen(indices, every),
        reason,
        first=first,
        last=last,
        rebase=rebase,
        dry_run=dry_run,
    )
    _announce(decision, "left to stand")


def notice(
    index: IndexArgument,
    found_at: FoundAt = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """Write the notice of an error to index users.

    CSV and JSON give only its table of levels.
    """
    written = api.notice(open_view(known_at), index, found_at=_found(found_at))
    cells = list(map(attrgetter(*_NOTICE_COLUMNS), written.levels))
    if form is not Format.table:
        show_cells(form, _NOTICE_COLUMNS, cells)
        return
    for line in (*_preamble(written), "", *table_lines(_NOTICE_COLUMNS, cells)):
        say(line)


def _found(text: str | None) -> datetime | None:
    return timestamp(text) if text else None


def _announce(decision: api.Decision, done: str) -> None:
    if not decision.receipt.facts:
        note("Nothing to decide: no undecided published level differs.")
    else:
        acknowledge(decision.receipt)
    if decision.receipt.entries and not decision.receipt.awaits_approval:
        for index, days in decision.days.items():
            which = api.days_in_words(days)
            note(f"{index}: {which} {done}. Tell its users: `exdate notice {index}`.")
    report("warning", decision.warnings)


def _preamble(written: api.Notice) -> Iterator[str]:
    title = f"{written.name} ({written.index})" if written.name else written.index
    days = sorted({row.date for row in written.levels})
    yield f"Notice to users of {title}: calculation error"
    yield ""
    yield f"The closing level was published wrong on {api.days_in_words(days)}."
    if written.suspended:
        yield "Dissemination of the index is suspended."
    yield ""
    yield "Cause"
    for correction in written.corrections:
        because = f": {' '.join(correction.reason.split())}" if correction.reason else ""
        yield f"  {correction.recorded_at.date()}, {correction.subject}{because}"
    if written.prescribed:
        yield from ("", "Rule", f"  {written.prescribed.words}")
    yield from ("", "Decision", f"  {_DECISIONS[written.decision].format(written.rebased_from)}")
    if written.decided_at and written.reason:
        yield f"  Decided on {written.decided_at.date()}: {' '.join(written.reason.split())}"
