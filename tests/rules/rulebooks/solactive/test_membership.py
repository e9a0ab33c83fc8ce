"""Solactive 2.1.6 to 2.1.11, 2.4.3 and 2.5."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    april,
    house,
    may,
)

FRIDAY = may(16)
"""The third business day after Tuesday."""


def spun_off(index, rulebook="solactive", **terms):
    x = index(rulebook)
    x.announce("spin_off", other="C", new=1, old=2, **terms)
    return x


def test_a_spin_off_enters_at_zero_and_its_parent_is_unchanged(index):
    x = spun_off(index, price=16)
    x.closes(EX, A=32, C=18)
    assert (x.line(EX), x.line(EX, "C")) == ((40, 5_000_000), (0, 2_500_000))
    assert (x.divisor(EX), x.level(EX), x.cited(EX)) == (200_000, 1015, {"Solactive 2.1.6.1"})


def test_until_it_trades_it_has_a_fixed_theoretical_price(index):
    x = spun_off(index)
    x.closes(EX, A=(33, 34))
    x.closes(may(15), A=(30, 31))
    x.closes(may(19), C=20)
    # (40 − the open of 33) ÷ 0.5
    assert [x.at_close(day)["C"].price for day in (EX, may(16), may(19))] == [14, 14, 20]
    assert x.level(EX) == 1015  # 102m + 21m + 80m


def test_an_estimate_is_no_theoretical_price(index):
    x = spun_off(index, price=16)
    x.closes(EX, A=32)
    assert x.level(EX) == 880  # 96m + 80m


@pytest.mark.parametrize(
    ("closes", "prices"),
    [({}, (20, 0)), ({"R": 4}, (12, 4)), ({"C": 12}, (12, 4))],
    ids=["neither trades", "the second trades", "the first trades"],
)
def test_two_spin_offs_share_the_fall_of_their_parent(index, closes, prices):
    x = spun_off(index)
    x.announce("spin_off", other="R", new=1, old=1)
    x.closes(EX, A=(30, 30), **closes)
    lines = x.at_close(EX)
    # 40 − 30 = C ÷ 2 + R
    assert (lines["C"].price, lines["R"].price, x.level(EX)) == (*prices, 1000)


def test_the_theoretical_price_waits_for_the_parent_to_trade(index):
    x = spun_off(index)
    x.closes(EX, A=None)
    x.closes(may(16), A=(33, 33))
    assert (x.level(may(15)), x.level(may(16)), x.at_close(may(16))["C"].price) == (1000, 1000, 14)


def test_with_no_theoretical_price_it_stays_at_zero(index):
    x = spun_off(index)
    x.closes(EX, A=32)
    assert (x.at_close(EX)["C"].price, x.level(EX)) == (0, 880)


def test_a_member_that_is_spun_off_gains_the_demerged_shares(index):
    x = index("solactive", "fixed", formula="standard")
    x.announce("spin_off", other="B", new=1, old=5)
    x.closes(EX, A=35)
    assert (x.line(EX), x.line(EX, "B"), x.level(EX)) == ((35, 15), (25, 19), 1000)


def test_an_ineligible_spin_off_leaves_after_its_first_trade(index):
    x = spun_off(index, eligible=False)
    x.closes(EX, A=32, C=16)
    assert (x.members(EX), x.members(may(15)), x.divisor(may(15))) == ("A B C", "A B", 176_000)
    assert x.cited(may(15)) == {"Solactive 2.1.6.2"}


def test_an_ineligible_spin_off_can_be_an_extraordinary_dividend_instead(index):
    rules = house("solactive", spin_offs={"ineligible": "deduct"})
    x = spun_off(index, rules, price=16, eligible=False)
    assert (x.members(EX), x.line(EX), x.divisor(EX)) == ("A B", (32, 5_000_000), 176_000)


def test_a_spin_off_that_will_never_list_is_no_event(index):
    x = spun_off(index, price=16, tradable=False)
    assert (x.adjusted_on(), x.cited(EX)) == ([], {"Solactive 2.1.6.2"})


@pytest.mark.parametrize(
    ("day", "price"), [(CUM, 16), (EX, (16, 18))], ids=["close before", "open on the ex-date"]
)
def test_a_taxed_spin_off_is_a_negative_dividend_in_the_net_index(index, day, price):
    x = spun_off(index, taxable=True)
    x.closes(day, C=price)
    # 16 × 20% on 1.5m shares is 4.8m.
    assert x.divisors(EX) == (200_000, 200_000, 204_800)


@pytest.mark.parametrize(
    ("terms", "fraction"),
    [
        ({"amount": 45}, "40.000000"),  # B is all that is left: 1000 ÷ 25
        ({"other": "C", "new": 4, "old": 1}, "40.000000"),
    ],
)
def test_the_standard_formula_spreads_a_target_over_the_other_members(index, terms, fraction):
    x = index("solactive", "fixed", formula="standard")
    x.closes(BASE, C=10)
    x.announce("takeover", announced=CUM, **terms)
    assert (x.members(FRIDAY), x.line(FRIDAY, "B")) == ("B", (25, about(fraction)))


def test_the_cash_part_of_a_mixed_bid_is_spread_and_the_stock_part_goes_to_the_bidder(index):
    x = index("solactive", "fixed", formula="standard")
    x.closes(BASE, C=10)
    x.basket(BASE, A=10, B=16, C=20)
    x.announce("takeover", other="B", new=4, old=5, amount=20)
    # B is 24 × 25 = 600 and C is 200, and both grow by 1000 ÷ 800.
    assert (x.line(EX, "B"), x.line(EX, "C")) == ((25, 30), (10, 25))


def test_the_divisor_formula_adds_the_stock_terms_to_the_total_shares(index):
    x = index("solactive")
    x.announce("takeover", announced=CUM, other="B", new=1, old=1, amount=15)
    assert (x.line(FRIDAY, "B"), x.divisor(FRIDAY)) == ((25, 9_000_000), 180_000)
    assert x.cited(FRIDAY) == {"Solactive 2.1.7"}


@pytest.mark.parametrize(
    ("terms", "days"),
    [
        ({"stake": 0.8, "free_float": 0.14}, [FRIDAY]),
        ({"stake": 0.8, "free_float": 0.15}, []),
        ({"stake": 0.86}, [FRIDAY]),
        ({"stake": 0.9, "unconditional": False}, []),
        ({"stake": 0.6, "delisting_date": may(22)}, [may(22)]),
    ],
)
def test_a_target_leaves_once_its_free_float_is_under_15_percent_or_it_delists(index, terms, days):
    x = index("solactive")
    x.announce("takeover", announced=CUM, amount=45, **terms)
    assert x.adjusted_on() == days


def test_a_target_that_has_stopped_trading_is_valued_at_the_deal_terms(index):
    x = index("solactive")
    x.security("C", "USD")
    x.rates(BASE, EUR_USD=1.25)
    x.closes(BASE, C=20)
    x.announce("takeover", announced=CUM, other="C", new=2, old=1, amount=10, suspended=True)
    x.closes(EX, A=None)
    x.closes(may(15), C=25)
    # 10 + 2 × 20 ÷ 1.25 = 42, and then 50
    assert (x.level(EX), x.level(may(15)), x.level(FRIDAY)) == (1030, 1150, about("1150.0000"))


@pytest.mark.parametrize(("stake", "members"), [(0.5, "B C"), (0.49, "A B")])
def test_the_tendered_line_is_followed_from_half_of_the_shares(index, stake, members):
    x = index("solactive")
    x.closes(BASE, C=40)
    x.announce("line_change", announced=CUM, other="C", stake=stake)
    assert (x.members(may(15)), x.members(FRIDAY)) == ("A B", members)


@pytest.mark.parametrize(
    ("kind", "terms", "effective", "section"),
    [
        ("delisting", {"delisting_date": may(22)}, may(22), "2.1.8"),
        ("delisting", {"delisting_date": EX}, FRIDAY, "2.1.8"),
        ("removal", {"cause": "domicile"}, FRIDAY, "2.1.8"),
        ("removal", {"cause": "nationalisation"}, FRIDAY, "2.1.9"),
        ("removal", {"cause": "nationalisation", "free_float": 0.14}, FRIDAY, "2.1.9"),
        ("bankruptcy", {}, FRIDAY, "2.1.10"),
        ("removal", {"cause": "china_connect"}, FRIDAY, "2.4.3.1"),
        ("removal", {"cause": "sanctions"}, FRIDAY, "2.5"),
    ],
)
def test_an_exit_has_at_least_two_business_days_of_notice(index, kind, terms, effective, section):
    x = index("solactive")
    x.announce(kind, announced=CUM, **terms)
    assert (x.adjusted_on(), x.divisor(effective)) == ([effective], 80_000)
    assert x.cited(effective) == {f"Solactive {section}"}


def test_notice_is_counted_in_stuttgart(index):
    x = index("solactive", base_date=april(28))
    x.announce("delisting", announced=april(29))
    assert x.adjusted_on(may(7)) == [may(5)]  # 1 May does not count


def test_a_nationalisation_that_leaves_15_percent_afloat_changes_nothing(index):
    x = index("solactive")
    x.announce("removal", announced=CUM, cause="nationalisation", free_float=0.15)
    assert (x.adjusted_on(), x.cited()) == ([], {"Solactive 2.1.9"})


def test_a_delisted_stock_with_no_price_leaves_at_the_token_price(index):
    x = index("solactive")
    x.announce("delisting", announced=CUM, suspended=True)
    x.closes(CUM, A=None)
    # (80m + 3m × 0.00000001) ÷ 200,000
    assert (x.level(may(15)), x.level(FRIDAY)) == (1000, about("400.00000015"))


@pytest.mark.parametrize(("price", "level"), [(None, "400.00000015"), (10, "550.00000000")])
def test_an_insolvent_stock_with_no_close_is_marked_down_from_the_announcement(index, price, level):
    x = index("solactive")
    x.announce("bankruptcy", announced=CUM, suspended=True, price=price)
    x.closes(CUM, A=None)
    assert (x.level(CUM), x.members(may(15)), x.members(FRIDAY)) == (about(level), "A B", "B")


def test_an_insolvent_stock_is_marked_down_on_its_first_day_without_a_close(index):
    x = index("solactive")
    x.announce("bankruptcy", announced=CUM, suspended=True, price=10)
    x.closes(EX, A=None)
    assert (x.level(CUM), x.level(EX)) == (1000, 550)


@pytest.mark.parametrize(("eligible", "members"), [(None, "B C"), (False, "B")])
def test_a_change_of_listing_moves_across_one_for_one_or_is_a_delisting(index, eligible, members):
    x = index("solactive")
    x.announce("line_change", other="C", eligible=eligible)
    x.closes(EX, A=None, C=40)
    assert (x.members(EX), x.level(EX)) == (members, 1000)


def test_a_frozen_stock_keeps_its_shares_through_reviews_until_the_freeze_ends(index):
    x = index("solactive")
    x.announce("freeze", end_date=may(21))
    x.basket(may(19), B=(5_000_000, 0.8))
    x.basket(may(22), B=(5_000_000, 0.8))
    assert (x.line(may(19)), x.divisor(may(19))) == ((40, 5_000_000), 220_000)
    assert (x.members(may(22)), x.cited(EX)) == ("B", {"Solactive 2.5"})
