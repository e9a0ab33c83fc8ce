"""How large an error is, and what a rulebook prescribes once it is found."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Literal

from attrs import frozen

from rules.calendars import Calendar
from rules.numbers import exact
from rules.rulebooks.settings import Rulebook

CUT_OFF_ZONE = "CET"
"""The clock that a cut-off is read on. It keeps summer time."""


@exact
def basis_points(change: Decimal, level: Decimal) -> Decimal | None:
    """A change as a part of a level; None if the level is zero."""
    return change * 10_000 / level if level else None


@frozen
class Prescription:
    route: Literal["same_day", "next_day", "committee", "policy"]
    words: str
    suspend_by: date | None = None
    """Dissemination stops at the end of this day, unless the error is corrected by then."""
    correct_by: date | None = None
    """The day by whose end the rule itself has it corrected."""


def prescription(
    rulebook: Rulebook, calendar: Calendar, occurred: date, found: datetime
) -> Prescription:
    """What to do about an error in the level of `occurred`. `found` is in `CUT_OFF_ZONE`."""
    cut_off = rulebook.same_day_corrections_until
    if cut_off is None:
        return Prescription(
            "policy", "The rulebook sets no deadline: the administrator's own policy decides."
        )
    seen = f"{rulebook.cite('correction')}: the error of {occurred} was found on {found.date()}"
    seen += f" at {found:%H:%M} {CUT_OFF_ZONE}"
    next_day, suspend_by = calendar.shift(occurred, 1), calendar.shift(found.date(), 1)
    if (found.date(), found.time()) < (occurred, time.fromisoformat(cut_off)):
        return Prescription(
            "same_day", f"{seen}, so it is corrected that day.", suspend_by, occurred
        )
    if found.date() <= next_day:
        words = f"{seen}, so it is corrected by the end of {next_day}."
        return Prescription("next_day", words, suspend_by, next_day)
    words = (
        f"{seen}, too late for a correction by rule. A committee decides whether to restate, "
        "which it should if the index can no longer be replicated."
    )
    return Prescription("committee", words, suspend_by)
