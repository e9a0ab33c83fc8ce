"""One variant's values in one currency, and whether each is only indicative."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from projections.intraday.results import IntradayValue, MemberPrice
from projections.intraday.valuation import LiveBook
from rules.intraday.status import Limits
from rules.intraday.timetable import CET, ValueType, settlement_value
from rules.numbers import kept, rounded


class ValueCalculator:
    def __init__(
        self, index: str, book: LiveBook, limits: Limits, places: int, exact: bool
    ) -> None:
        self._index, self._book, self._limits = index, book, limits
        self._places, self._exact = places, exact
        self._start = self._previous = book.level()
        self.for_settlement: list[IntradayValue] = []

    def level(self, moment: datetime, began: datetime, moved: datetime) -> IntradayValue:
        """`began` is the time of the day's first price, and `moved` of the last change in one."""
        level = self._book.level()
        causes = self._causes(level, moment, began, moved)
        self._previous = level
        return self._value(moment, "level", level, causes)

    def snapshot(self, moment: datetime, began: datetime, moved: datetime) -> IntradayValue:
        level = self._book.level()
        return self._value(moment, "snapshot", level, self._causes(level, moment, began, moved))

    def open_quotation(self, moment: datetime) -> IntradayValue:
        level = self._book.open_quotation()
        causes = self._limits.jumps(level, self._start, previous=level)
        return self._value(moment, "open_quotation", level, causes)

    def settlement(self, moment: datetime) -> IntradayValue:
        level = settlement_value([value.level for value in self.for_settlement], self._places)
        causes = dict.fromkeys(cause for value in self.for_settlement for cause in value.cause)
        return self._value(moment, "settlement", level, list(causes))

    def prices(self, value: IntradayValue) -> Iterator[MemberPrice]:
        is_opening = value.type == "open_quotation"
        quotes = self._book.opening_quotes() if is_opening else self._book.quotes()
        heading = (value.time, value.index, value.variant, value.currency, value.type)
        return (
            MemberPrice(*heading, s, kept(price), kept(fx)) for s, (price, fx) in quotes.items()
        )

    def _causes(
        self, level: Decimal, moment: datetime, began: datetime, moved: datetime
    ) -> list[str]:
        rates = {
            pair: moment - (changed or began) for pair, changed in self._book.rate_changes().items()
        }
        return [
            *self._limits.silences(moment - moved, rates),
            *self._limits.jumps(level, self._start, self._previous),
        ]

    def _value(
        self, moment: datetime, kind: ValueType, level: Decimal, causes: Sequence[str]
    ) -> IntradayValue:
        opening = self._book.opening
        return IntradayValue(
            moment.astimezone(CET),
            self._index,
            opening.variant,
            opening.currency,
            kind,
            level if self._exact else rounded(level, self._places),
            "indicative" if causes else "available",
            tuple(causes),
        )
