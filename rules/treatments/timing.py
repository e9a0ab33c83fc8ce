"""When an announcement takes effect: notice periods, and the quarterly reviews."""

from collections.abc import Iterator
from datetime import date, timedelta

from attrs import frozen
from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.calendars import FRIDAY, add_months, nth_weekday
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.situation import Market, Situation, remark, term, treatment


@frozen
class Review:
    cut_off: date
    published: date
    friday: date
    """The third Friday, at whose close it is implemented."""
    effective: date

    def is_in_its_week(self, day: date) -> bool:
        return self.friday - timedelta(days=FRIDAY) <= day <= self.friday


def reviews_around(market: Market, day: date) -> Iterator[Review]:
    """The rulebook's reviews in order, from the month of `day` to a year and a month later."""
    settings = market.rulebook.reviews
    for month in (add_months(day, ahead) for ahead in range(14)):
        if month.month in settings.months:
            friday = nth_weekday(month.year, month.month, FRIDAY, 3)
            if settings.cut_off == "fourth_friday_before":
                before = add_months(month, -1)
                cut_off = nth_weekday(before.year, before.month, FRIDAY, 4)
            else:
                cut_off = friday - timedelta(days=17)
            published = friday - timedelta(days=7)
            yield Review(cut_off, published, friday, market.calendar.shift(friday, 1))


def next_review(market: Market, day: date) -> Review | None:
    """The first review that is effective on or after `day`."""
    return next((r for r in reviews_around(market, day) if r.effective >= day), None)


def review_that_takes(market: Market, announced: date) -> Review | None:
    """The first review whose cut-off the news did not miss."""
    return next((r for r in reviews_around(market, announced) if r.cut_off >= announced), None)


def announced(action: Action) -> date:
    return term(action.announced, "announced")


def after_notice(market: Market, day: date, notice: int) -> date:
    """The day after the last of `notice` full business days that follow `day`."""
    return market.notice_calendar.shift(day, notice + 1)


def ex_date(action: Action, market: Market) -> date:
    """An action's own day, unless the index waits for China Connect to reopen."""
    if action.connect_reopens and market.rulebook.postpone_for_china_connect:
        return action.connect_reopens
    return action.ex_date or market.day


def foretold(steps: list[Step], market: Market, topic: str, what: str) -> list[Step]:
    """Steps that are due on one day, with a remark today if that day is a later one."""
    day, action = market.calendar.on_or_after(steps[-1].day), steps[-1].action
    steps[-1] = structs.replace(steps[-1], note=what)
    if day <= market.day:
        return steps
    when = f"at the review effective {day}" if steps[-1].awaits_review else f"on {day}"
    return [remark.on(market.day, action, topic=topic, note=f"{what} {when}"), *steps]


def left_to_the_basket(action: Action, market: Market, topic: str, what: str) -> list[Step]:
    note = f"{what} is left to the next basket"
    return [
        remark.on(market.day, action, topic=topic, note=note),
        until_next_basket.on(market.day, action, topic=topic, note=note, awaits_review=True),
    ]


def is_superseded(action: Action, market: Market) -> bool:
    """Whether today has a new basket that could take the action into account."""
    return market.is_rebalancing and (action.day or date.min) <= (market.selected or date.max)


@treatment(Stage.CAPITAL)
def until_next_basket(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    if market.day > step.day and is_superseded(step.action, market):
        return Adjustment(market.rulebook, step.topic, "superseded by the new basket")
    return None
