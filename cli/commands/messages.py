"""`exdate messages`: announcements that came as SWIFT or ISO 20022 messages."""

from typing import Annotated, Any

import typer

from cli.menu import Group
from cli.options import DryRun, FormatOption, KnownAt, Reason
from cli.output import Format, note, say, show
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from cli.term_options import with_terms
from projections import api

Reference = Annotated[
    str, typer.Argument(metavar="REFERENCE", help="The event, as `messages list` names it.")
]


def list_events(
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this security, by id or ISIN.")
    ] = None,
    status: Annotated[
        list[api.MessageStatus] | None,
        typer.Option(help="List only events with this status. Can be repeated."),
    ] = None,
    form: FormatOption = Format.table,
    known_at: KnownAt = None,
) -> None:
    """List each announced event, and where it stands."""
    rows = api.message_events(open_view(known_at), security=security, statuses=status or ())
    show(form, api.MessageEvent, rows)


def held(form: FormatOption = Format.table, known_at: KnownAt = None) -> None:
    """List the events that wait for a person, and why."""
    show(form, api.MessageEvent, api.held_messages(open_view(known_at)))


def show_event(
    reference: Reference, form: FormatOption = Format.table, known_at: KnownAt = None
) -> None:
    """Print an event's messages as they arrived."""
    view = open_view(known_at)
    event = api.message_event(view, reference)
    note(f"{reference} {event.status}{': ' if event.reason else ''}{event.reason}")
    received = api.received_messages(view, reference)
    if form is not Format.table:
        show(form, api.ReceivedMessage, received)
        return
    for message in received:
        say(f"== entry {message.entry}: {message.summary}, in {message.file}")
        say(message.text.replace("\r\n", "\n").strip())


def conflicts(form: FormatOption = Format.table, known_at: KnownAt = None) -> None:
    """Show each disputed action beside what its sources say."""
    show(form, api.ConflictSide, api.message_conflicts(open_view(known_at)))


def complete(
    reference: Reference,
    reason: Reason,
    kind: Annotated[
        str | None,
        typer.Option("--type", metavar="TYPE", help="The type of action, if not the message's."),
    ] = None,
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="The security, if not the message's.")
    ] = None,
    separate: Annotated[
        bool, typer.Option("--separate", help="It is a second event, not one already recorded.")
    ] = False,
    dry_run: DryRun = False,
    **given: Any,
) -> None:
    """Put a held or disputed event in force, on its sender's terms and any given here."""
    named = {term: value for term, value in {"type": kind, "security": security}.items() if value}
    acknowledge(
        api.complete_message(
            open_journal(), reference, reason, separate=separate, dry_run=dry_run, **given | named
        )
    )


def dismiss(reference: Reference, reason: Reason, dry_run: DryRun = False) -> None:
    """Set a held or disputed event aside. Its messages stay in the ledger."""
    acknowledge(api.dismiss_message(open_journal(), reference, reason, dry_run=dry_run))


def reread(reason: Reason, dry_run: DryRun = False) -> None:
    """Read the stored messages again after an upgrade, and record what is now read differently."""
    receipt = api.reread_messages(open_journal(), reason, dry_run=dry_run)
    acknowledge(receipt)
    for fact in receipt.facts:
        if fact.kind == "reading":
            note(f"  event {fact.describe()}")


_TERMS = [term for term in api.TERM_HELP if term not in ("reason", "provisional")]
MESSAGES = Group(
    "Follow up SWIFT and ISO 20022 announcements.",
    {
        "list": list_events,
        "held": held,
        "show": show_event,
        "conflicts": conflicts,
        "complete": with_terms(complete, _TERMS),
        "dismiss": dismiss,
        "reread": reread,
    },
)
