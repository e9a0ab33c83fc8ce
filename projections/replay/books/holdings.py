"""The shares that an index holds, kept so that a day's value is one dot product of integers."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from decimal import ROUND_HALF_UP, Context, Decimal
from itertools import compress, filterfalse, repeat
from operator import itemgetter, mul
from typing import Any, Self

from ledger.events.market import Closes
from rules.definition import Definition
from rules.numbers import rounded
from rules.treatments.adjustment import Holding

# Eight digits beyond those that a value keeps, so that cutting units here never shows in one.
_UNITS = Context(prec=32, rounding=ROUND_HALF_UP, Emin=-999_999, Emax=999_999, traps=[])
_ABSENT = -1
# Python 3.12 brought `sumprod`, which is exact on integers and much faster.
_dot = getattr(math, "sumprod", lambda units, prices: sum(map(mul, units, prices)))


class UnitVector:
    """The units of the lines in one currency, as integers over a common denominator."""

    def __init__(self, units: Mapping[str, Decimal]) -> None:
        ratios = list(map(Decimal.as_integer_ratio, map(_UNITS.plus, units.values())))
        self.securities = tuple(units)
        self.denominator = math.lcm(*{denominator for _, denominator in ratios})
        self.numerators = [top * (self.denominator // bottom) for top, bottom in ratios]
        self._alignment = _Alignment(self.securities)
        self._valued: tuple[Closes, Decimal] | None = None

    @property
    def absent(self) -> Sequence[str]:
        return self._alignment.absent

    def copy(self) -> Self:
        twin = copy(self)
        twin.numerators, twin._alignment = self.numerators.copy(), copy(self._alignment)
        return twin

    def update(self, security: str, units: Decimal) -> None:
        top, bottom = _UNITS.plus(units).as_integer_ratio()
        if self.denominator % bottom:
            factor = math.lcm(self.denominator, bottom) // self.denominator
            self.denominator *= factor
            self.numerators = [numerator * factor for numerator in self.numerators]
        self.numerators[self.securities.index(security)] = top * (self.denominator // bottom)
        self._valued = None

    def value(self, closes: Closes) -> Decimal:
        """Of the lines among `closes`."""
        if self._valued is None or self._valued[0] is not closes:
            total = Decimal(_dot(self.numerators, self._alignment.prices(closes)))
            self._valued = closes, total.scaleb(-closes.close.scale) / self.denominator
        return self._valued[1]


class _Alignment:
    """Where some lines are among a day's closes. It holds for as long as the same stocks trade."""

    def __init__(self, securities: Sequence[str]) -> None:
        self.absent = self._securities = securities
        self._traded: str | None = None
        self._pick: Callable[[Any], Any] | None = None

    def prices(self, closes: Closes) -> Any:
        """In the order of the lines, with 0 for those that are absent."""
        if self._traded != closes.securities:
            self._traded, positions = closes.securities, closes.positions
            places = list(map(positions.get, self._securities, repeat(_ABSENT)))
            self.absent = list(filterfalse(positions.__contains__, self._securities))
            self._pick = None if places == list(range(len(positions))) else _picking(places)
        return self._pick((*closes.close.values, 0)) if self._pick else closes.close.values


def _picking(places: Sequence[int]) -> Callable[[Any], Any]:
    """As `itemgetter`, but it gives a tuple for a single place too."""
    return itemgetter(*places) if len(places) > 1 else lambda prices: (prices[places[0]],)


class Holdings:
    """Variants that hold the same shares have one of these between them, and value it once."""

    def __init__(
        self, lines: dict[str, Holding], definition: Definition, currency_of: Callable[[str], str]
    ) -> None:
        self._places, self._currency_of = _places(definition), currency_of
        self.lines, self.is_shared = lines, False
        self._unquoted: tuple[object, frozenset[str]] | None = None
        self.units = {line: holding.units for line, holding in lines.items()}
        if self._places is not None:
            self.units = {line: rounded(units, self._places) for line, units in self.units.items()}
        self._arrange()

    def copy(self) -> Self:
        twin = copy(self)
        twin.lines, twin.units, twin.is_shared = self.lines.copy(), self.units.copy(), False
        twin.vectors = {currency: vector.copy() for currency, vector in self.vectors.items()}
        return twin

    def set(self, security: str, holding: Holding) -> None:
        is_member = security in self.lines
        self.lines[security], self.units[security] = holding, rounded(holding.units, self._places)
        if is_member:
            self.vectors[self._currency_of(security)].update(security, self.units[security])
        else:
            self._arrange()

    def remove(self, security: str) -> None:
        del self.lines[security], self.units[security]
        self._arrange()

    def untraded(self, closes: Closes | None) -> frozenset[str]:
        """The lines that have no trade among a day's closes."""
        if closes is None:
            return self.members
        if self._unquoted is None or self._unquoted[0] is not closes.positions:
            self._unquoted = closes.positions, self.members.difference(closes.positions)
        unquoted, idle = self._unquoted[1], closes.untraded
        return unquoted | (self.members & idle) if idle else unquoted

    def absent(self) -> list[str]:
        """The lines that were not among the closes last valued."""
        return [line for vector in self.vectors.values() for line in vector.absent]

    def _arrange(self) -> None:
        quoted_in = list(map(self._currency_of, self.units))
        self.vectors = {
            currency: UnitVector(
                dict(compress(self.units.items(), map(currency.__eq__, quoted_in)))
            )
            for currency in sorted(set(quoted_in))
        }
        self.members = frozenset(self.lines)
        self._unquoted = None


def _places(definition: Definition) -> int | None:
    rounding = definition.rulebook.rounding
    if definition.formula == "standard":
        return rounding.fraction_of_shares
    return rounding.weighting_factor if definition.weighting == "fixed" else rounding.index_shares
