"""Overlays that deduct a fixed amount a year from their underlying's return."""

from decimal import Decimal

from rules.numbers import exact
from rules.overlays.step import Figure, Passage, Step


@exact
def decrement(level: Decimal, passage: Passage, rate: Decimal, day_count: int) -> Step:
    """The deduction comes off the day's return."""
    return Step(
        level * (passage.after / passage.before - rate * passage.days / day_count),
        "Euronext calculation 4.4",
        "{previous level} × ({underlying} ÷ {previous underlying} − {rate} × {days} ÷ {day count})",
        passage.terms(level, day_count) | {"rate": rate},
    )


@exact
def decrement_points(level: Decimal, passage: Passage, points: Decimal, day_count: int) -> Step:
    """The deduction comes off the level, after the day's return."""
    return Step(
        level * passage.after / passage.before - points * passage.days / day_count,
        "Euronext calculation 4.4",
        "{previous level} × {underlying} ÷ {previous underlying} − {points} × {days} ÷ {day count}",
        passage.terms(level, day_count) | {"points": points},
    )


@exact
def adjusted_return(level: Decimal, passage: Passage, rate: Decimal, day_count: int) -> Step:
    """The deduction comes off the level at the open, before the day's return."""
    opening = level * (1 - rate * passage.days / day_count)
    return Step(
        opening * passage.after / passage.before,
        "Solactive 1.2.3",
        "{previous level} × (1 − {rate} × {days} ÷ {day count})"
        " × {underlying} ÷ {previous underlying}",
        passage.terms(level, day_count) | {"rate": rate},
        (Figure("Opening level", opening, "after the deduction"),),
    )
