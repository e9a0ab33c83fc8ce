"""When an index's reviews fall, and which dates a proposal is for."""

from contextlib import suppress
from datetime import date
from typing import get_args

from attrs import asdict, evolve, frozen

from ledger.calendars import look_up_calendar
from ledger.directory import Directory
from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes
from ledger.events.reference import CalendarRecord
from ledger.events.reviews import ReviewMove
from ledger.view import View
from projections.indices import Methodology, calendar_of, last_day, methodology
from projections.market_data import last_closes
from rules.calendars import DAY, Calendar, add_months
from rules.definition import Definition
from rules.problems import Refusal
from rules.review_records import Dates, Occasion
from rules.review_settings.settings import Selection
from rules.review_settings.timetable import Scheduled, scheduled, timetable_under

_YEAR = 12


@frozen(kw_only=True)
class ReviewDays(Scheduled):
    """The days of one review."""

    status: str
    """`open`, `decided`, `cancelled` or `postponed`."""


def basket_index(view: View, index: str, day: date = date.max) -> Definition:
    return Methodology(view, index).on(day)


def has_basket(view: View, index: str, by: date | None = None) -> bool:
    return view.last_day(BasketRecord, index=index, last=by) is not None


def timetabled(view: View, index: str, first: date, last: date) -> list[Scheduled]:
    """The reviews that take effect in a period, each by the timetable in force on that day."""
    method = methodology(view, index)
    return sorted(
        (
            review
            for definition in method.definitions
            for review in scheduled(
                timetable_under(definition.review.timetable, definition.rulebook.reviews),
                method.calendar,
                first,
                last,
            )
            if method.on(review.effective) is definition
        ),
        key=lambda review: review.effective,
    )


def move_of(view: View, index: str, day: date) -> ReviewMove | None:
    """The cancellation or postponement of the review that is, or was, to take effect on a day."""
    moves = (found.fact for found in view.all(ReviewMove, index=index))
    return next((move for move in moves if day in (move.scheduled, move.effective)), None)


def is_due(view: View, index: str, day: date) -> bool:
    """Whether a periodic review is to take effect on a day."""
    move = move_of(view, index, day)
    return move.effective == day if move else bool(timetabled(view, index, day, day))


def reviews_held(view: View, index: str, first: date, last: date) -> list[Scheduled]:
    """Those that take effect in a period, after any postponement, and without the cancelled."""
    timetable = timetabled(view, index, add_months(first, -_YEAR), last)
    moved = (_as_moved(view, index, review) for review in timetable)
    held = [review for review in moved if review and first <= review.effective <= last]
    return sorted(held, key=lambda review: review.effective)


def review_calendar(
    view: View, index: str, *, first: date | None = None, last: date | None = None
) -> list[ReviewDays]:
    """The reviews due in a period, by default the twelve months after the last closes."""
    definition = basket_index(view, index)
    if not (definition.review.timetable.months or definition.rulebook.reviews.months):
        raise Refusal.because(
            f"{index} has no review timetable",
            "Add [timetable] with its months to the definition, or name the days with "
            "--selection-date and --effective.",
        )
    latest = (last_day(view, index) or definition.base_date) + DAY
    first = first or (min(latest, add_months(last, -_YEAR) + DAY) if last else latest)
    last = last or add_months(first, _YEAR) - DAY
    methodology(view, index).calendar.require_covers(last)
    reviews = timetabled(view, index, add_months(first, -_YEAR), last)
    listed = (_with_status(view, index, review) for review in reviews)
    return [review for review in listed if first <= review.effective <= last]


def _as_moved(view: View, index: str, review: Scheduled) -> Scheduled | None:
    """None if it is cancelled."""
    if (moved := view.get(ReviewMove, key_of(index, review.effective))) is None:
        return review
    if (effective := moved.fact.effective) is None:
        return None
    implementation = methodology(view, index).calendar.shift(effective, -1)
    return evolve(review, implementation=implementation, effective=effective)


def _with_status(view: View, index: str, review: Scheduled) -> ReviewDays:
    if (moved := _as_moved(view, index, review)) is None:
        return ReviewDays(**asdict(review), status="cancelled")
    status = "open" if moved is review else "postponed"
    is_decided = view.get(BasketRecord, key_of(index, moved.effective))
    return ReviewDays(**asdict(moved), status="decided" if is_decided else status)


