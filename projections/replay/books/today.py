"""What the day's adjustments have done so far in one book. Later ones of the day build on it."""

from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from math import prod

from projections.replay.results import Applied, Move
from rules.actions.catalogue import EXCHANGE_TYPES
from rules.numbers import ONE, ZERO


class TodaysAdjustments:
    def __init__(self, price: Callable[[str], Decimal]) -> None:
        self.applied: list[Applied] = []
        self.repriced: list[Applied] = []
        """Those of stocks that are not members, which are not reported."""
        self._price = price

    def issued(self, security: str, without: Collection[str] = ()) -> Decimal:
        counted = (each for each in self._of(security) if each.cause.id not in without)
        return prod((each.adjustment.share_factor for each in counted), start=ONE)

    def split_into(self, security: str) -> Decimal:
        splits = (each for each in self._of(security) if each.adjustment.is_split)
        return prod((each.adjustment.share_factor for each in splits), start=ONE)

    def undeducted(self, security: str) -> Decimal:
        total = ZERO
        for each in self._of(security):
            if payout := each.adjustment.payout:
                total += payout.gross - (payout.amount_in(each.variant) if each.moves else ZERO)
        return total

    def joined_at_zero(self, security: str) -> list[str]:
        moves = (move for each in self._of(security) for move in each.moves)
        return [m.security for m in moves if m.after and not (m.before or self._price(m.security))]

    def has_succeeded_another(self, security: str) -> bool:
        exchanges = (each for each in self.applied if each.cause.type in EXCHANGE_TYPES)
        moves = (move for each in exchanges for move in each.moves)
        return any(move.security == security and move.before is None for move in moves)

    def left_at(self, security: str) -> Decimal | None:
        gone = (move for move in self._moves() if move.security == security and not move.after)
        return next((move.price_after for move in gone), None)

    def has_lost_a_member(self) -> bool:
        """By an action, and not by a basket."""
        moves = (move for each in self.applied if each.cause.security for move in each.moves)
        return any(move.before and not move.after for move in moves)

    def income_from(self, security: str) -> Decimal:
        return sum((each.income for each in self._of(security)), ZERO)

    def _of(self, security: str) -> list[Applied]:
        return [each for each in self.applied + self.repriced if each.cause.security == security]

    def _moves(self) -> Iterator[Move]:
        return (move for each in self.applied for move in each.moves)
