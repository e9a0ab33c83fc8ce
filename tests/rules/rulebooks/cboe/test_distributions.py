"""Cboe 5, 6.1 to 6.5, 6.8, 6.9, 6.13 and 9.3."""

import pytest

from rules.problems import Refusal
from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    april,
    may,
)

ORDINARY, SPECIAL = 200_000, 194_000
"""The price divisor after a payment of 2 a share."""


def test_an_ordinary_dividend_is_never_special_however_large(index):
    x = index("cboe")
    x.announce("cash_dividend", amount=5)
    assert (x.divisors(EX), x.cited(EX)) == ((200_000, 185_000, 188_000), {"Cboe 6.1"})


@pytest.mark.parametrize("kind", ["special_dividend", "capital_return"])
@pytest.mark.parametrize(
    ("amount", "divisors"),
    [(2, (SPECIAL, 194_000, 195_200)), (1.99, (ORDINARY, 194_030, 195_224))],
)
def test_a_payment_is_special_from_five_percent_of_the_price(index, kind, amount, divisors):
    x = index("cboe")
    x.announce(kind, amount=amount)
    assert x.divisors(EX) == divisors
    assert ("under 5% of 40" in x.summaries()) == (divisors[0] == ORDINARY)


@pytest.mark.parametrize(("close", "divisor"), [(41, ORDINARY), (39, SPECIAL)])
def test_the_five_percent_test_uses_the_close_of_the_announcement(index, close, divisor):
    x = index("cboe")
    x.closes(may(13), A=close)
    x.closes(may(14), A=40)
    x.announce("special_dividend", announced=may(13), ex_date=may(20), amount=2)
    assert x.divisor(may(20)) == divisor


def test_a_split_after_the_announcement_does_not_upset_the_test(index):
    x = index("cboe")
    x.announce("split", new=2, old=1)
    x.closes(EX, A=20)
    x.announce("special_dividend", announced=CUM, ex_date=may(20), amount=1)
    # 1 on a share of 20 is 5%, and 6m shares are paid.
    assert x.divisor(may(20)) == SPECIAL


def test_a_swiss_return_of_capital_is_ordinary_and_untaxed(index):
    x = index("cboe")
    x.security("A", country="CH")
    x.tax("CH", 0.35)
    x.announce("capital_return", amount=5)
    assert (x.divisors(EX), x.cited(EX)) == ((200_000, 185_000, 185_000), {"Cboe 6.8.1"})


def test_a_dividend_in_pence_is_converted_at_the_last_rate(index):
    x = index("cboe")
    x.security("A", "GBp")
    x.closes(BASE, A=3200)
    x.rates(BASE, EUR_GBP=0.8)
    x.announce("cash_dividend", amount=1.6, currency="GBP")
    # 160p is 2 euros.
    assert (x.line(EX, variant="gross")[0], x.divisor(EX, "gross")) == (3040, 194_000)


@pytest.mark.parametrize(
    ("kind", "new", "old", "line", "section"),
    [("split", 4, 1, (10, 20_000_000), "6.3"), ("stock_dividend", 1, 4, (32, 6_250_000), "6.4")],
)
def test_splits_and_scrip_in_the_same_stock(index, kind, new, old, line, section):
    x = index("cboe")
    x.announce(kind, new=new, old=old)
    assert (x.line(EX), x.divisor(EX), x.cited(EX)) == (line, 200_000, {f"Cboe {section}"})


@pytest.mark.parametrize(
    ("eligible", "members", "divisor"), [(None, "A B C", 200_000), (False, "A B", 185_000)]
)
def test_scrip_in_another_stock_joins_and_stays_if_eligible(index, eligible, members, divisor):
    x = index("cboe")
    x.closes(BASE, C=10)
    x.announce("stock_dividend", other="C", new=1, old=2, eligible=eligible)
    x.closes(EX, A=35)
    assert (x.line(EX), x.line(EX, "C")) == ((35, 5_000_000), (10, 2_500_000))
    assert x.divisor(EX) == 200_000
    assert (x.members(may(15)), x.divisor(may(15))) == (members, divisor)


