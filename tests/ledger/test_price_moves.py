"""The sift in floats spares only what the exact test would pass."""

import random
from datetime import date
from decimal import Decimal
from statistics import median

from ledger.events.market import Closes, Quote
from ledger.warnings.price_moves import PriceMoves
from rules.actions.terms import Action
from rules.plausibility import PRICE_JUMP, price_doubt

EVE, DAY = date(2024, 3, 5), date(2024, 3, 6)


def moves_to(prices):
    before = Closes.of(EVE, {f"S{n}": Quote(Decimal(100)) for n in range(len(prices))})
    closes = Closes.of(DAY, {f"S{n}": Quote(Decimal(price)) for n, price in enumerate(prices)})
    return PriceMoves(before, closes)


def test_the_market_is_the_median_and_unchanged_closes_are_counted():
    for prices in ([100], [90, 100, 130], [104, 100, 90, 100], [120, 80, 110, 100]):
        moves = moves_to(prices)
        assert moves.market.ratio == Decimal(median(prices)) / 100
        assert moves.count_unchanged == len(moves.unchanged) == prices.count(100)


def test_no_dividend_is_spared_that_the_prices_contradict():
    draw, outcomes = random.Random(1), set()
    for _ in range(2000):
        close, amount = Decimal(draw.randint(4000, 13000)) / 100, Decimal(draw.choice((1, 30, 120)))
        moves = moves_to([close, *[draw.randint(85, 115)] * 6])
        paid = Action(id="D", type="cash_dividend", security="S0", ex_date=DAY, amount=amount)
        doubt = price_doubt(Decimal(100), close, [paid], market=moves.market)
        outcomes.add((moves.is_quiet_after(paid, PRICE_JUMP), bool(doubt)))
    assert outcomes == {(True, False), (False, False), (False, True)}
