"""A currency hedge by one-month forwards (Euronext calculation 4.5).

Spot and forward are both quoted as the foreign currency that one unit of the index's currency
buys. A falling foreign currency then raises the spot, and the forward gains what the index loses.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.currencies import Fixing
from rules.numbers import exact
from rules.overlays.step import Figure, Step, UnderlyingMove


@frozen
class Forward:
    """A foreign currency sold for a month."""

    currency: str
    weight: Decimal
    """The part of the level that it covers."""
    rate: Decimal


@frozen
class Roll:
    """The close at which the month's hedge was put on."""

    day: date
    currency: str
    level: Decimal
    underlying: Decimal
    forwards: tuple[Forward, ...]


def follows_a_roll(move: UnderlyingMove) -> bool:
    """Whether the move starts at a month's last close."""
    return move.since.replace(day=1) != move.day.replace(day=1)


@exact
def hedged(roll: Roll, move: UnderlyingMove, spots: Mapping[str, Fixing]) -> Step:
    growth = move.after / roll.underlying
    template = "{level at roll} × ({underlying} ÷ {underlying at roll}"
    terms = {
        "level at roll": roll.level,
        "underlying": move.after,
        "underlying at roll": roll.underlying,
    }
    figures = [Figure("Level at roll", roll.level, f"at the close of {roll.day}")]
    for sold in roll.forwards:
        code, (spot, fixed) = sold.currency, spots[sold.currency]
        growth -= sold.weight * (sold.rate / spot - 1)
        template += f" − {{{code} weight}} × ({{{code} forward}} ÷ {{{code} spot}} − 1)"
        terms |= {f"{code} weight": sold.weight, f"{code} forward": sold.rate, f"{code} spot": spot}
        quote = f"{code} for one {roll.currency}"
        figures += (
            Figure(f"{code} forward", sold.rate, f"{quote}, sold on {roll.day}"),
            Figure(f"{code} spot", spot, f"{quote}, of {fixed}", fixed),
        )
    return Step(
        roll.level * growth, "Euronext calculation 4.5", f"{template})", terms, tuple(figures)
    )
