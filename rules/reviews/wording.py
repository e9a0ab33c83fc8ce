"""Figures as they read in the reason for a decision."""

from decimal import Decimal

from rules.numbers import WORKING, plain, rounded


def percent(part: Decimal) -> str:
    return f"{plain(rounded(WORKING.scaleb(part, 2), 2))}%"


def money(amount: Decimal, currency: str) -> str:
    return f"{currency} {rounded(amount, 0):,f}"
