"""The currency pair that each column of a wide table of rates stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ledger.importers.cells.numbers import ALL_CURRENCIES, CURRENCIES
from ledger.importers.cells.values import currency_code
from ledger.reading_options import UNKNOWN_CURRENCY, Fixable, ReadingOptions

_PAIR = re.compile(r"(?:(10{0,6}) ?)?([A-Z]{3})[/._ -]?([A-Z]{3})(?:=X| CURNCY)?")
_CURRENCY = re.compile(r"(?:(10{0,6}) ?)?([A-Z]{3})(?: ?\(?(10{0,6})\)?)?")

NO_OTHER_SIDE = Fixable(
    "the columns are currencies, but the file does not say what they are rates against",
    "If each is the number of units that one euro buys, give --currency EUR. If each is a price "
    "in euros, give --set quote=EUR. Otherwise name each pair, as in --map USD=GBPUSD.",
    fix=ReadingOptions(values={"base": UNKNOWN_CURRENCY}),
)


class Pair(NamedTuple):
    base: str
    quote: str
    unit: int | None = None
    """How many of the base a rate is for, if that is stated."""

    def __str__(self) -> str:
        return f"{self.unit} {self.base}/{self.quote}" if (self.unit or 1) > 1 else self.code

    @property
    def code(self) -> str:
        return self.base + self.quote


def pair_in(name: str, *, is_mapped: bool) -> Pair | None:
    """From `EURUSD` or `100 JPY/EUR`. A heading of two rare codes is more likely a ticker."""
    found = _PAIR.fullmatch(name.upper())
    known = ALL_CURRENCIES if is_mapped or "/" in name else CURRENCIES
    if not (found and {found[2], found[3]} <= known):
        return None
    return Pair(found[2], found[3], int(found[1]) if found[1] else None)


def are_currencies(names: Sequence[str]) -> bool:
    codes = (found[2] for name in names if (found := _CURRENCY.fullmatch(name.upper())))
    known = CURRENCIES if len(names) < 5 else ALL_CURRENCIES
    return 2 * sum(code in known for code in codes) > len(names)


def against_one_currency(
    names: Sequence[str], options: ReadingOptions, *, ends_with_a_separator: bool
) -> list[Pair] | None:
    """The pairs of columns such as `USD` and `100 JPY`, if their other side is known."""
    matches = [_CURRENCY.fullmatch(name.upper()) for name in names]
    codes = [m[2] if m else name.upper() for m, name in zip(matches, names, strict=True)]
    units = [int(m[1] or m[3] or 1) if m else 1 for m in matches]
    if "quote" in options.values:
        quote = currency_code(options.values["quote"])
        return [Pair(code, quote, unit) for code, unit in zip(codes, units, strict=True)]
    base = _base(codes, options, ends_with_a_separator)
    return [Pair(base, code) for code in codes] if base and max(units) == 1 else None


def _base(codes: list[str], options: ReadingOptions, ends_with_a_separator: bool) -> str | None:
    """The ECB's files name no base, but start with USD, JPY and BGN and end with a separator."""
    if "base" in options.values:
        return currency_code(options.values["base"])
    may_be_ecb = codes[0] == "USD" and "EUR" not in codes
    if may_be_ecb and (ends_with_a_separator or codes[1:3] == ["JPY", "BGN"]):
        return "EUR"
    if options.currency and not options.security:
        return currency_code(options.currency)
    return "EUR" if may_be_ecb and codes[1:2] == ["JPY"] else None
