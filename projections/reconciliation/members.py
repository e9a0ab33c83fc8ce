"""An index's basket beside somebody else's: a closing file, a calculator's, a fund's holdings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import product
from math import prod
from statistics import median_low

from attrs import frozen

from ledger.directory import Directory
from ledger.importers.series import OutsideHolding
from ledger.view import View
from projections.indices import methodology
from projections.market_data import exchange_rate, last_closes
from projections.queries.levels import require_book
from projections.queries.weights import chosen
from projections.reconciliation.precision import BASIS_POINTS, rounding_step
from projections.replay.days import snapshots
from projections.replay.results import Position, Snapshot
from rules.bounds import ZERO_OR_MORE
from rules.currencies import major
from rules.numbers import HUNDRED, ONE, ZERO, brief, exact, kept, rounded
from rules.problems import Refusal, refuse_any

_PLACES = 4
_SAME = Decimal("0.0001")
_FACTORS = ("free_float", "cap_factor")


@frozen
class MemberDifference:
    """One figure of one member that differs."""

    date: date
    security: str
    field: str
    """`member`, `price`, `fx`, `shares`, `free_float`, `cap_factor` or `weight_pct`."""
    calculated: Decimal | None
    outside: Decimal | None
    """For `member`, the weight in percent on the side that holds the stock."""
    difference_bp: Decimal | None
    """The part of the index's value that it concerns; positive if ours is higher."""
    is_break: bool


@exact
def reconcile_members(
    view: View,
    index: str,
    outside: Sequence[OutsideHolding],
    *,
    day: date | None = None,
    at_open: bool = False,
    variant: str | None = None,
    currency: str | None = None,
    tolerance_bp: Decimal = Decimal(1),
) -> list[MemberDifference]:
    """Compare an index's members with an outside basket, largest difference first. What the
    file's own rounding accounts for is left out. `day` chooses one of its days, or dates it."""
    refuse_any(ZERO_OR_MORE.problems("the tolerance", tolerance_bp))
    book, directory = require_book(view, index, variant, currency), Directory.of(view)
    rows: list[MemberDifference] = []
    for each, holdings in _by_day(outside, day).items():
        snapshot = chosen(snapshots(view, index, each, at_open=at_open), *book)
        theirs = _by_security(holdings, directory, each)
        rows += _Baskets(view, index, each, snapshot, theirs, tolerance_bp).differences()
    return sorted(rows, key=_largest_first)


def _largest_first(row: MemberDifference) -> tuple[Decimal, date, str]:
    size = Decimal("Infinity") if row.difference_bp is None else abs(row.difference_bp)
    return -size, row.date, row.security


def _by_day(
    outside: Sequence[OutsideHolding], day: date | None
) -> dict[date, list[OutsideHolding]]:
    days = defaultdict(list)
    for holding in outside:
        if (dated := holding.date or day) is None:
            remedy = "Say which day it is of, with --as-of."
            raise Refusal.because("the basket has no date", remedy, holding.place)
        if day in (None, dated):
            days[dated].append(holding)
    if not days:
        cause = f"the file has no members on {day}" if day else "the outside basket is empty"
        raise Refusal.because(cause, "Check the file, and the day given with --as-of.")
    return days


def _by_security(
    holdings: Iterable[OutsideHolding], directory: Directory, day: date
) -> dict[str, OutsideHolding]:
    """A name that the ledger does not know stays as it is, and shows as a member only there."""
    named: dict[str, OutsideHolding] = {}
    for holding in holdings:
        known = (n for n in (holding.isin, holding.security) if n and directory.find(n, day))
        name = next(known, None)
        security = directory.identify(name, day) if name else holding.security
        if (first := named.setdefault(security, holding)) is not holding:
            cause = f"{security} is already listed at {first.place}"
            raise Refusal.because(cause, "Keep one row for each member.", holding.place)
    return named


