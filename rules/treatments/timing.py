"""When an announcement takes effect: notice periods, and the index's reviews."""

from datetime import date, timedelta

from attrs import frozen
from msgspec import structs

from rules.actions.terms import Action
from rules.review_settings.timetable import Scheduled
from rules.rulebooks.settings import Rulebook
from rules.treatments.adjustment import Step
from rules.treatments.situation import Market, remark, term


@frozen
class Timing:
    """When an index takes something in, and by which rule."""

    day: date | None
    """None if it is left to the next basket."""
    topic: str
    awaits_review: bool = False


@frozen
class Departure:
    """How an action takes a stock out of an index that holds it."""

    action: Action
    day: date | None
    """The first day without it. None if that is left to the next basket."""
    topic: str
    is_exchange: bool = False
    """Whether the index may take up the shares that it is exchanged for."""

    def successor(self, rulebook: Rulebook) -> str | None:
        """The line that takes its place, unless the index holds that already."""
        is_followed = self.is_exchange and replaces_its_target(self.action, rulebook)
        return self.action.other if is_followed else None


def replaces_its_target(action: Action, rulebook: Rulebook) -> bool:
    """Whether a line from outside the index joins in place of the one that leaves."""
    is_followed = action.type != "takeover" or rulebook.takeovers.outside_acquirer_replaces
    return is_followed and action.eligible is not False


def next_review(market: Market, day: date) -> Scheduled | None:
    """The first review that is effective on or after `day`."""
    return next(iter(market.reviews_from(day)), None)


def at_review(market: Market, announced: date, topic: str) -> Timing:
    """At the first review whose cut-off the news did not miss, or else with the next basket."""
    reviews = market.reviews_from(announced)
    if market.rulebook.capital_changes.timing == "basket":
        reviews = []
    review = next((each for each in reviews if each.cut_off >= announced), None)
    return Timing(review.effective if review else None, topic, awaits_review=True)


def week_of(review: Scheduled, market: Market) -> date:
    """The Monday of the week in which a review is implemented, even if a holiday delays that."""
    eve = market.calendar.shift(review.implementation, -1)
    return eve - timedelta(days=eve.weekday())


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
    last = steps[-1] = structs.replace(steps[-1], note=what)
    day = market.calendar.on_or_after(last.day)
    if day <= market.day:
        return steps
    when = f"at the review effective {day}" if last.awaits_review else f"on {day}"
    note = f"{what} {when}"
    return [remark.on(market.day, last.action, last.security, topic=topic, note=note), *steps]


def left_to_the_basket(waiting: Step, what: str) -> list[Step]:
    note = f"{what} is left to the next basket"
    said = remark.on(waiting.day, waiting.action, topic=waiting.topic, note=note)
    return [said, structs.replace(waiting, note=note, awaits_review=True)]
