"""What a day's ticks give."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from attrs import frozen

from rules.intraday.timetable import ValueType
from rules.problems import Problem


@frozen
class IntradayValue:
    """A level, an open quotation, a settlement value or a snapshot."""

    time: datetime
    """In CET, with its offset."""
    index: str
    variant: str
    currency: str
    type: ValueType
    level: Decimal
    status: Literal["available", "indicative"]
    cause: tuple[str, ...]


@frozen
class MemberPrice:
    """A member as it stood at an open quotation, a settlement or a snapshot."""

    time: datetime
    index: str
    variant: str
    currency: str
    type: ValueType
    security: str
    price: Decimal
    fx: Decimal


Report = IntradayValue | MemberPrice | Problem
