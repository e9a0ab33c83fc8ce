"""Checks for an action recorded twice, and for one that is due but still waits for a person."""

from collections.abc import Iterator
from datetime import date

from ledger.events.fact import key_of
from projections.publishing.checks.evidence import Case, Evidence, dated, terms
from projections.publishing.checks.findings import Finding
from rules.calendars import DAY
from rules.plausibility import duplicate_doubt


def duplicates(case: Case, evidence: Evidence) -> Iterator[Finding]:
    """A pair is found on the first of its two days, since either may be the wrong one."""
    days = case.definition.publication.duplicate_days
    for action in case.due:
        first, last = dated(action) - days * DAY, dated(action) + days * DAY
        for other in evidence.actions_of(case.day.index, action.security, first, last):
            if other is action or action.provisional:
                continue
            earlier, later = sorted((action, other), key=lambda one: (dated(one), one.id))
            if doubt := duplicate_doubt(later, earlier, days):
                yield Finding(
                    check="duplicate",
                    evidence=key_of(terms(earlier), terms(later)),
                    day=case.day.date,
                    security=action.security,
                    actions=(earlier.id, later.id),
                    words=f"{action.security}: {doubt.cause}",
                    remedy=doubt.remedy,
                )


def held(case: Case, evidence: Evidence) -> Iterator[Finding]:
    """Whether the day would be published without an action, or with one that is in dispute."""
    day = case.day
    messages = [
        message
        for message in evidence.open_messages
        if case.eve < (message.ex_date or date.max) <= day.date and message.security in day.members
    ]
    for message in messages:
        yield Finding(
            check="held",
            evidence=key_of(message.sender, message.reference, message.ex_date, message.status),
            day=day.date,
            security=message.security,
            actions=(message.action,) if message.action else (),
            words=f"{message.security} goes ex on {message.ex_date}, but message "
            f"{message.reference} waits for a decision: {message.reason}",
            remedy=f"See `exdate messages show {message.reference}`.",
        )
    for action in case.due:
        if action.provisional and action.ex_date and all(m.action != action.id for m in messages):
            yield Finding(
                check="held",
                evidence=terms(action),
                day=day.date,
                security=action.security,
                actions=(action.id,),
                words=f"{action.security} goes ex on {action.ex_date}, but {action.id} "
                f"({action.type}) is still provisional and is not applied",
                remedy="Confirm its terms with `exdate amend`, or cancel it.",
            )
