"""What an audit found."""

from datetime import date
from typing import Literal

from attrs import frozen

Check = Literal[
    "chain", "lookup", "seal", "approval", "database", "publication", "review", "engine"
]


@frozen
class Finding:
    entry: int | None
    """The entry at fault; None if it is the database around the entries."""
    check: Check
    finding: str
    index: str | None = None
    day: date | None = None
    settled: bool = False
    """Whether the desk has since decided on it, or put it on record. It then fails no audit."""
