"""What a title, a footer or a timestamp says against taking the figures as they stand."""

import re
from collections.abc import Iterator, Sequence

from ledger.importers.cells.dates import unix_time
from ledger.importers.cells.values import as_text
from ledger.importers.formats.grid import Line
from rules.problems import Problem

_SCALE = re.compile(r"\bin (thousands|millions|billions|pence|cents)\b|'000", re.IGNORECASE)
_UNITS = re.compile(
    r"\b(per|for|pro|pour) 1,?0{2,3}(?![.,]?\d| ?%)\b|\b1,?0{2,3} units\b", re.IGNORECASE
)
_ADJUSTED = re.compile(
    r"(?<!not )\b(adjusted (for|prices?|closes?)|(split|dividend|back)[- ]adjusted)\b",
    re.IGNORECASE,
)
_MIDNIGHT_ELSEWHERE = re.compile(r"[T ](1[89]|2\d):[03]0(:00(\.0+)?)? ?(Z|UTC|[+-]\d\d:?\d\d)$")
_MIDNIGHT_IN_TOKYO = 15


def note_doubts(
    notes: Sequence[Line], kind: str, *, is_scaled: bool
) -> Iterator[tuple[int, Problem]]:
    """By line. A note on scale is answered once an option or a column has given one."""
    for line in notes:
        text = " ".join(map(as_text, line.filled))
        scale = _SCALE.search(text) or (kind == "fx" and _UNITS.search(text))
        if scale and not is_scaled:
            cause = f"a note says {scale[0]!r}, but every figure is taken as it stands"
            remedy = (
                "Give a column's multiplier as in --map 'HEADING=COLUMN x1000', or else x1. In a "
                "wide table, give a rate's unit as in --map 'JPY=100 JPY/EUR'."
            )
            yield line.number, Problem(cause, remedy)
        if kind == "prices" and (adjusted := _ADJUSTED.search(text)):
            cause = f"a note says {adjusted[0]!r}, so the closes may be back-adjusted"
            yield line.number, Problem(cause, "Closes must be as traded.")


def time_doubts(row: Line, dates: int | None) -> Iterator[tuple[int, Problem]]:
    """`dates` is the position of the column of dates."""
    moment = None if dates is None else unix_time(as_text(row.at(dates)))
    is_late = moment is not None and moment.hour >= _MIDNIGHT_IN_TOKYO
    if is_late or any(_MIDNIGHT_ELSEWHERE.search(as_text(cell)) for cell in row.cells):
        cause = "this time may be the next day's midnight at the exchange, seen from elsewhere"
        yield row.number, Problem(cause, "The date is taken as written. Give local dates.")
