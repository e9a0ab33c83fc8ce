"""A file's date order and decimal mark: decided once, from all its cells, and never guessed."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import TypeVar

from attrs import frozen

from ledger.importers.cells.dates import DATE_ORDERS, date_readings
from ledger.importers.cells.numbers import DECIMAL_MARKS, number_readings
from ledger.reading_options import DateOrder, DecimalMark, ReadingOptions, fixable
from rules.problems import Problem, Refusal

_Choice = TypeVar("_Choice", bound=str)
Placer = Callable[[Problem, int], Problem]
"""Gives a problem the place and the text of a line."""

_WORDS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    ".": "decimal point",
    ",": "decimal comma",
}
_OPTIONS = {".": "--decimal point", ",": "--decimal comma"} | {
    order: f"--date-order {order}" for order in DATE_ORDERS
}


@frozen
class Spelling:
    date_order: DateOrder = "ymd"
    decimal: DecimalMark = "."
    day_shift: int = 0
    shows_its_mark: bool = False
    """Whether any figure has a decimal mark, so that `decimal` is more than a default."""

    def as_options(self) -> ReadingOptions:
        order = None if self.date_order == "ymd" else self.date_order
        return ReadingOptions(
            date_order=order, decimal=self.decimal if self.shows_its_mark else None
        )

    def remarks(self) -> list[str]:
        """How it differs from a tidy file's."""
        return [_WORDS[c] for c in (self.date_order, self.decimal) if c not in ("ymd", ".")]


def date_order_of(cells: Mapping[str, int], place: Placer, usual: DateOrder = "dmy") -> DateOrder:
    """`cells` has each text of the date columns, with a line that it is on. The `usual` order is
    only ever proposed."""

    def likeliest(orders: list[DateOrder]) -> ReadingOptions:
        """The order that puts the fewest days at weekends, and then the days closest together."""
        readings = [found for found in map(date_readings, cells) if found]

        def oddness(order: DateOrder) -> tuple[bool, int, timedelta, bool]:
            days = [found[order] for found in readings]
            weekends = sum(day.weekday() > 4 for day in days)
            return order == "ymd", weekends, max(days) - min(days), order != usual

        return ReadingOptions(date_order=min(orders, key=oddness))

    return _settled(cells, date_readings, DATE_ORDERS[::-1], place, likeliest)


def decimal_mark_of(cells: Mapping[str, int], place: Placer, *, tidy: bool) -> DecimalMark:
    """In a `tidy` file, one in our own format, 1.085 is what our manual says it is."""
    marked = {text: line for text, line in cells.items() if "." in text or "," in text}
    if tidy and not any("," in text or text.count(".") > 1 for text in marked):
        return "."

    def likeliest(marks: list[DecimalMark]) -> ReadingOptions:
        """A comma between commas separates thousands. Elsewhere a mark is usually decimal."""
        is_comma = any("," in text for text in marked)
        return ReadingOptions(decimal="," if is_comma and not tidy else ".")

    return _settled(marked, number_readings, DECIMAL_MARKS, place, likeliest)


def _settled(
    cells: Mapping[str, int],
    readings_of: Callable[[str], Mapping[_Choice, object]],
    choices: tuple[_Choice, ...],
    place: Placer,
    likeliest: Callable[[list[_Choice]], ReadingOptions],
) -> _Choice:
    possible, witness = list(choices), ""
    doubtful = {}
    for text, line in cells.items():
        readings = readings_of(text)
        left = [choice for choice in possible if choice in readings]
        if readings and not left:
            mixed = Problem(
                f"{text!r} is written {_style(next(iter(readings)))}, but {witness!r} on line "
                f"{cells[witness]} {_style(possible[0])}",
                "Write them all in one way.",
            )
            raise Refusal(place(mixed, line))
        if readings and left != possible:
            possible, witness = left, text
        if len(possible) > 1 and len(set(readings.values())) > 1:
            doubtful[text] = readings
    for text, readings in doubtful.items():
        if len({readings[choice] for choice in possible}) > 1:
            either = Problem(
                f"{text!r} is ambiguous: it could be "
                f"{' or '.join(str(readings[choice]) for choice in possible)}, "
                "and no other row settles it",
                f"Give {' or '.join(_OPTIONS[choice] for choice in possible)}.",
            )
            raise Refusal(place(fixable(either, likeliest(possible)), cells[text]))
    return possible[0]


def _style(choice: str) -> str:
    return f"with a {_WORDS[choice]}" if choice in DECIMAL_MARKS else _WORDS[choice]
