"""The moments of a day at which a value is due (STOXX 3.3 and 5.1 to 5.3)."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Literal
from zoneinfo import ZoneInfo

from attrs import frozen

from rules.numbers import ZERO, exact, kept, rounded

ValueType = Literal["level", "open_quotation", "settlement", "snapshot"]

CET = ZoneInfo("Europe/Berlin")
"""The rulebooks' CET is the time on the wall, so it follows summer time."""
INTERVAL = timedelta(seconds=15)
OPEN_BY = time(10, 30)
SETTLEMENT_FROM, SETTLEMENT_AT = time(11, 50), time(12)
SETTLEMENT_VALUES = 41
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


@frozen
class Timetable:
    """One day's times, in CET."""

    day: date
    open_by: time = OPEN_BY
    """When the open quotation stops waiting for members that have not traded."""
    snapshots: tuple[time, ...] = ()
    until: time | None = None
    """How long values go on after the last tick."""

    def at(self, clock: time) -> datetime:
        """In UTC, where a difference of times is right on the day the clocks change too."""
        return datetime.combine(self.day, clock, CET).astimezone(UTC)

    def agenda(self) -> list[tuple[datetime, ValueType]]:
        """What is due besides the regular levels, in order."""
        due: set[tuple[time, ValueType]] = {(clock, "snapshot") for clock in self.snapshots}
        due |= {(self.open_by, "open_quotation"), (SETTLEMENT_AT, "settlement")}
        return sorted((self.at(clock), kind) for clock, kind in due)


def next_beat(moment: datetime) -> datetime:
    """The first quarter of a minute at or after a moment."""
    return moment + (_EPOCH - moment) % INTERVAL


@exact
def settlement_value(levels: Sequence[Decimal], places: int) -> Decimal:
    """The mean of the values as they were disseminated, which is after rounding."""
    return kept(sum((rounded(level, places) for level in levels), ZERO) / len(levels))
