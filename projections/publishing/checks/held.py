"""Checks for what was recorded with a reservation: an announcement that is not applied, or a file
that `import` warned of."""

import re
from collections.abc import Iterator
from datetime import date

from ledger.events.fact import key_of
from projections.publishing.checks.context import Context, IndexDay, terms
from projections.publishing.checks.findings import Finding
from projections.queries.messages import MessageEvent
from rules.problems import Problem

_OF_BONDS = ("INTR", "PINK", "REDM", "MCAL", "PCAL", "PRED", "BPUT", "DRAW", "CAPI", "DFLT", "PDEF")
"""Events that are skipped as a bond's. About a member's shares, one may be a payment or an exit."""


def held_announcements(today: IndexDay, context: Context) -> Iterator[Finding]:
    """Whether the day would be published without an action, or with one that is in dispute."""
    day = today.day
    messages = [m for m in context.unapplied_messages if _may_concern(m, today, context)]
    for message in messages:
        is_known = message.security in context.directory
        who = message.security if is_known else f"{message.security}, which may be a member,"
        when = f"goes ex on {message.ex_date}" if message.ex_date else f"has a {message.kind} event"
        state = "was skipped" if message.status == "skipped" else "waits for a decision"
        yield Finding(
            check="held",
            evidence=key_of(message.sender, message.reference, message.ex_date, message.status),
            day=day.date,
            security=message.security if is_known else None,
            actions=(message.action,) if message.action else (),
            words=f"{who} {when}, but message {message.reference} {state}: {message.reason}",
            remedy=f"See `exdate messages show {message.reference}`.",
        )
    for action in today.due:
        if action.provisional and all(message.action != action.id for message in messages):
            when = f"goes ex on {action.ex_date}" if action.ex_date else "has news"
            doubt = Problem(
                f"{action.security} {when}, but {action.id} ({action.type}) is still provisional "
                "and is not applied",
                "Confirm its terms with `exdate amend`, or cancel it.",
            )
            yield Finding.of(
                doubt, "held", terms(action), day.date, security=action.security, actions=[action]
            )


def _may_concern(message: MessageEvent, today: IndexDay, context: Context) -> bool:
    """From its ex-date on, or at once if it has none. One about an unknown ISIN may be about any
    member whose ISIN the ledger lacks, or has from the same issuer."""
    day, directory = today.day, context.directory
    if message.ex_date and not today.definition.base_date < message.ex_date <= day.date:
        return False
    if message.status == "skipped":
        return message.kind in _OF_BONDS and message.security in day.members
    if message.security in directory:
        return message.security in day.members or message.security in today.leavers
    isins = (directory.on(line, day.date).isin for line in day.members if line in directory)
    return any(not isin or isin[:-3] == message.security[:-3] for isin in isins)


def file_warnings(today: IndexDay, context: Context) -> Iterator[Finding]:
    day = today.day
    for warning in context.file_warnings:
        if (
            (warning.day or date.min) <= day.date
            and day.index in (warning.indices or (day.index,))
            and (not warning.securities or any(s in day.members for s in warning.securities))
        ):
            doubt = Problem(warning.cause, warning.remedy)
            # One acceptance serves for a vendor's daily files, which differ only in their numbers.
            source = re.sub(r"\d", "", warning.place) if warning.daily else warning.sha256
            evidence = key_of(source, warning.cause)
            yield Finding.of(doubt, "file", evidence, day.date, about=warning.place)