class _Baskets:
    """The two baskets of one day."""

    def __init__(
        self,
        view: View,
        index: str,
        day: date,
        snapshot: Snapshot,
        theirs: Mapping[str, OutsideHolding],
        tolerance_bp: Decimal,
    ) -> None:
        self._view, self._day, self._snapshot = view, day, snapshot
        self._definition, self._tolerance_bp = methodology(view, index).on(day), tolerance_bp
        self._ours, self._theirs = {each.security: each for each in snapshot.positions}, theirs
        self._both = [(ours, theirs[s]) for s, ours in self._ours.items() if s in theirs]
        self._steps = {
            name: rounding_step(filter(None, (getattr(each, name) for each in theirs.values())), 6)
            for name in ("price", "fx", "shares", "weight")
        }
        self._counted, self._scale = self._share_basis()

    def differences(self) -> Iterator[MemberDifference]:
        for security in self._ours.keys() - self._theirs.keys():
            yield self._member(security, self._weight(self._ours[security]), None)
        for security in self._theirs.keys() - self._ours.keys():
            yield self._member(security, None, self._their_weight(security))
        for ours, theirs in self._both:
            yield from self._market_data(ours, theirs)
            yield from self._shares(ours, theirs)
        yield from self._weights()

    def _weight(self, position: Position) -> Decimal:
        return position.value / self._snapshot.value

    def _member(
        self, security: str, ours: Decimal | None, theirs: Decimal | None
    ) -> MemberDifference:
        size = -theirs if theirs else ours
        here, there = (each and _shown(each * HUNDRED) for each in (ours, theirs))
        in_bp = None if size is None else rounded(size * BASIS_POINTS, _PLACES)
        return MemberDifference(self._day, security, "member", here, there, in_bp, True)

    def _their_weight(self, security: str) -> Decimal | None:
        """Of a stock that we do not hold, as far as the file and the ledger tell."""
        holding, sources = self._theirs[security], self._definition.sources
        if holding.weight is not None or holding.shares is None:
            return holding.weight
        closes = last_closes(self._view, [security], self._day, sources.closes)
        price = holding.price or (closes[security][0] if closes else None)
        own = self._snapshot.currency
        quoted = holding.currency or Directory.of(self._view).currencies.get(security, own)
        try:
            rate = exchange_rate(self._view, quoted, own, self._day, sources.fx)
        except Refusal:
            return None
        return price and _units(holding) / self._scale * price * rate / self._snapshot.value

    def _differs(
        self, position: Position, field: str, ours: Decimal, theirs: Decimal, step: Decimal = ZERO
    ) -> Iterator[MemberDifference]:
        if abs(ours - theirs) > step / 2:
            value = position.value * (1 - theirs / ours) if ours else -position.units * theirs
            if size := rounded(value / self._snapshot.value * BASIS_POINTS, _PLACES):
                here, there, is_break = _shown(ours), _shown(theirs), abs(size) > self._tolerance_bp
                yield MemberDifference(
                    self._day, position.security, field, here, there, size, is_break
                )

    def _market_data(self, ours: Position, theirs: OutsideHolding) -> Iterator[MemberDifference]:
        """Each in our units, whichever way the file quotes it."""
        if theirs.price is not None:
            factor = self._price_factor(ours, theirs)
            step = self._steps["price"] * factor
            yield from self._differs(ours, "price", ours.price, theirs.price * factor, step)
        if theirs.fx and not (theirs.currency == self._snapshot.currency != ours.currency):
            units = (ONE, major(ours.currency)[1])
            readings = [unit * rate for unit in units for rate in (theirs.fx, 1 / theirs.fx)]
            rate = min(readings, key=lambda reading: abs((reading / ours.fx).ln()))
            step = self._steps["fx"] / theirs.fx * rate
            yield from self._differs(ours, "fx", ours.fx, rate, step)

    def _price_factor(self, ours: Position, theirs: OutsideHolding) -> Decimal:
        if theirs.currency in (None, ours.currency):
            return ONE
        source = self._definition.sources.fx
        return exchange_rate(self._view, str(theirs.currency), ours.currency, self._day, source)

    def _share_basis(self) -> tuple[tuple[str, ...], Decimal]:
        """Which of our factors the file's shares already include, and the size of their basket
        as a multiple of ours. A fund holds far fewer shares than the index."""
        both = [(ours, theirs) for ours, theirs in self._both if theirs.shares and ours.units]
        options = []
        for included in product(*([(), (name,)] for name in _FACTORS)) if both else ():
            names = sum(included, ())
            ratios = [
                _units(theirs) / self._comparable(ours, theirs, names) for ours, theirs in both
            ]
            is_as_ours = 2 * _disagreeing(ratios, ONE) <= len(ratios)
            scale = ONE if is_as_ours else median_low(ratios)
            options.append((_disagreeing(ratios, scale), len(names), names, scale))
        return min(options)[2:] if options else ((), ONE)

    @staticmethod
    def _comparable(ours: Position, theirs: OutsideHolding, included: Sequence[str]) -> Decimal:
        names = (n for n in _FACTORS if n in included or getattr(theirs, n) is not None)
        return prod((getattr(ours, name) for name in names), start=ours.shares)

    def _shares(self, ours: Position, theirs: OutsideHolding) -> Iterator[MemberDifference]:
        comparable = self._comparable(ours, theirs, self._counted)
        step = self._steps["shares"] / self._scale * (1 if self._scale == ONE else 2)
        if theirs.shares is not None and abs(_units(theirs) / self._scale - comparable) <= step / 2:
            return  # The two sides may split the same number of index shares differently.
        has_factors = self._definition.follows_capital
        for name in _FACTORS if has_factors else ():
            if (factor := getattr(theirs, name)) is not None:
                yield from self._differs(ours, name, getattr(ours, name), factor)
        if theirs.shares is not None:
            given = (getattr(ours, n) for n in _FACTORS if getattr(theirs, n) is not None)
            here = comparable / prod(given, start=ONE) if has_factors else comparable
            there = (theirs.shares if has_factors else _units(theirs)) / self._scale
            yield from self._differs(ours, "shares", here, there, step)

    def _weights(self) -> Iterator[MemberDifference]:
        """For a file with no shares. One wrong member moves every other weight a little, so the
        weights are first scaled until most of them agree, at the file's own prices."""
        pairs = [
            (ours, theirs.weight * _price_ratio(ours, theirs, self._price_factor(ours, theirs)))
            for ours, theirs in self._both
            if theirs.weight is not None and theirs.shares is None and ours.value
        ]
        if not pairs:
            return
        larger = sorted(pairs, key=lambda pair: -pair[0].value)[: max(len(pairs) // 2, 3)]
        scale = median_low(weight / self._weight(ours) for ours, weight in larger) or ONE
        scale = scale if len(pairs) > 2 else ONE
        for ours, weight in pairs:
            here, step = self._weight(ours) * HUNDRED, 2 * self._steps["weight"] * HUNDRED
            yield from self._differs(ours, "weight_pct", here, weight / scale * HUNDRED, step)


def _units(holding: OutsideHolding) -> Decimal:
    return (holding.shares or ZERO) * (holding.free_float or ONE) * (holding.cap_factor or ONE)


def _price_ratio(ours: Position, theirs: OutsideHolding, factor: Decimal) -> Decimal:
    return ours.price / (theirs.price * factor) if theirs.price else ONE


def _disagreeing(ratios: Sequence[Decimal], scale: Decimal) -> int:
    return sum(abs(ratio / scale - 1) > _SAME for ratio in ratios)


def _shown(figure: Decimal) -> Decimal:
    return Decimal(brief(kept(figure)))
