"""Overlays that deduct a fixed amount a year from their underlying's return."""

from decimal import Decimal

from rules.numbers import exact
from rules.overlays.step import Figure, Step, UnderlyingMove


@exact
def decrement(level: Decimal, move: UnderlyingMove, rate: Decimal, day_count: int) -> Step:
    """The deduction comes off the day's return."""
    return Step(
        level * (move.after / move.before - rate * move.days / day_count),
        "Euronext calculation 4.4",
        "{previous level} × ({underlying} ÷ {previous underlying} − {rate} × {days} ÷ {day count})",
        move.terms(level, day_count) | {"rate": rate},
    )


@exact
def decrement_points(level: Decimal, move: UnderlyingMove, points: Decimal, day_count: int) -> Step:
    """The deduction comes off the level, after the day's return."""
    return Step(
        level * move.after / move.before - points * move.days / day_count,
        "Euronext calculation 4.4",
        "{previous level} × {underlying} ÷ {previous underlying} − {points} × {days} ÷ {day count}",
        move.terms(level, day_count) | {"points": points},
    )


@exact
def adjusted_return(level: Decimal, move: UnderlyingMove, rate: Decimal, day_count: int) -> Step:
    """The deduction comes off the level at the open, before the day's return."""
    opening = level * (1 - rate * move.days / day_count)
    return Step(
        opening * move.after / move.before,
        "Solactive 1.2.3",
        "{previous level} × (1 − {rate} × {days} ÷ {day count})"
        " × {underlying} ÷ {previous underlying}",
        move.terms(level, day_count) | {"rate": rate},
        (Figure("Opening level", opening, "after the deduction"),),
    )
