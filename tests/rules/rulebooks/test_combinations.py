"""Actions that meet: on one day, or while one of them waits."""

import pytest

from ledger.events.actions import Exemption
from rules.definition import Sources
from rules.problems import Refusal
from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, REVIEW, figure, may

THURSDAY, FRIDAY, SATURDAY = map(may, (15, 16, 17))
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


def test_a_foreign_bidders_close_is_converted_at_that_days_rate(index):
    x = index("stoxx")
    x.security("C", "USD")
    x.rates(BASE, EUR_USD=1.25)
    x.rates(EX, EUR_USD=1)
    x.announce("takeover", announced=CUM, other="C", new=1, old=1, suspended=True)
    x.closes(CUM, A=None, C=50)
    assert (x.level(CUM), x.level(EX)) == (1000, 1150)  # 3m × 50 + 80m


def test_only_dividends_are_converted_at_the_rate_for_dividends(index):
    x = index("euronext", sources=Sources(dividend_fx="ECB"))
    x.rates(BASE, EUR_USD=1.25)
    x.rates(BASE, "ECB", EUR_USD=2)
    x.announce("delisting", price=25, currency="USD")
    assert x.level(EX) == about("700.00")  # 3m × 20 + 80m


def test_a_count_that_changes_nothing_still_replaces_one_that_waits(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=5_200_000)
    x.announce("shares_change", ex_date=FRIDAY, shares=5_000_000)
    assert x.line(REVIEW)[1] == 5_000_000


def test_a_level_of_the_standard_formula_is_not_rounded_as_a_market_value(index):
    x = index("stoxx", "fixed", formula="standard")
    x.closes(EX, A=40.02)
    assert x.level(EX) == figure(1000.3)  # 15 × 40.02 + 16 × 25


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


def test_actions_of_one_day_combine_on_a_stock_that_joins_before_it_trades(index):
    x = index("plain")
    x.closes(CUM, C=40)
    x.announce("rights", "C", new=1, old=2, price=20)
    x.announce("stock_dividend", "C", new=1, old=2)
    x.closes(EX, C=None)
    x.basket(THURSDAY, B=4_000_000, C=1_000_000)
    assert x.line(THURSDAY, "C")[0] == 25  # (40 + 20 ÷ 2) ÷ (1 + ½ + ½)


def test_ex_dates_that_meet_at_one_open_keep_their_order(index):
    x = index("cboe")
    x.announce("split", ex_date=SATURDAY, new=2, old=1)
    x.announce("special_dividend", ex_date=may(19), amount=1)
    # 1 is 5% of a split share, and is paid on 6m of them.
    assert (x.line(may(19))[0], x.divisor(may(19))) == (19, 194_000)


def test_a_count_dated_with_a_bonus_issue_on_a_closed_day_includes_it(index):
    x = index("plain")
    x.announce("stock_dividend", ex_date=SATURDAY, new=1, old=1)
    x.announce("shares_change", ex_date=SATURDAY, shares=10_500_000)
    assert x.line(may(19)) == (20, 10_500_000)


@pytest.mark.parametrize(
    ("formula", "kind", "terms", "close"),
    [
        ("divisor", "shares_change", {"shares": 10_000_000}, 32),
        ("standard", "rights", {"new": 1, "old": 1, "price": 10}, 21),  # (32 + 10) ÷ 2
        ("standard", "buyback", {"fraction": 0.2, "price": 60}, 25),  # (32 − 12) ÷ 0.8
    ],
)
def test_shares_bought_before_a_spin_off_has_a_price_bring_their_part_of_it(
    index, formula, kind, terms, close
):
    x = index("solactive", formula=formula)
    x.announce("spin_off", other="C", new=1, old=2)
    x.announce(kind, **terms)
    x.closes(EX, A=close, C=16)
    assert x.level(EX) == 1000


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