@pytest.mark.parametrize(
    ("terms", "line", "divisor"),
    [
        ({"new": 1, "old": 4, "price": 30}, (38, 6_250_000), 222_500),
        ({"new": 1, "old": 4, "price": 29, "dividend_disadvantage": 1}, (38, 6_250_000), 222_500),
        ({"new": 2, "old": 1, "price": 10}, (20, 15_000_000), 260_000),
    ],
    ids=["ordinary", "without the dividend", "highly dilutive"],
)
def test_rights_are_taken_up_on_the_ex_date(index, terms, line, divisor):
    x = index("cboe")
    x.announce("rights", **terms)
    assert (x.line(EX), x.divisor(EX), x.cited(EX)) == (line, divisor, {"Cboe 6.5"})


def test_rights_to_another_stock_are_a_repayment_of_their_value(index):
    x = index("cboe")
    x.closes(BASE, C=10)
    x.announce("rights", other="C", new=1, old=4, price=6)
    # (10 − 6) ÷ 4 = 1 a share
    assert (x.members(EX), x.line(EX), x.divisor(EX)) == ("A B", (39, 5_000_000), 197_000)


@pytest.mark.parametrize(
    "terms",
    [
        {"new": 1, "old": 4, "price": 39, "dividend_disadvantage": 1},
        {"new": 1, "old": 4, "price": 25, "other": "B"},
        {"new": 1, "old": 4, "price": 6, "other": "C", "tradable": False},
        {"amount": 2},
    ],
    ids=["out of the money", "other stock at the money", "other stock unlisted", "not equity"],
)
def test_rights_that_are_not_adjusted(index, terms):
    x = index("cboe")
    x.announce("rights", **terms)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {"Cboe 6.5"})


def test_a_compulsory_repurchase(index):
    x = index("cboe")
    x.announce("buyback", fraction=0.2, price=44)
    # (40 − 8.8) ÷ 0.8 = 39, on 2.4m shares: 93.6m + 80m
    assert (x.line(EX), x.divisor(EX), x.cited(EX)) == ((39, 4_000_000), 173_600, {"Cboe 6.9"})


def test_an_in_specie_distribution_of_a_member_is_a_capital_repayment(index):
    x = index("cboe")
    x.announce("spin_off", other="B", new=1, old=5)
    assert (x.line(EX), x.line(EX, "B")) == ((35, 5_000_000), (25, 4_000_000))
    assert (x.divisor(EX), x.cited(EX)) == (185_000, {"Cboe 6.13"})
    assert x.divisor(EX, "net") == 188_000  # 200m − 3m × 5 × 0.8


def test_a_national_holiday_has_a_static_value_that_follows_the_exchange_rate(index):
    x = index("cboe", calendar="cboe-europe")
    x.security("A", "CHF")
    x.rates(BASE, EUR_CHF=1)
    x.closes(may(13), A=None, B=None)
    x.rates(may(14), EUR_CHF=0.96)
    x.closes(may(15), A=40, B=25)
    days = x.days(may(15))
    # 120m ÷ 0.96 + 80m
    assert (days[may(13)].books[0].level, days[may(14)].books[0].level) == (
        1000,
        about("1025.0000"),
    )


def test_there_is_no_value_when_every_market_is_closed(index):
    x = index("cboe", calendar="cboe-europe", base_date=april(17))
    assert list(x.days(april(22))) == [april(17), april(22)]


def test_rights_to_a_listed_stock_whose_close_is_missing_stop_the_calculation(index):
    x = index("cboe")
    x.announce("rights", other="C", new=1, old=4, price=6)
    with pytest.raises(Refusal, match="C has no close"):
        x.levels(EX)
