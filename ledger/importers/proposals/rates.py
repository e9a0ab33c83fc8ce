"""Guessing which side of a pair a central bank's list of currencies is, and what the other is."""

from collections.abc import Collection
from decimal import Decimal
from statistics import median

from ledger.importers.proposals.samples import Sample
from ledger.reading_options import UNKNOWN_CURRENCY

_DEAR = {"USD", "EUR", "GBP", "CHF"}
_CHEAP = {"JPY", "KRW", "HUF", "IDR", "INR", "CZK", "ISK", "THB", "ZAR", "MXN", "SEK", "NOK"}
_A_FULL_LIST = 8


def side_of(currencies: Sample, rates: Sample | None, *, has_units: bool) -> str:
    """A list gives the price of each currency, or how much of each one unit buys."""
    if has_units or rates is None:
        return "base"
    figures = [(code, rates.figure(n)) for n, code in enumerate(currencies.cells)]
    dear, cheap = (
        [figure for code, figure in figures if figure and code in some] for some in (_DEAR, _CHEAP)
    )
    if dear and cheap:
        return "quote" if median(cheap) > median(dear) else "base"
    return "quote" if median(dear or [Decimal(0)]) < 2 else "base"


def home_currency(currencies: Sample, in_the_ledger: Collection[str]) -> str:
    """The one that a long list lacks."""
    listed = set(currencies.values)
    if len(listed) >= _A_FULL_LIST:
        for absent in (_DEAR - listed, set(in_the_ledger) - listed):
            if len(absent) == 1:
                return absent.pop()
    return UNKNOWN_CURRENCY
