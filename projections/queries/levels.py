"""An index's closing levels and divisors."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.dissemination import terminated_on
from projections.indices import definition_of, last_day, methodology
from projections.published import published_closes
from projections.replay.results import Close
from projections.series import series
from rules.definition import Definition
from rules.numbers import rounded
from rules.problems import Refusal

_DIVISOR_PLACES = 10
"""How many a divisor is shown with, if its rulebook does not round it."""


@frozen
class Level:
    """One day's closing level and divisor, for one variant in one currency."""

    date: date
    index: str
    variant: str
    currency: str
    level: Decimal
    divisor: Decimal | None


def levels(
    view: View,
    index: str,
    *,
    variant: str | None = None,
    currency: str | None = None,
    first: date | None = None,
    last: date | None = None,
    published: bool = False,
    exact: bool = False,
    on_carried: Callable[[date], object] | None = None,
) -> Iterator[Level]:
    """The closing levels from the base date to the last day with closes, or the published ones.

    They have the published precision unless `exact` is set. A day that cannot be calculated raises
    after the days before it. `on_carried` is called with each day that lacks a close or an exchange
    rate, and so uses an earlier one.
    """
    found = _closes(view, index, first, last, published=published)
    if on_carried:
        found = _reporting_carried(found, on_carried)
    return level_rows(view, index, found, variant=variant, currency=currency, exact=exact)


def _reporting_carried(
    closes: Iterable[Close], on_carried: Callable[[date], object]
) -> Iterator[Close]:
    for close in closes:
        if close.carried:
            on_carried(close.date)
        yield close


def _closes(
    view: View, index: str, first: date | None, last: date | None, *, published: bool
) -> Iterator[Close]:
    """What was published, or else what is calculated: up to the index's termination, if any."""
    require_range(first, last)
    if published:
        return published_closes(view, index, first, last)
    require_start(view, index)
    last = min(filter(None, (last, terminated_on(view, index))), default=None)
    return series(view, index, first, last)


def require_range(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise Refusal.because(f"the range from {first} to {last} is empty", "Swap the two days.")


def require_start(view: View, index: str) -> None:
    if last_day(view, index) is None:
        rules = methodology(view, index).launch
        source = f" from source {rules.sources.closes}" if rules.sources.closes else ""
        raise Refusal.because(
            f"there are no closes{source} on or after {rules.base_date}, when {rules.id} starts",
            "Import a prices table, or name the closes' source under [sources].",
        )


def level_rows(
    view: View,
    index: str,
    closes: Iterable[Close],
    *,
    variant: str | None = None,
    currency: str | None = None,
    exact: bool = False,
) -> Iterator[Level]:
    require_book(view, index, variant, currency)
    rules = methodology(view, index)

    def rows() -> Iterator[Level]:
        for close in closes:
            rounding = rules.on(close.date).rulebook.rounding
            places = _DIVISOR_PLACES if rounding.divisor is None else rounding.divisor
            for book in close.books:
                if variant in (None, book.variant) and currency in (None, book.currency):
                    level, divisor = book.level, book.divisor
                    if not exact:
                        level = rounded(level, rounding.level)
                        divisor = divisor and rounded(divisor, places)
                    yield Level(close.date, index, book.variant, book.currency, level, divisor)

    return rows()


def require_book(
    view: View, index: str, variant: str | None, currency: str | None
) -> tuple[str, str]:
    """Refuses a variant or a currency that the index lacks. Gives the two, or else the index's
    first currency, and its price variant if it has one."""
    definition = definition_of(view, index)
    variants: Sequence[str]
    if isinstance(definition, Definition):
        variants, currencies = definition.variants, definition.currencies
    else:
        variants, currencies = (
            [str(definition.overlay.variant)],
            (str(definition.overlay.currency),),
        )
    for name, asked, has in (("variant", variant, variants), ("currency", currency, currencies)):
        if asked is not None and asked not in has:
            raise Refusal.because(
                f"{index} has no {name} {asked!r}", f"Ask for {' or '.join(has)}."
            )
    return variant or ("price" if "price" in variants else variants[0]), currency or currencies[0]
