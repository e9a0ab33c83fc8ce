"""Which lines an index holds after a bid, a new listing or a split-up, and at what price."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, LAST, house, may


def test_euronext_times_the_delisting_of_a_target_like_any_other(index):
    x = index("euronext")
    x.announce("takeover", announced=CUM, amount=40, stake=0.6, delisting_date=LAST)
    x.closes(may(22), A=50)
    assert (x.members(may(21)), x.members(may(22))) == ("A B", "B")
    assert x.level(may(22)) == about("1000.000000")


@pytest.mark.parametrize(
    ("eligible", "on_notice", "on_completion"), [(False, "B", "B"), (True, "A B", "B C")]
)
def test_euronext_waits_for_completion_only_if_the_bidder_can_join(
    index, eligible, on_notice, on_completion
):
    x = index("euronext")
    x.closes(BASE, C=20)
    bid = {"other": "C", "new": 2, "old": 1, "stake": 0.6, "eligible": eligible}
    x.announce("takeover", announced=CUM, delisting_date=LAST, **bid)
    assert [x.members(day) for day in (may(15), may(16), LAST)] == ["A B", on_notice, on_completion]


def test_a_bid_that_euronext_follows_leaves_the_free_float_until_the_exchange(index):
    x = index("euronext")
    x.closes(BASE, C=20)
    x.announce("takeover", announced=CUM, other="C", new=2, old=1, stake=0.7, delisting_date=LAST)
    assert x.adjusted_on() == [LAST]
    assert x.at_open(LAST)["C"].units == 6_000_000


@pytest.mark.parametrize(("cash_only", "level"), [(True, "1030.0000"), (False, "1000.0000")])
def test_only_the_cash_of_a_mixed_bid_moves_the_divisor(index, cash_only, level):
    x = index(house("euronext", takeovers={"divisor_for_cash_only": cash_only}))
    x.closes(BASE, C=17)
    x.announce("takeover", announced=CUM, other="C", new=2, old=1, amount=8)
    # The terms are worth 42, so the index gains 2 on each of 3m shares.
    assert (x.members(may(16)), x.level(may(16))) == ("B C", about(level))


@pytest.mark.parametrize(
    ("weighting", "members"), [("full_cap", "A B"), ("free_float", "B C"), ("fixed", "B C")]
)
def test_a_full_capitalisation_index_does_not_follow_a_tendered_line(index, weighting, members):
    x = index("euronext", weighting)
    x.closes(BASE, C=41)
    x.announce("line_change", announced=CUM, other="C", stake=0.75)
    assert x.members(may(16)) == members


@pytest.mark.parametrize(
    ("rulebook", "terms", "members"),
    [("solactive", {}, "B"), ("solactive", {"eligible": True}, "B C"), ("cboe", {}, "B C")],
)
def test_solactive_follows_a_listing_in_another_currency_only_if_told_to(
    index, rulebook, terms, members
):
    x = index(rulebook)
    x.security("C", "CHF")
    x.rates(BASE, EUR_CHF=0.8)
    x.announce("line_change", announced=CUM, other="C", **terms)
    x.closes(may(16), A=None, C=32)
    assert (x.members(may(16)), x.level(may(16))) == (members, about("1000.0000"))


def test_a_split_up_goes_ahead_in_the_index_if_one_company_qualifies(index):
    x = index("euronext")
    x.announce("spin_off", other="C", new=1, old=1, price=24, parent_eligible=False)
    x.announce("spin_off", other="R", new=1, old=1, price=12, parent_eligible=False, eligible=False)
    x.closes(EX, A=4, C=24, R=12)
    x.closes(may(15), C=30)
    assert (x.members(EX), x.members(may(15))) == ("A B C R", "B C")
    assert x.level(may(15)) == about("1118.42")  # 1000 × (90 + 80) ÷ (72 + 80)


@pytest.mark.parametrize("rulebook", ["solactive", "cboe"])
def test_a_company_can_be_spun_off_and_merged_into_a_member_at_one_open(index, rulebook):
    x = index(rulebook)
    spin_off = x.announce("spin_off", other="C", new=1, old=2, price=20)
    x.announce("takeover", "C", other="B", new=4, old=5, after=spin_off)
    x.closes(EX, A=(30, 30))
    # C's 2.5m shares become 2m of B's.
    assert (x.members(EX), x.shares(EX, "B")) == ("A B", 6_000_000)
    assert x.level(EX) == about("1000.0000")


@pytest.mark.parametrize("estimate", [4, 30])
def test_cboe_prices_an_unlisted_spin_off_by_its_formula_whatever_the_estimate(index, estimate):
    x = index("cboe")
    x.announce("spin_off", other="C", new=1, old=2, price=estimate, tradable=False)
    x.closes(EX, A=(33, 33))
    assert x.at_close(EX)["C"].price == 14  # (40 − 33) × 2
    assert (x.members(may(15)), x.level(may(15))) == ("A B", about("1000.0000"))


def test_stoxx_prices_treasury_shares_by_its_formula_whatever_the_estimate(index):
    x = index("stoxx")
    x.announce("stock_dividend", new=1, old=7, paid_from="treasury", price=21)
    assert x.line(EX) == (about("35.000000"), 5_000_000)  # 40 − 40 ÷ 8


@pytest.mark.parametrize("rulebook", ["stoxx", "euronext", "cboe", "solactive"])
def test_a_parent_that_ceases_leaves_both_new_companies_in_its_place(index, rulebook):
    x = index(rulebook)
    spin_off = x.announce("spin_off", other="R", new=1, old=1, price=15)
    x.announce("line_change", other="C", after=spin_off)
    x.closes(EX, A=None, C=25, R=15)
    assert (x.members(may(15)), x.level(may(15))) == ("B C R", about("1000.0000"))
