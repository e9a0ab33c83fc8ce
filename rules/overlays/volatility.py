"""A mix of the underlying and cash that aims at a steady volatility (Euronext calculation 4.6)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.numbers import ZERO, brief, exact, kept
from rules.overlays.step import Figure, Step, UnderlyingMove

TRADING_DAYS = 252


@frozen
class Exposure:
    """The underlying's weight, as one close decides it."""

    day: date
    volatilities: dict[int, Decimal]
    """For a year, by the number of returns measured."""
    target: Decimal
    cap: Decimal

    @property
    @exact
    def weight(self) -> Decimal:
        highest = max(self.volatilities.values())
        return min(self.target / highest, self.cap) if highest else self.cap


@exact
def squared_return(move: UnderlyingMove) -> Decimal:
    return kept((move.after / move.before).ln() ** 2)


@exact
def volatility(squared_returns: Sequence[Decimal]) -> Decimal:
    """For a year. No mean is taken off the returns."""
    return kept((sum(squared_returns, ZERO) * TRADING_DAYS / len(squared_returns)).sqrt())


@exact
def volatility_target(
    level: Decimal, move: UnderlyingMove, exposure: Exposure, interest: Figure, day_count: int
) -> Step:
    """A weight above one borrows at the rate that cash would earn."""
    weight = exposure.weight
    cash_growth = 1 + interest.value * move.days / day_count
    measured = (
        Figure(f"{window}-day volatility", figure, f"to {exposure.day}")
        for window, figure in exposure.volatilities.items()
    )
    choice = f"{brief(exposure.target)} ÷ the highest volatility, at most {brief(exposure.cap)}"
    return Step(
        level * (weight * move.after / move.before + (1 - weight) * cash_growth),
        "Euronext calculation 4.6",
        "{previous level} × ({weight} × {underlying} ÷ {previous underlying}"
        " + (1 − {weight}) × (1 + {interest} × {days} ÷ {day count}))",
        move.terms(level, day_count) | {"weight": weight, "interest": interest.value},
        (*measured, Figure("Weight", weight, choice), interest),
    )
