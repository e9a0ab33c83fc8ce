"""What waits for a person's decision: announcements, proposals and errors."""

from collections.abc import Iterator, Mapping
from datetime import date

from ledger.events.market import Closes
from ledger.four_eyes import all_proposed
from ledger.view import View
from projections.corrections.causes import parts
from projections.corrections.differences import extent, is_material, undecided_days
from projections.corrections.notice import prescribed_for
from projections.queries.messages import held_messages
from projections.queries.unapplied import held_announcements
from projections.status.rows import StatusRow, attention, command

Holders = Mapping[str | None, Mapping[str | None, date]]
"""For each security, the indices to list its news under, each with the day of its next open."""
_NO_INDEX: Mapping[str | None, date] = {None: date.min}


def held_rows(view: View, holders: Holders) -> Iterator[StatusRow]:
    """A provisional action needs a person only once a member's ex-date has come."""
    messages = held_messages(view)
    for message in messages:
        state = "is in conflict" if message.status == "conflict" else "is held"
        words = f"message {message.reference} on {message.security} {state}: {message.reason}"
        show = command("messages", "show", message.reference)
        for index in holders.get(message.security, _NO_INDEX):
            yield StatusRow(index, "now", "held", message.ex_date, words, show)
    listed = {message.action or message.reference for message in messages}
    for action in (row for row in held_announcements(view) if row.action not in listed):
        words = f"{action.action} is provisional: {action.detail}"
        confirm = command("amend", action.action, "--no-provisional", "--reason", "TEXT")
        for index, next_open in holders.get(action.security, _NO_INDEX).items():
            is_due = action.date and action.date <= next_open
            yield StatusRow(index, attention(is_due), "held", action.date, words, confirm)


def approval_rows(view: View, holders: Holders) -> Iterator[StatusRow]:
    for proposed in all_proposed(view):
        words = f"proposal {proposed.number} by {proposed.actor} waits: {proposed.summary}"
        stocks = {part.subject for part in proposed.proposals if not part.index}
        stocks.update(*(fact.positions for fact in proposed.facts if isinstance(fact, Closes)))
        concerned = {index for stock in stocks for index in holders.get(stock, _NO_INDEX)}
        concerned.update(part.index for part in proposed.proposals if part.index)
        approve = command("approvals", "approve", proposed.number)
        for index in sorted(concerned - {None} or concerned, key=str):
            yield StatusRow(index, "now", "approval", proposed.day, words, approve)


def error_rows(view: View, index: str) -> Iterator[StatusRow]:
    """An error below the materiality threshold stops nothing, and so only informs."""
    wrong = undecided_days(view, index)
    if not wrong:
        return
    causes = [n for of_day in parts(view, index, wrong) for part in of_day for n in part.entries]
    rule = prescribed_for(view, index, wrong[0].day, causes)
    words = f"published wrong on {extent({day.day: day.gaps() for day in wrong})}, and undecided."
    if rule:
        words += f" {rule.words}"
    if deadline := rule and rule.suspend_by:
        words += f" Unless it is corrected by the end of {deadline}, suspend dissemination."
    level = attention(is_material(view, index, wrong))
    day = (rule.correct_by or rule.suspend_by) if rule else None
    yield StatusRow(index, level, "error", day, words, command("restatements", index))
