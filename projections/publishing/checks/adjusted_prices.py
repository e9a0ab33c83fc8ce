"""The prices that an action's terms allow at the open, worked out apart from the treatments."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal

from msgspec.structs import replace

from projections.publishing.checks.valuation import Valuation
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO, exact
from rules.plausibility.prices import price_by_terms
from rules.problems import Refusal

MARGIN = Decimal("1.5")
"""How far a figure may exceed its terms: tax credits and rates of another day add a little."""
RATE_MOVE = Decimal("0.03")
PLAIN_TERMS = ("split", "stock_dividend", "cash_dividend", "special_dividend", "capital_return")
"""Every rulebook adjusts a price for these in the same way, apart from tax."""

Range = tuple[Decimal, Decimal]
Quoted = Callable[[Decimal, str | None, str], Decimal]
"""Gives an amount in some currency in the one that a security is quoted in."""


@exact
def plain_range(action: Action, cum: Decimal, currency: str) -> Range | None:
    """A variant may take off less of a payment than all, but a ratio is exact."""
    low, high = (
        price_by_terms(cum, [replace(action, amount=amount)], currency)
        for amount in (action.amount and action.amount * MARGIN, None)
    )
    return (low, high) if low and high else None


@exact
def entitlement_range(
    action: Action,
    before: Valuation,
    opened: Valuation,
    currencies: Mapping[str, str],
    quoted: Quoted,
) -> Range | None:
    """After a rights issue, a buyback or a spin-off that is the stock's only action of the day."""
    stock, other = action.security, action.other
    cum, ratio = before.price(stock), action.ratio

    def worth(low: Decimal, high: Decimal, currency: str | None) -> Range:
        """The calculation may convert at another rate."""
        least, most = quoted(low, currency, stock), quoted(high, currency, stock)
        slack = ZERO if (least, most) == (low, high) else RATE_MOVE
        return least * (ONE - slack), most * (ONE + slack)

    with suppress(Refusal):  # With no exchange rate, the terms give no range.
        match action.type:
            case "rights" if action.amount is not None:
                least, most = worth(action.amount, action.amount, action.currency)
                return cum - most, cum - least
            case "rights" if action.price is not None and not other:
                dearest = (action.price_high or action.price) + (action.dividend_disadvantage or 0)
                least, most = worth(action.price, dearest, action.currency)
                return (cum + least * ratio) / (1 + ratio), (cum + most * ratio) / (1 + ratio)
            case "buyback" if action.price and (part := action.fraction):
                least, most = worth(action.price, action.price, action.currency)
                return (cum - most * part) / (1 - part), (cum - least * part) / (1 - part)
            case "spin_off" if other and other in opened.units:
                given = opened.price(other) * ratio * opened.fx(other) / opened.fx(stock)
                has_joined = other not in before.units
                return (cum - given, cum - given) if has_joined else (cum - given * MARGIN, cum)
            case "spin_off" if other and action.price is not None:
                paid_in = action.currency or currencies.get(other)
                return cum - quoted(action.price, paid_in, stock) * ratio * MARGIN, cum
    return None
