"""An index's closing levels and divisors."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, repeat

from attrs import frozen

from ledger.view import View
from projections.dissemination import terminated_on
from projections.indices import basket_index_ids, definition_of, index_ids, last_day, methodology
from projections.published import published_closes
from projections.replay.results import Close
from projections.series import basket_range, series
from rules.definition import Definition
from rules.numbers import rounded
from rules.problems import Refusal, refuse_any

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


def all_levels(
    view: View,
    *,
    variant: str | None = None,
    currency: str | None = None,
    first: date | None = None,
    last: date | None = None,
    published: bool = False,
    exact: bool = False,
    on_carried: Callable[[str, date], object] | None = None,
) -> Iterator[Level]:
    """As `levels`, for every index that has the variant and the currency, from one pass over the
    ledger. The basket indices come by date, and then each index that is built on one.

    An index that cannot be calculated raises after all the others have been given.
    """
    require_range(first, last)
    indices = [each for each in index_ids(view) if _has_book(view, each, variant, currency)]
    if not indices and (variant or currency):
        asked = " in ".join(filter(None, (variant, currency)))
        raise Refusal.because(f"no index has levels of {asked}", "See `exdate indices`.")
    rows = {each: _rows_of(view, each, variant, currency, exact) for each in indices}
    together = [] if published else [each for each in basket_index_ids(view) if each in rows]
    periods = {
        each: (first or date.min, min(last or date.max, terminated_on(view, each) or date.max))
        for each in together
    }
    refusals: list[Refusal] = []

    def others() -> Iterator[tuple[str, Close]]:
        for index in (each for each in indices if each not in periods and last_day(view, each)):
            try:
                yield from zip(
                    repeat(index), _closes(view, index, first, last, published=published)
                )
            except Refusal as refusal:
                refusals.append(refusal)

    def every() -> Iterator[Level]:
        for index, close in chain(basket_range(view, periods, refusals), others()):
            if close.carried and on_carried:
                on_carried(index, close.date)
            yield from rows[index](close)
        refuse_any(dict.fromkeys(problem for each in refusals for problem in each.problems))

    return every()


def _has_book(view: View, index: str, variant: str | None, currency: str | None) -> bool:
    variants, currencies = _books(view, index)
    return variant in (None, *variants) and currency in (None, *currencies)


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
    return chain.from_iterable(map(_rows_of(view, index, variant, currency, exact), closes))


def _rows_of(
    view: View, index: str, variant: str | None, currency: str | None, exact: bool
) -> Callable[[Close], list[Level]]:
    rules = methodology(view, index)

    def rows(close: Close) -> list[Level]:
        day, books = close.date, close.books
        if variant or currency:
            books = tuple(
                b for b in books if variant in (None, b.variant) and currency in (None, b.currency)
            )
        if exact:
            return [Level(day, index, b.variant, b.currency, b.level, b.divisor) for b in books]
        rounding = rules.on(day).rulebook.rounding
        places = _DIVISOR_PLACES if rounding.divisor is None else rounding.divisor
        return [
            Level(
                day,
                index,
                book.variant,
                book.currency,
                rounded(book.level, rounding.level),
                book.divisor and rounded(book.divisor, places),
            )
            for book in books
        ]

    return rows


def require_book(
    view: View, index: str, variant: str | None, currency: str | None
) -> tuple[str, str]:
    """Refuses a variant or a currency that the index lacks. Gives the two, or else the index's
    first currency, and its price variant if it has one."""
    variants, currencies = _books(view, index)
    for name, asked, has in (("variant", variant, variants), ("currency", currency, currencies)):
        if asked is not None and asked not in has:
            raise Refusal.because(
                f"{index} has no {name} {asked!r}", f"Ask for {' or '.join(has)}."
            )
    return variant or ("price" if "price" in variants else variants[0]), currency or currencies[0]


def _books(view: View, index: str) -> tuple[Sequence[str], Sequence[str]]:
    """An index's variants, and its currencies."""
    definition = definition_of(view, index)
    if isinstance(definition, Definition):
        return definition.variants, definition.currencies
    return [str(definition.overlay.variant)], [str(definition.overlay.currency)]
