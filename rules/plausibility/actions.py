"""Doubts about an action's terms and dates, whatever the prices do."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from rules.actions.catalogue import ACTION_TYPES, DIVIDEND_TYPES
from rules.actions.terms import Action
from rules.calendars import SATURDAY, add_months
from rules.numbers import exact, plain, rounded
from rules.plausibility.prices import is_near
from rules.problems import Problem

DUPLICATE_DAYS = 5

_SAME_WITHIN = Decimal("0.01")
_LARGEST_DENOMINATOR = 100
_YEAR = Fraction(1461, 4)
_TYPED_WITHIN = range(-30, 61)
"""How many days after the latest closes an ex-date ordinarily is when it is recorded."""
_WELL_APART = timedelta(days=100)


@exact
def duplicate_doubt(action: Action, other: Action, days: int = DUPLICATE_DAYS) -> Problem | None:
    """Whether two actions are likely to be one event, recorded twice."""
    first, second = (a.ex_date or a.announced for a in (action, other))
    if (
        first is None
        or second is None
        or abs((first - second).days) > days
        or action.id == other.id
        or (action.security, action.other) != (other.security, other.other)
        or (action.indices and other.indices and not {*action.indices} & {*other.indices})
        or not _have_one_effect(action, other)
    ):
        return None
    return Problem(
        f"{_label(action)} looks like a duplicate of {_label(other)}",
        "Both will be applied. If they are one event, cancel one of them.",
    )


def _have_one_effect(action: Action, other: Action) -> bool:
    types = {action.type, other.type}
    if types <= set(DIVIDEND_TYPES):
        return _are_one_figure(action.amount, other.amount) and bool(action.amount)
    if types <= {"split", "stock_dividend"}:
        factors = (a.ratio + (a.type == "stock_dividend") for a in (action, other))
        return is_near(next(factors), next(factors), _SAME_WITHIN / 10)
    terms = ("amount", "ratio", "price", "fraction", "shares", "free_float", "stake")
    return len(types) == 1 and all(
        _are_one_figure(getattr(action, term), getattr(other, term)) for term in terms
    )


def _are_one_figure(first: Decimal | None, second: Decimal | None) -> bool:
    """Whether one is the other, rounded or nearly the same."""
    if first is None or second is None or first == second:
        return first == second
    places = min(_places(first), _places(second))
    is_rounded = places >= 2 and rounded(first, places) == rounded(second, places)
    return is_rounded or is_near(first, second, _SAME_WITHIN)


def _label(action: Action) -> str:
    amount = f" of {plain(action.amount)}" if action.amount else ""
    return f"{action.id} ({action.type}{amount} on {action.ex_date or action.announced})"


@exact
def terms_doubt(action: Action) -> Problem | None:
    """Whether an action's terms look mistyped, on their own."""
    if action.type in DIVIDEND_TYPES and action.amount == 0 and not action.estimated:
        return Problem(f"{action.id} pays nothing", "Check the amount.")
    for term, figure in (("new", action.new), ("old", action.old)):
        if figure and action.new and action.old and (meant := _rounded_fraction(figure)):
            ratio = meant / Fraction(action.old) if term == "new" else Fraction(action.new) / meant
            return Problem(
                f"{term} of {action.id} is {plain(figure)}, which looks like {meant} rounded",
                f"If so, give the exact ratio: new {ratio.numerator}, old {ratio.denominator}.",
            )
    return None


def _rounded_fraction(figure: Decimal) -> Fraction | None:
    """The simple fraction that a decimal is cut from. The fewer its places, the simpler."""
    places = _places(figure)
    if places < 2:
        return None
    largest = {2: 3, 3: 9, 4: 15}.get(places, _LARGEST_DENOMINATOR)
    simple = Fraction(figure).limit_denominator(largest)
    error = abs(simple - Fraction(figure))
    return simple if simple and 0 < error < Fraction(1, 10**places) else None


def weekend_doubt(action: Action, is_open: Callable[[date], bool]) -> Problem | None:
    """Whether an action goes ex on a Saturday or Sunday on which its market is closed."""
    day = action.ex_date
    if day is None or day.weekday() < SATURDAY or is_open(day):
        return None
    return Problem(
        f"{action.id} goes ex on {day}, which is a {day:%A}",
        "Check the ex-date. As it stands, the action applies on the next calculation day.",
    )


def day_meant(action: Action, today: date) -> date | None:
    """The same day in another year, if that would be an ordinary ex-date to record `today`."""
    if action.ex_date is None or (action.announced and ACTION_TYPES[action.type].timed_by_rulebook):
        return None
    return _in_the_year_of(action.ex_date, today)


@lru_cache(maxsize=1024)
def _in_the_year_of(day: date, today: date) -> date | None:
    years = round((day - today).days / _YEAR)
    meant = add_months(day, -12 * years)
    return meant if years and (meant - today).days in _TYPED_WITHIN else None


def year_doubt(
    action: Action, today: date, others: Iterable[date], *, is_past_open: bool
) -> Problem | None:
    """Whether an ex-date has another year's number by mistake.

    `today` is the day of the latest closes when it was recorded, and `others` are the days of the
    actions recorded with it: one of a long run is not doubted. Nor is one of the past while
    `is_past_open`, which means that its day has closes and is still to be published.
    """
    day, meant = action.ex_date, day_meant(action, today)
    if not (day and meant) or (day < today and is_past_open):
        return None
    if any(min(abs(other - day), abs(other - today)) >= _WELL_APART for other in others):
        return None
    years = abs(day.year - meant.year)
    return Problem(
        f"{action.id} goes ex on {day}, about {'a year' if years == 1 else f'{years} years'} "
        f"{'after' if day > today else 'before'} the latest closes when it was recorded ({today})",
        f"Check the year. If it is {meant.year}, amend the ex-date.",
    )


def _places(figure: Decimal) -> int:
    return len(plain(figure).partition(".")[2])
