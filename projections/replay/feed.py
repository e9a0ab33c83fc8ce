"""The inputs of a replay, read a quarter at a time and shared by every index in it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from heapq import merge
from operator import attrgetter

from msgspec import Struct, field

from ledger.events.actions import ActionRecord
from ledger.events.market import Closes, Rates
from ledger.view import View
from rules.actions.terms import Action
from rules.calendars import DAY, add_months, every_day
from rules.definition import Sources

Announced = list[tuple[int, Action]]
"""Actions, each with its entry."""


class Inputs(Struct):
    """What the ledger holds for one date. Closes and rates are by source."""

    closes: dict[str, Closes] = field(default_factory=dict)
    rates: dict[str, Rates] = field(default_factory=dict)
    actions: Announced = field(default_factory=list)


def read_inputs(
    view: View, sources: Iterable[Sources], first: date, last: date
) -> Iterator[tuple[date, Inputs]]:
    """Every date of a range. Closes and actions are decoded only when their date comes."""
    inputs: dict[date, Inputs] = defaultdict(Inputs)
    sources = set(sources)
    for source in {name for each in sources for name in (each.fx, each.for_dividends)}:
        for rates in view.all(Rates, subject=source, first=first, last=last):
            inputs[rates.fact.day].rates[source] = rates.fact
    streams = (
        (found.fact for found in view.all(Closes, subject=source, first=first, last=last))
        for source in {each.closes for each in sources}
    )
    coming = merge(*streams, key=attrgetter("day"))
    recorded = view.all(ActionRecord, first=first, last=last)
    closes, found = next(coming, None), next(recorded, None)
    for day in every_day(first, last):
        today = inputs.pop(day, None) or Inputs()
        while closes and closes.day <= day:
            today.closes[closes.source] = closes
            closes = next(coming, None)
        while found and ((action := found.fact.action).day or day) <= day:
            if not action.provisional:
                today.actions.append((found.entry, action))
            found = next(recorded, None)
        yield day, today


def quarter_end(day: date) -> date:
    return add_months(day.replace(day=1), 3 - (day.month - 1) % 3) - DAY


def quarters(first: date, last: date) -> Iterator[tuple[date, date]]:
    """The first and last day of each quarter's part of a range."""
    while first <= last:
        yield first, min(quarter_end(first), last)
        first = quarter_end(first) + DAY
