"""A decision that meets another basket of its index, so that one could undo the other."""

from collections.abc import Collection
from datetime import date

from attrs import frozen

from ledger.events.indices import BasketRecord
from projections.review_calendar import is_due
from projections.reviews.family import FamilyReview
from rules.baskets import Basket
from rules.calendars import add_months
from rules.problems import Problem, Refusal
from rules.review_records import Occasion
from rules.treatments.membership.departures import departures

_MONTHS_PENDING = 6
"""The longest that a basket is taken to wait after its selection."""


@frozen
class Crossing:
    warnings: tuple[Problem, ...] = ()
    as_additions: bool = False
    """Whether the entrants are recorded as actions, which carry into the other basket."""


def crossing(
    reviewing: FamilyReview, index: str, occasion: Occasion, entrants: Collection[str]
) -> Crossing:
    dates = reviewing.dates
    since = add_months(dates.selection, -_MONTHS_PENDING)
    found = (
        each.fact.basket for each in reviewing.view.all(BasketRecord, index=index, first=since)
    )
    pending = sorted((b for b in found if b.effective > dates.selection), key=lambda b: b.effective)
    days = [
        basket.effective
        for basket in pending
        if basket.effective < dates.effective
        or (
            occasion != "periodic"
            and basket.effective == dates.effective
            and basket.selected != dates.selection
        )
    ]
    if occasion != "periodic" and is_due(reviewing.view, index, dates.effective):
        days.append(dates.effective)
    if days:
        return _with_an_earlier(f"another basket of {index} takes effect on {days[0]}", occasion)
    later = next((basket for basket in pending if basket.effective > dates.effective), None)
    if occasion == "periodic" or later is None or (later.selected or date.max) >= dates.effective:
        return Crossing()
    if not set(entrants) - {member.security for member in later.members}:
        return Crossing()
    if not later.by_weight and occasion == "replacement" and _keeps_a_leaver(later, reviewing):
        return Crossing(as_additions=True)
    cause = f"the basket of {later.effective} is already chosen, and will drop the entrants"
    remedy = "Decide that review again with --replace, and --include those that should stay."
    return Crossing((Problem(cause, remedy),))


def _with_an_earlier(cause: str, occasion: Occasion) -> Crossing:
    """The other takes effect after the closes that this one is worked out from."""
    if occasion == "periodic":
        return Crossing((Problem(cause, "This review starts from the members before it."),))
    if occasion == "fast_entry":
        remedy = "The entry is recorded as an addition, with no recapping."
        return Crossing((Problem(cause, remedy),), as_additions=True)
    raise Refusal.because(cause, "Select on that day or later.")


def _keeps_a_leaver(basket: Basket, reviewing: FamilyReview) -> bool:
    """Whether it has the same vacancy, from a stock that has left since its selection."""
    market, dates = reviewing.data(basket.index).market, reviewing.dates
    return any(
        (basket.selected or date.max) < (departure.day or date.max) <= dates.effective
        for member in basket.members
        for departure in departures(member.security, market, dates.selection)
    )
