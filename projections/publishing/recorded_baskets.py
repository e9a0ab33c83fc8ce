"""An index's baskets by their first day in force. The lookup files them by their selection day."""

from datetime import date

from ledger.events.fact import Recorded
from ledger.events.indices import BasketRecord
from ledger.view import View
from rules.baskets import Basket
from rules.calendars import DAY, add_months

_SELECTED_WITHIN = 12
"""Months before it takes effect."""


def basket_on(view: View, index: str, day: date) -> Basket | None:
    """The last to take effect by a day."""
    filed = view.last_day(BasketRecord, index=index, last=day)
    while filed:
        found = view.all(BasketRecord, index=index, first=filed, last=filed)
        if in_force := [each.fact.basket for each in found if each.fact.basket.effective <= day]:
            return max(in_force, key=lambda basket: basket.effective)
        filed = view.last_day(BasketRecord, index=index, last=filed - DAY)
    return None


def next_basket(view: View, index: str, day: date) -> Recorded[BasketRecord] | None:
    """The first to take effect after a day."""
    recent = view.all(BasketRecord, index=index, first=add_months(day, -_SELECTED_WITHIN))
    coming = (found for found in recent if found.fact.basket.effective > day)
    return min(coming, key=lambda found: found.fact.basket.effective, default=None)
