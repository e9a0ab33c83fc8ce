"""A column of a table: its names, and what its cells hold."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from attrs import Factory, frozen

from rules.bounds import ANY_NUMBER, Bound

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


class Holds(Enum):
    TEXT = auto()
    CODE = auto()
    """Text in capitals, such as a country or an ISIN."""
    CURRENCY = auto()
    CHOICE = auto()
    """One of the column's `choices`, in any case or spacing."""
    LIST = auto()
    """A tuple of texts, separated by `;`, `|` or `,`."""
    FLAG = auto()
    DATE = auto()
    INTEGER = auto()
    NUMBER = auto()
    FRACTION = auto()
    """A number that may be written as a percentage."""
    MONEY = auto()
    """A number that may have a currency sign. The row keeps the sign under `NAME_unit`."""

    @cached_property
    def is_numeric(self) -> bool:
        return self in (Holds.INTEGER, Holds.NUMBER, Holds.FRACTION, Holds.MONEY)

    @cached_property
    def is_words(self) -> bool:
        return self in (Holds.TEXT, Holds.CODE, Holds.LIST)


@frozen
class Column:
    name: str
    holds: Holds = Holds.TEXT
    synonyms: str = ""
    """Other headings, separated by commas. Where a file has several, the earliest counts."""
    required: bool = False
    may_be_empty: bool = False
    """Whether a row with nothing in this required column is passed over instead of refused."""
    bound: Bound = ANY_NUMBER
    choices: Mapping[str, str] = Factory(dict)
    """The value that each spelling stands for."""
    takes_any_decimals: bool = False
    """Whether more decimals than the ledger stores are rounded away instead of refused."""

    @property
    def headings(self) -> list[str]:
        return [folded(name) for name in (self.name, *self.synonyms.split(",")) if name]


_BY_TYPE: dict[object, Holds] = {
    str: Holds.TEXT,
    bool: Holds.FLAG,
    int: Holds.INTEGER,
    date: Holds.DATE,
    Decimal: Holds.FRACTION,
    tuple: Holds.LIST,
}


def columns_of(record: type, *special: Column, without: str = "") -> tuple[Column, ...]:
    """The `special` columns, and an optional one for each other field of a typed record."""
    taken = {*(column.name for column in special), *without.split()}
    hints = get_type_hints(record).items()
    return (*special, *(_column(name, hint) for name, hint in hints if name not in taken))


def _column(name: str, hint: Any) -> Column:
    if get_origin(hint) in (Union, UnionType):
        [hint] = (option for option in get_args(hint) if option is not NoneType)
    if get_origin(hint) is Literal:
        return Column(name, Holds.CHOICE, choices={word: word for word in get_args(hint)})
    return Column(name, _BY_TYPE[get_origin(hint) or hint])


def words_of(heading: str) -> set[str]:
    """The words of a heading such as `Cur_OfficialRate` or `DATE1`, in small letters."""
    return {folded(word) for word in re.findall(r"[^\W\d_]+", _HUMP.sub(" ", heading[:200]))}


def folded(words: str) -> str:
    """Words without their case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", words).casefold())
