"""Checks of members' actions by themselves: a duplicate, doubtful terms, a doubtful date."""

from collections.abc import Iterator

from ledger.events.fact import key_of
from projections.publishing.checks.context import Context, IndexDay, dated, terms
from projections.publishing.checks.findings import Finding
from rules.calendars import DAY
from rules.plausibility import duplicate_doubt, terms_doubt
from rules.plausibility.actions import weekend_doubt


def duplicates(today: IndexDay, context: Context) -> Iterator[Finding]:
    """A pair is found on the first of its two days, since either may be the wrong one."""
    days = today.definition.publication.duplicate_days
    for action in today.due:
        first, last = dated(action) - days * DAY, dated(action) + days * DAY
        for other in context.actions_of(today.day.index, action.security, first, last):
            if other is action or action.provisional:
                continue
            earlier, later = sorted((action, other), key=lambda one: (dated(one), one.id))
            if doubt := duplicate_doubt(later, earlier, days):
                yield Finding(
                    check="duplicate",
                    evidence=key_of(terms(earlier), terms(later)),
                    day=today.day.date,
                    security=action.security,
                    actions=(earlier.id, later.id),
                    words=f"{action.security}: {doubt.cause}",
                    remedy=doubt.remedy,
                )


def doubtful_actions(today: IndexDay, context: Context) -> Iterator[Finding]:
    day = today.day.date
    for action in today.due:
        calendar = context.exchange_calendar(action.security, day) or today.calendar
        for check, doubt in (
            ("terms", terms_doubt(action)),
            ("ex_date", weekend_doubt(action, calendar.is_open)),
        ):
            if doubt and not action.provisional:
                about = action.security
                yield Finding.of(
                    doubt, check, terms(action), day, about=about, security=about, actions=[action]
                )


def wrong_years(today: IndexDay, context: Context) -> Iterator[Finding]:
    """Found from the day that was probably meant, which would go out without the action."""
    day = today.day
    for meant, action, doubt in context.wrong_years:
        if (
            meant <= day.date
            and action.security in day.members
            and context.concerns(action, day.index)
        ):
            about = action.security
            yield Finding.of(
                doubt,
                "ex_date",
                terms(action),
                day.date,
                about=about,
                security=about,
                actions=[action],
            )
