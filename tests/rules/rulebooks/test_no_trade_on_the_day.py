"""A dividend of a stock that has no trade on the day when the index acts on it."""

from decimal import Decimal

import pytest

from ledger.events.market import Closes, Quote
from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, may


@pytest.mark.parametrize("rulebook", ["stoxx", "euronext", "cboe", "solactive"])
def test_a_joiner_is_not_bought_with_a_dividend_that_has_gone_ex(index, rulebook):
    x = index(rulebook)
    x.closes(BASE, C=50)
    x.announce("cash_dividend", "C", amount=5)
    x.basket(may(15), B=(4_000_000, 0.8), C=(2_000_000, 1))
    x.closes(EX, C=None)
    x.closes(may(16), C=45)
    assert x.level(may(16), "gross") == about("1000.00")


def test_the_friday_adjustment_waits_for_a_trade_and_not_just_a_close(index):
    """Solactive 2.1.1.3.8. The 2 more on 3m shares are 6m, or 6 ÷ 0.194 points."""
    x = index("solactive")
    dividend = x.announce("cash_dividend", amount=2)
    x.announce("dividend_change", announced=may(15), corrects=dividend, amount=4)
    x.closes(CUM, A=40)
    x.closes(EX, A=38)
    x.view(may(16))
    x.record(Closes.of(may(16), {"A": Quote(Decimal(38), volume=Decimal(0))}))
    assert [x.level(may(day), "gross") for day in (16, 19)] == [about("1000.00"), about("1030.93")]
