"""Actions that meet: on one day, or while one of them waits."""

import pytest

from ledger.events.actions import Exemption
from rules.problems import Refusal
from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, figure, may

THURSDAY, FRIDAY = may(15), may(16)
"""News of Tuesday is in force on Friday."""


def overridden(x, action, kind=None, **terms):
    x.record(Exemption(action=action, index="X"))
    if kind:
        x.announce(kind, id=f"{action}@X", indices=["X"], reason="a decision", **terms)


@pytest.mark.parametrize(
    ("splitting", "closes", "shares"),
    [("A", {"A": 20}, 12_000_000), ("B", {"B": 12.5}, 24_000_000)],
    ids=["target", "bidder"],
)
def test_a_bid_follows_a_split_of_either_company(index, splitting, closes, shares):
    x = index("solactive")
    x.announce("takeover", announced=CUM, other="B", new=8, old=5)
    x.announce("split", splitting, new=2, old=1)
    x.closes(EX, **closes)
    # 4m + 5m × 8 ÷ 5 of B as it was on Tuesday
    assert x.line(FRIDAY, "B")[1] == shares


def test_a_suspended_target_keeps_its_value_on_the_day_its_bidder_splits(index):
    x = index("stoxx")
    x.announce("takeover", announced=CUM, other="B", new=1, old=1, amount=17, suspended=True)
    x.closes(CUM, A=None)
    x.announce("split", "B", new=2, old=1)
    x.closes(EX, B=12.5)
    # 3m × (17 + 25) + 80m
    assert [x.level(day) for day in (CUM, EX, THURSDAY)] == [1030] * 3
    assert x.level(FRIDAY) == about("1030.0")


def test_a_removal_price_follows_a_split(index):
    x = index("plain")
    x.announce("delisting", announced=CUM, price=30)
    x.announce("split", new=2, old=1)
    x.closes(EX, A=20)
    assert x.level(FRIDAY) == 850  # 6m × 15 + 80m


@pytest.mark.parametrize(("rulebook", "weighting"), [("plain", "price"), ("euronext", "full_cap")])
def test_rights_that_move_only_the_price_combine_with_a_bonus_issue(index, rulebook, weighting):
    x = index(rulebook, weighting)
    x.announce("rights", new=1, old=2, price=20)
    x.announce("stock_dividend", new=1, old=2)
    x.closes(EX, A=25)  # (40 + 20 ÷ 2) ÷ (1 + ½ + ½)
    assert (x.line(EX)[0], x.level(EX)) == (25, 1000)


def test_dividend_points_count_the_shares_of_the_ex_date(index):
    x = index("euronext")
    x.announce("cash_dividend", amount=2)
    x.announce("shares_change", shares=10_000_000)
    x.closes(EX, A=38)
    # The divisor is 320,000, the basket 6m × 38 + 80m, and the dividends 6m × 2.
    assert x.levels(EX) == (figure(962.5), 1000, figure(992.5))


def test_the_premium_of_a_tender_is_measured_on_split_shares(index):
    x = index("euronext")
    x.announce("split", ex_date=CUM, new=2, old=1)
    x.closes(CUM, A=20)
    x.announce("buyback", fraction=0.2, price=30)
    # 0.2 × (30 − 40 ÷ 2) is 10% of 20, so (20 − 6) ÷ 0.8
    assert x.line(EX)[0] == figure(17.5)


def test_an_overridden_split_counts_once_in_the_size_of_a_dividend(index):
    x = index("cboe")
    split = x.announce("split", ex_date=CUM, new=4, old=1)
    overridden(x, split, "split", ex_date=CUM, new=2, old=1)
    x.closes(CUM, A=20)
    x.announce("special_dividend", announced=BASE, ex_date=EX, amount=0.9)
    assert x.divisor(EX) == 200_000  # 0.9 is under 5% of 40 ÷ 2


def highly_dilutive(index):
    """A at 20, its rights at 20 and their cash at 20: 260m, so the divisor is 260,000."""
    x = index("euronext")
    x.announce("rights", new=2, old=1, price=10, listing_date=may(28))
    x.closes(EX, A=20)
    return x


@pytest.mark.parametrize(
    ("terms", "level"),
    [({}, "1000.00"), ({"price": 0}, "538.46")],  # 3m × 20 in cash + 80m
    ids=["last close", "worthless"],
)
def test_temporary_lines_leave_with_their_stock(index, terms, level):
    x = highly_dilutive(index)
    x.announce("delisting", ex_date=FRIDAY, **terms)
    assert (x.members(FRIDAY), x.level(FRIDAY)) == ("B", about(level))


def test_untraded_rights_keep_their_value_through_a_split(index):
    x = highly_dilutive(index)
    x.announce("split", ex_date=FRIDAY, new=2, old=1)
    x.closes(FRIDAY, A=10)
    assert [x.level(day) for day in (FRIDAY, may(19), may(29))] == [1000] * 3


@pytest.mark.parametrize(
    ("kind", "terms", "divisors"),
    [
        (None, {}, (200_000, 200_000)),
        # 3m × 4 is reinvested on the ex-date, then 3m × (5 − 4) of the 188m that is left.
        ("cash_dividend", {"amount": 4}, (200_000, 185_000)),
        ("special_dividend", {"amount": 4}, (185_000, 185_000)),
    ],
)
def test_a_change_is_measured_against_the_dividend_that_the_index_took(
    index, kind, terms, divisors
):
    x = index("plain")
    paid = x.announce("cash_dividend", amount=2)
    overridden(x, paid, kind, **terms)
    x.closes(EX, A=36)
    x.announce("dividend_change", announced=THURSDAY, corrects=paid, amount=5)
    assert x.divisors(FRIDAY)[:2] == divisors


def test_a_change_that_the_index_disregarded_is_not_undone(index):
    x = index("plain")
    paid = x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    first = x.announce("dividend_change", announced=EX, corrects=paid, amount=3)
    overridden(x, first)
    x.announce("dividend_change", announced=THURSDAY, corrects=first, amount=2)
    assert x.divisor(FRIDAY, "gross") == 194_000


def test_a_change_of_sector_names_the_indices_that_the_stock_leaves(index):
    x = index("stoxx")
    x.announce("removal", announced=CUM, cause="sector")
    with pytest.raises(Refusal, match="lacks indices"):
        x.view(EX)
