"""Reads a feed of ticks a line at a time, so that one bad line never costs the next."""

import csv
import hashlib
import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, tzinfo
from decimal import Decimal
from typing import BinaryIO, NamedTuple

from ledger.entries import Origin
from rules.numbers import MAX_DIGITS
from rules.problems import Problem, Refusal

MAX_LINE_BYTES = 4096
_EXCERPT = 120
_COLUMNS = {
    "time": ("time", "timestamp", "datetime"),
    "instrument": ("instrument", "security", "ticker", "symbol", "isin"),
    "price": ("price", "last", "value"),
}
_NUMBER = re.compile(rf"\d{{1,{MAX_DIGITS}}}(\.\d{{1,{MAX_DIGITS}}})?", re.ASCII)
_EXAMPLE = "2024-03-06T09:00:05+01:00,EUR/USD,1.0874"


class Tick(NamedTuple):
    line: int
    time: datetime
    """In UTC."""
    instrument: str
    """A security's id, ticker or ISIN, or a pair such as `EUR/USD`."""
    price: Decimal


class TickFeed:
    """The ticks of one day. `zone` is where that day is, and where times with no offset are."""

    def __init__(self, stream: BinaryIO, name: str, day: date, zone: tzinfo) -> None:
        self.name = name
        self._day, self._zone = day, zone
        self._hash = hashlib.sha256()
        self._lines = enumerate(self._read(stream), 1)
        header = next((text for _, text in self._lines if text), "")
        self._delimiter = max(",;\t", key=header.count)
        headings = [cell.casefold() for cell in self._cells(header)]
        self._width = len(headings)
        self._positions = [self._position(column, headings) for column in _COLUMNS]

    def __iter__(self) -> Iterator[Tick | Problem]:
        for line, text in self._lines:
            try:
                if text:
                    yield self._tick(line, text)
            except ValueError as fault:
                yield Problem(str(fault), "", self.place(line), text[:_EXCERPT])

    @property
    def origin(self) -> Origin:
        """With the hash of every byte read so far."""
        return Origin(self.name, self._hash.hexdigest())

    def place(self, line: int) -> str:
        return f"{self.name}:{line}"

    def _read(self, stream: BinaryIO) -> Iterator[str]:
        while line := stream.readline(MAX_LINE_BYTES):
            self._hash.update(line)
            if len(line) < MAX_LINE_BYTES or line.endswith(b"\n"):
                yield line.decode(errors="replace").strip("\ufeff\r\n ")
                continue
            while not line.endswith(b"\n") and (line := stream.readline(MAX_LINE_BYTES)):
                self._hash.update(line)
            yield f"(a line of more than {MAX_LINE_BYTES} bytes)"

    def _position(self, column: str, headings: list[str]) -> int:
        for name in _COLUMNS[column]:
            if headings.count(name) == 1:
                return headings.index(name)
        raise Refusal.because(
            f"the ticks need one column headed {column}",
            f"Start with the line {','.join(_COLUMNS)}, and then give ticks such as {_EXAMPLE}.",
            self.name,
        )

    def _cells(self, text: str) -> list[str]:
        if '"' in text:
            cells = next(csv.reader([text.replace("\r", " ")], delimiter=self._delimiter))
        else:
            cells = text.split(self._delimiter)
        return [cell.strip() for cell in cells]

    def _tick(self, line: int, text: str) -> Tick:
        cells = self._cells(text)
        if len(cells) != self._width:
            raise ValueError(f"the header has {self._width} cells, but this line has {len(cells)}")
        moment, instrument, figure = (cells[position] for position in self._positions)
        if not _NUMBER.fullmatch(figure) or not (price := Decimal(figure)):
            raise ValueError(f"{figure[:40]!r} is not a price above zero, such as 101.25")
        return Tick(line, self._time(moment), instrument, price)

    def _time(self, text: str) -> datetime:
        try:
            if ":" not in text:
                raise ValueError
            if text[2:3] == ":":
                moment = datetime.combine(self._day, time.fromisoformat(text))
            else:
                moment = datetime.fromisoformat(text)
            local = moment.astimezone(self._zone) if moment.tzinfo else moment
        except (ValueError, OverflowError):
            raise ValueError(
                f"{text[:40]!r} is not a time, such as 09:00:05 or 2024-03-06T09:00:05+01:00"
            ) from None
        if local.date() != self._day:
            raise ValueError(f"this tick is of {local.date()} in {self._zone}, not of {self._day}")
        return local.replace(tzinfo=self._zone).astimezone(UTC)
