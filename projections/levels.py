"""An index's closing levels and divisors."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.indices import definition_of, last_day, methodology
from projections.replay.results import Close
from projections.series import series
from rules.definition import Definition
from rules.numbers import rounded
from rules.problems import Refusal

_DIVISOR_PLACES = 10
"""How many a divisor is shown with, if its rulebook does not round it."""


@frozen
class Level:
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
    exact: bool = False,
) -> Iterator[Level]:
    """The closing levels from the base date to the last day with closes, at the published
    precision unless `exact`. A day that cannot be calculated raises after those before it."""
    closes = calculated(view, index, first, last)
    return level_rows(view, index, closes, variant=variant, currency=currency, exact=exact)


def calculated(view: View, index: str, first: date | None, last: date | None) -> Iterator[Close]:
    """The series of an index, which must have begun, up to its termination if it has one."""
    from projections.publishing.dissemination import terminated_on

    if first and last and first > last:
        raise Refusal.because(f"the range from {first} to {last} is empty", "Swap the two days.")
    if last_day(view, index) is None:
        rules = methodology(view, index).launch
        source = f" from source {rules.sources.closes}" if rules.sources.closes else ""
        raise Refusal.because(
            f"there are no closes{source} on or after {rules.base_date}, when {rules.id} starts",
            "Import a prices table, or name the closes' source under [sources].",
        )
    last = min(filter(None, (last, terminated_on(view, index))), default=None)
    return series(view, index, first, last)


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
            for mark in close.marks:
                if variant in (None, mark.variant) and currency in (None, mark.currency):
                    level, divisor = mark.level, mark.divisor
                    if not exact:
                        level = rounded(level, rounding.level)
                        divisor = divisor and rounded(divisor, places)
                    yield Level(close.date, index, mark.variant, mark.currency, level, divisor)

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
            raise Refusal.because(f"{index} has no {name} {asked!r}", f"It has: {', '.join(has)}.")
    return variant or ("price" if "price" in variants else variants[0]), currency or currencies[0]
