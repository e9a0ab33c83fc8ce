"""The days of each review, from phrases such as `tuesday before first friday`."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from attrs import asdict, evolve, frozen

from rules.calendars import DAY, Calendar, add_months, every_day
from rules.problems import Problem, Refusal
from rules.review_records import Dates
from rules.review_settings.settings import Timetable
from rules.rulebooks.settings import Reviews

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ORDINALS = {"first": 0, "second": 1, "third": 2, "fourth": 3, "last": -1}
_WEEKDAY = "|".join(_WEEKDAYS)
_IN_MONTH = re.compile(
    rf"(?:(?P<neighbour>{_WEEKDAY}) (?P<side>before|after) )?"
    rf"(?P<nth>{'|'.join(_ORDINALS)}) (?P<weekday>day|{_WEEKDAY})(?P<previous> of previous month)?"
)
_COUNTED_BACK = re.compile(r"(?P<days>[0-9]{1,2}) days? before")
_CUT_OFFS = {
    "fourth_friday_before": "fourth friday of previous month",
    "tuesday_before_first_friday": "tuesday before first friday",
}


@frozen(kw_only=True)
class Scheduled:
    cut_off: date
    selection: date
    fixing: date
    announcement: date
    implementation: date
    """The close at which the basket changes."""
    effective: date

    def dates(self, selection: date | None = None) -> Dates:
        """An earlier `selection` is a preview, so its own closes weigh too."""
        day = selection or self.selection
        return Dates(
            cut_off=min(self.cut_off, day),
            selection=day,
            fixing=self.fixing if self.selection <= day < self.fixing else None,
            effective=self.effective,
        )


def phrase_problems(name: str, phrase: str) -> Iterator[Problem]:
    counts_back = name != "implementation" and _COUNTED_BACK.fullmatch(phrase.lower())
    if not (counts_back or _IN_MONTH.fullmatch(phrase.lower())):
        yield Problem(
            f"timetable.{name} is {phrase!r}, which names no day",
            'Write it like "third friday", "tuesday before first friday", "last day of previous '
            'month" or, counting back from the implementation, "5 days before".',
        )


def day_problems(key: str, phrase: str) -> Iterator[Problem]:
    """Whether a phrase names a day of a month on its own, without counting back from another."""
    if not _IN_MONTH.fullmatch(phrase.lower()):
        yield Problem(
            f"{key} is {phrase!r}, which names no day",
            'Write it like "third friday", "last thursday" or "last day".',
        )


def timetable_under(own: Timetable, preset: Reviews) -> Timetable:
    """A definition's timetable, with the rulebook's filling in.

    The preset's days only fit one another, so a selection or implementation day of the
    definition's own drops them all.
    """
    months = own.months or preset.months
    if not preset.months or own.selection or own.implementation != Timetable().implementation:
        return evolve(own, months=months)
    return evolve(
        own,
        months=months,
        cut_off=own.cut_off or _CUT_OFFS[preset.cut_off],
        selection=preset.selection or _CUT_OFFS[preset.cut_off],
        announcement=own.announcement or preset.announcement,
    )


def scheduled(timetable: Timetable, calendar: Calendar, first: date, last: date) -> list[Scheduled]:
    """The reviews that take effect from `first` to `last`."""
    months = (
        date(year, month, 1)
        for year in range(first.year - 1, last.year + 2)
        for month in sorted(set(timetable.months))
    )
    reviews = (_review_of(month, timetable, calendar) for month in months)
    return [_in_order(review) for review in reviews if first <= review.effective <= last]


def _review_of(month: date, timetable: Timetable, calendar: Calendar) -> Scheduled:
    roll = calendar.on_or_after if timetable.on_holidays == "next" else calendar.on_or_before
    implementation = roll(day_in(month, timetable.implementation, calendar))

    def day(phrase: str | None, otherwise: date) -> date:
        if phrase is None:
            return otherwise
        if counted := _COUNTED_BACK.fullmatch(phrase.lower()):
            return calendar.shift(implementation, -int(counted["days"]))
        return roll(day_in(month, phrase, calendar))

    selection = day(timetable.selection, day(timetable.cut_off, implementation))
    return Scheduled(
        cut_off=day(timetable.cut_off, selection),
        selection=selection,
        fixing=day(timetable.fixing, selection),
        announcement=day(timetable.announcement, selection),
        implementation=implementation,
        effective=calendar.shift(implementation, 1),
    )


def day_in(month: date, phrase: str, calendar: Calendar) -> date:
    """The day that a phrase names in a month, given by its first day. It may be a holiday."""
    words = _IN_MONTH.fullmatch(phrase.lower())
    if words is None:
        raise Refusal(*phrase_problems("implementation", phrase))
    start = add_months(month, -1) if words["previous"] else month
    end, nth = add_months(start, 1), _ORDINALS[words["nth"]]
    if words["weekday"] == "day":
        day = calendar.shift(end, -1) if nth < 0 else calendar.shift(start - DAY, nth + 1)
    else:
        days = every_day(start, end - DAY)
        day = [other for other in days if _WEEKDAYS[other.weekday()] == words["weekday"]][nth]
    return _beside(day, words)


def _beside(day: date, words: re.Match[str]) -> date:
    if not words["neighbour"]:
        return day
    step = DAY if words["side"] == "after" else -DAY
    week = (day + step * n for n in range(1, 8))
    return next(other for other in week if _WEEKDAYS[other.weekday()] == words["neighbour"])


def _in_order(review: Scheduled) -> Scheduled:
    """The members may be announced before their weights are fixed, or after."""
    days = review.cut_off, review.selection, *sorted((review.fixing, review.announcement))
    if any(day > following for day, following in pairwise((*days, review.implementation))):
        named = ", ".join(f"{name} {day}" for name, day in asdict(review).items())
        raise Refusal.because(
            f"the timetable is out of order: {named}",
            "Correct [timetable], so that no day comes after the next.",
        )
    return review
