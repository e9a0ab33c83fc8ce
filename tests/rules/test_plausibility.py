from datetime import date, timedelta
from decimal import Decimal

import pytest

from rules.actions.terms import Action
from rules.plausibility import duplicate_doubt, price_doubt, rate_doubt, terms_doubt


def action(kind, id="A", later=0, **terms):
    terms = {k: v if k in ("currency", "other") else Decimal(str(v)) for k, v in terms.items()}
    day = date(2024, 3, 6) + timedelta(later)
    return Action(id=id, type=kind, security="S", ex_date=day, **terms)


def says(doubt, words):
    return doubt is None if words is None else words in doubt.cause


@pytest.mark.parametrize(
    ("close", "actions", "words"),
    [
        (125, [], None),
        (80, [], None),
        (79, [], "a jump of -21.0%"),
        (1, [], "change of unit"),
        (25, [action("split", new=4, old=1)], None),
        (1, [action("split", new=100, old=1)], None),
        (100, [action("split", new=4, old=1)], "back-adjusted"),
        (25, [action("split", new=1, old=4)], "inverted"),
        # Actions that move the price by less than a jump: 100 × 4/5 = 80, and 100 × 10/11 = 90.9.
        (80, [action("split", new=4, old=5)], "inverted"),
        (99, [action("split", new=5, old=4)], "back-adjusted"),
        (91, [action("split", new=10, old=11)], "inverted"),
        (99, [action("split", new=11, old=10)], None),
        (92, [action("split", new=5, old=4)], None),  # A good day, and no slip explains it.
        (100, [action("special_dividend", amount=15)], "wrong unit"),
        (115, [action("cash_dividend", amount=1)], None),
        (60, [action("split", new=4, old=1)], "contradict"),
        # (100 - 20) / (1 + 1) / 5 = 8
        (
            8,
            [
                action("split", new=5, old=1),
                action("stock_dividend", new=1, old=1),
                action("special_dividend", amount=20),
            ],
            None,
        ),
        (40, [action("rights", new=3, old=1, price=20)], None),  # (100 + 3 × 20) / 4
        (99, [action("cash_dividend", amount=1, currency="GBP")], "wrong unit"),  # 100 pence
        (99, [action("cash_dividend", amount=70, currency="JPY")], None),
        (50, [action("spin_off", other="T", new=1, old=1)], None),
    ],
)
def test_the_close_after_100_pence(close, actions, words):
    assert says(price_doubt(Decimal(100), Decimal(close), actions, currency="GBp"), words)


@pytest.mark.parametrize(
    ("other", "is_doubted"),
    [
        (action("cash_dividend", "B", amount="0.0916667"), True),
        (action("special_dividend", "B", later=1, amount="0.09"), True),
        (action("cash_dividend", "B", later=30, amount="0.092"), False),
        (action("special_dividend", "B", amount="0.06"), False),
        (action("cash_dividend", "A", amount="0.092"), False),
    ],
)
def test_a_dividend_twice(other, is_doubted):
    assert bool(duplicate_doubt(action("cash_dividend", amount="0.092"), other)) == is_doubted


def test_a_bonus_issue_also_recorded_as_a_split():
    bonus = action("stock_dividend", "B", new=1, old=1)
    assert duplicate_doubt(action("split", new=2, old=1), bonus)
    assert not duplicate_doubt(action("split", new=5, old=1), bonus)


@pytest.mark.parametrize(
    ("new", "words"),
    [("0.1428572", "1/7"), ("0.33", "1/3"), ("1.6667", "5/3"), ("0.125", None), ("0.6387", None)],
)
def test_a_ratio_typed_as_a_rounded_decimal(new, words):
    assert says(terms_doubt(action("split", new=new, old=1)), words)


@pytest.mark.parametrize(
    ("before", "rate", "words"),
    [
        ("1.09", "1.1", None),
        ("1.002", "0.998", None),
        ("0.96", "1.042", "inverted"),
        ("160", "0.0062", "inverted"),
        ("1.2", "0.98", "a jump"),
    ],
)
def test_the_next_rate(before, rate, words):
    assert says(rate_doubt(Decimal(before), Decimal(rate)), words)