def review_dates(
    view: View,
    index: str,
    occasion: Occasion = "periodic",
    *,
    selection: date | None = None,
    effective: date | None = None,
    cut_off: date | None = None,
    fixing: date | None = None,
) -> Dates:
    """The dates given, with the timetable or the notice period supplying the others."""
    if occasion not in (occasions := get_args(Occasion)):
        raise Refusal.because(
            f"{occasion!r} is no occasion", f"Give one of {', '.join(occasions)}."
        )
    definition = basket_index(view, index)
    if occasion != "periodic":
        dates = _interim_dates(view, definition, occasion, selection, effective)
    elif selection and effective:
        dates = Dates(cut_off=selection, selection=selection, effective=effective)
    elif effective == definition.base_date or not (effective or has_basket(view, index)):
        start = definition.base_date
        dates = Dates(cut_off=selection or start, selection=selection or start, effective=start)
    else:
        dates = _next_review(view, index, selection, effective)
    fixing = fixing or dates.fixing
    dates = evolve(
        dates,
        cut_off=cut_off or dates.cut_off,
        fixing=None if fixing == dates.selection else fixing,
    )
    _require_possible(dates, definition, occasion)
    return dates


def _next_review(view: View, index: str, selection: date | None, effective: date | None) -> Dates:
    reviews = review_calendar(view, index, first=effective or (selection and selection + DAY))
    review = next((r for r in reviews if effective or r.status != "cancelled"), None)
    if review is None or effective not in (None, review.effective):
        when = f"effective on {effective}" if effective else "to come"
        raise Refusal.because(
            f"the timetable of {index} has no review {when}",
            f"See `exdate review calendar {index}`, or give both --selection-date and --effective.",
        )
    return review.dates(selection)


def _interim_dates(
    view: View,
    index: Definition,
    occasion: Occasion,
    selection: date | None,
    effective: date | None,
) -> Dates:
    # Every replay reads the calendar of reviews, and should not wait for all their rules to load.
    from rules.reviews.interim import after_notice, fast_entry_day, list_day

    calendar = methodology(view, index.id).calendar
    day = selection or last_day(view, index.id) or index.base_date
    if effective is None and occasion == "fast_entry":
        held = reviews_held(view, index.id, day, add_months(day, _YEAR))
        settings, own = index.review.selection or Selection(), _exchanges(view, index, day)
        effective = fast_entry_day(settings, calendar, day, held, own)
    return Dates(
        cut_off=list_day(calendar, index, day) if occasion == "replacement" else day,
        selection=day,
        effective=effective or after_notice(calendar, day),
    )


def _exchanges(view: View, index: Definition, day: date) -> list[Calendar]:
    """Those of the securities that first trade on a day, where their holidays are known."""
    securities = [Directory.of(view).on(each, day) for each in first_traded(view, index, day)]
    calendars = []
    for name in sorted({each.exchange for each in securities if each.exchange}):
        with suppress(Refusal):
            is_recorded = view.get(CalendarRecord, name)
            calendars.append(calendar_of(view, name) if is_recorded else look_up_calendar(name))
    return calendars


def first_traded(view: View, index: Definition, day: date) -> list[str]:
    """The securities that trade on a day, and were listed on it or have no earlier close."""
    directory, source = Directory.of(view), index.sources.closes
    found = view.get(Closes, key_of(day, source))
    traded = [each for each in directory if found and found.fact.has_trade(each)]
    listed = {each: directory.on(each).listed for each in traded}
    earlier = last_closes(view, [each for each in traded if not listed[each]], day - DAY, source)
    return [each for each in traded if (listed[each] or day) == day and each not in earlier]


def _require_possible(dates: Dates, index: Definition, occasion: Occasion) -> None:
    opens = dates.effective == index.base_date
    if dates.selection < index.base_date and not opens:
        raise Refusal.because(
            f"the selection date {dates.selection} is before the base date of {index.id}",
            f"Only the opening basket, effective on {index.base_date}, can be selected so early.",
        )
    if dates.selection > dates.effective or (dates.selection == dates.effective and not opens):
        raise Refusal.because(
            f"{dates.effective} is not after the selection date {dates.selection}",
            "The effective date is the first day on which the new basket is in force.",
        )
    if dates.cut_off > dates.selection:
        raise Refusal.because(
            f"the cut-off {dates.cut_off} is after the selection date {dates.selection}",
            "Give an earlier --cut-off, or leave it out.",
        )
    if dates.fixing and (
        opens or occasion != "periodic" or not dates.selection < dates.fixing < dates.effective
    ):
        raise Refusal.because(
            f"the weights cannot be fixed on {dates.fixing}",
            "Only a periodic review of a live index has a --fixing-date. It lies between the "
            "selection date and the effective date.",
        )
